/* For tests: an Arduino Uno in libsimavr, and a scripted world around it.
 *
 *   simulator PROGRAM SCRIPT WORLD
 *
 * SCRIPT has the bytes for runtime/drivers/driver.c, whose report goes to the standard output. Each line of
 * WORLD is `OFFSET ACTION A B C`, and happens when the chip has read OFFSET bytes of the script; -1 is before
 * the boot. For each interrupt that an action raises and the chip takes, the standard error gets a line
 * `OFFSET VECTOR`. */

#include <simavr/avr_adc.h>
#include <simavr/avr_eeprom.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Addresses that the chip leaves unused. board.cpp has the other end of each. */
enum { PORT_WORLD = 0xFD, PORT_SCRIPT = 0xFE, PORT_REPORT = 0xFF };
enum { MILLIVOLTS = 5000, EEPROM_SIZE = 1024, VECTOR_BYTES = 4, MOST_READINGS = 4096 };

typedef struct {
  long offset;
  char name[16];
  long a, b, c;
} Action;

static avr_t* chip;
static FILE *script, *world, *report;
static long offset = -1;
static Action next;

static long readings[MOST_READINGS];
static int readings_given, readings_taken;
static long raised; /* The vector, until the next action or input. */
static struct {
  long vector, address, visits;
} breakpoint;

static void fail(const char* message) {
  fprintf(stderr, "%s\n", message);
  exit(1);
}

static void read_action(void) {
  if (fscanf(world, "%ld %15s %ld %ld %ld", &next.offset, next.name, &next.a, &next.b, &next.c) != 5)
    next.offset = -2;
}

static avr_irq_t* pin_line(long pin) {
  return avr_io_getirq(chip,
                       AVR_IOCTL_IOPORT_GETIRQ(pin < 8    ? 'D'
                                               : pin < 14 ? 'B'
                                                          : 'C'),
                       (int)(pin < 14 ? pin % 8 : pin - 14));
}

/* The chip takes it only if the program has enabled it. */
static void raise_interrupt(long vector) {
  for (int i = 0; i < chip->interrupts.vector_count; i++) {
    if (chip->interrupts.vector[i]->vector == vector) avr_raise_interrupt(chip, chip->interrupts.vector[i]);
  }
}

/* Each conversion finds the voltage of the next reading, and the last one stays. */
static void start_conversion(avr_irq_t* line, uint32_t channel, void* unused) {
  (void)line, (void)channel, (void)unused;
  if (readings_taken == readings_given) return;
  uint32_t voltage = (uint32_t)(readings[readings_taken++ % MOST_READINGS] * MILLIVOLTS + 1022) / 1023;
  for (int i = 0; i < 8; i++)
    avr_raise_irq(avr_io_getirq(chip, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + i), voltage);
}

static long half_period;

static avr_cycle_count_t toggle(avr_t* unused, avr_cycle_count_t now, void* line) {
  (void)unused;
  avr_raise_irq((avr_irq_t*)line, !((avr_irq_t*)line)->value);
  return now + (avr_cycle_count_t)half_period;
}

static void perform(const Action* action) {
  if (strcmp(action->name, "reading") == 0) { /* Of the converter. */
    readings[readings_given++ % MOST_READINGS] = action->a;
  } else if (strcmp(action->name, "pin") == 0) { /* Its number, and its level. */
    avr_raise_irq(pin_line(action->a), (uint32_t)action->b);
  } else if (strcmp(action->name, "wave") == 0) { /* A pin, and the cycles between its edges. */
    half_period = action->b;
    avr_cycle_timer_register(chip, (avr_cycle_count_t)half_period, toggle, pin_line(action->a));
  } else if (strcmp(action->name, "receive") == 0) { /* A byte. */
    avr_raise_irq(avr_io_getirq(chip, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), (uint32_t)action->a);
  } else if (strcmp(action->name, "eeprom") == 0) { /* The byte that every cell holds. */
    uint8_t cells[EEPROM_SIZE];
    avr_eeprom_desc_t contents = {cells, 0, sizeof cells};
    memset(cells, (int)action->a, sizeof cells);
    avr_ioctl(chip, AVR_IOCTL_EEPROM_SET, &contents);
  } else if (strcmp(action->name, "interrupt") == 0) { /* A vector. */
    raise_interrupt(raised = action->a);
  } else if (strcmp(action->name, "preempt") == 0) { /* A vector, an address, and which visit of it. */
    if (breakpoint.visits > 0) fail("only one preemption can be pending");
    breakpoint.vector = action->a, breakpoint.address = action->b, breakpoint.visits = action->c;
  } else {
    fail("the world has an unknown action");
  }
}

/* Performs one action, and tells whether there was one. */
static uint8_t read_world(avr_t* unused, avr_io_addr_t port, void* nothing) {
  (void)unused, (void)port, (void)nothing;
  raised = 0;
  if (next.offset != offset) {
    if (offset < 0) offset = 0;
    return 0;
  }
  perform(&next);
  read_action();
  return 1;
}

static uint8_t read_script(avr_t* unused, avr_io_addr_t port, void* nothing) {
  (void)unused, (void)port, (void)nothing;
  offset++;
  return (uint8_t)getc(script);
}

static void write_report(avr_t* unused, avr_io_addr_t port, uint8_t byte, void* nothing) {
  (void)unused, (void)port, (void)nothing;
  putc(byte, report);
}

static void skip_sleep(avr_t* unused, avr_cycle_count_t cycles) { (void)unused, (void)cycles; }

static void log_errors(avr_t* unused, const int level, const char* format, va_list arguments) {
  (void)unused;
  if (level <= LOG_ERROR) vfprintf(stderr, format, arguments);
}

static void build_board(const char* program) {
  static elf_firmware_t firmware;
  uint32_t quiet = 0;
  avr_global_logger_set(log_errors);
  chip = avr_make_mcu_by_name("atmega328p");
  if (elf_read_firmware(program, &firmware) != 0 || chip == NULL || avr_init(chip) != 0)
    fail("libsimavr cannot load the program");
  firmware.frequency = 16000000;
  firmware.vcc = firmware.avcc = firmware.aref = MILLIVOLTS;
  avr_load_firmware(chip, &firmware);
  chip->sleep = skip_sleep;
  avr_ioctl(chip, AVR_IOCTL_UART_SET_FLAGS('0'), &quiet);
  avr_register_io_read(chip, PORT_WORLD, read_world, NULL);
  avr_register_io_read(chip, PORT_SCRIPT, read_script, NULL);
  avr_register_io_write(chip, PORT_REPORT, write_report, NULL);
  avr_irq_register_notify(avr_io_getirq(chip, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), start_conversion,
                          NULL);
}

int main(int argc, char* argv[]) {
  if (argc != 4) fail("usage: simulator PROGRAM SCRIPT WORLD");
  script = fopen(argv[2], "rb");
  world = fopen(argv[3], "r");
  /* The library prints its own messages to the standard output. */
  report = fdopen(dup(STDOUT_FILENO), "w");
  if (script == NULL || world == NULL || report == NULL || freopen("/dev/null", "w", stdout) == NULL)
    fail("cannot open the files");
  setvbuf(report, NULL, _IOLBF, BUFSIZ);
  build_board(argv[1]);
  read_action();
  for (;;) {
    if (breakpoint.visits > 0 && chip->pc == breakpoint.address && --breakpoint.visits == 0) {
      /* At once: `avr_run` would execute the instruction first. */
      raise_interrupt(breakpoint.vector);
      avr_service_interrupts(chip);
    }
    if (raised != 0 && chip->pc == raised * VECTOR_BYTES) fprintf(stderr, "%ld %ld\n", offset, raised);
    int state = avr_run(chip);
    if (state == cpu_Done) return 0;
    if (state == cpu_Crashed) fail("the chip crashed");
  }
}
