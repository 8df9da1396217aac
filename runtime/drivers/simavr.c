/* Runs on the host: simulates an ATmega328P with libsimavr on the ELF file that its argument names, and
 * copies the chip's serial port to the standard output. It ends once the chip sleeps with interrupts off. */

#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

static void copy_byte(avr_irq_t* line, uint32_t value, void* serial) {
  (void)line;
  putc((int)value, (FILE*)serial);
}

static void log_errors(avr_t* chip, const int level, const char* format, va_list arguments) {
  (void)chip;
  if (level <= LOG_ERROR) vfprintf(stderr, format, arguments);
}

/* The library's own would wait for the simulated time to pass in real time. */
static void skip_sleep(avr_t* chip, avr_cycle_count_t cycles) {
  (void)chip;
  (void)cycles;
}

static int fail(const char* message) {
  fprintf(stderr, "%s\n", message);
  return 1;
}

int main(int argc, char* argv[]) {
  if (argc != 2) return fail("usage: simavr-runner PROGRAM");

  /* The library prints its own messages to the standard output. Lines that came before a hang must not be
   * lost. */
  FILE* serial = fdopen(dup(STDOUT_FILENO), "w");
  if (serial == NULL || freopen("/dev/null", "w", stdout) == NULL) return fail("cannot redirect the output");
  setvbuf(serial, NULL, _IOLBF, BUFSIZ);
  avr_global_logger_set(log_errors);

  static elf_firmware_t firmware;
  if (elf_read_firmware(argv[1], &firmware) != 0) return fail("libsimavr cannot read the program");
  avr_t* chip = avr_make_mcu_by_name("atmega328p");
  if (chip == NULL || avr_init(chip) != 0) return fail("libsimavr has no ATmega328P");
  firmware.frequency = 16000000;
  avr_load_firmware(chip, &firmware);
  chip->sleep = skip_sleep;

  /* With no flags, the port neither logs its lines nor sleeps when it is polled. */
  uint32_t flags = 0;
  avr_ioctl(chip, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
  avr_irq_register_notify(avr_io_getirq(chip, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), copy_byte,
                          serial);

  for (;;) {
    int state = avr_run(chip);
    if (state == cpu_Done) return 0;
    if (state == cpu_Crashed) return fail("the chip crashed");
  }
}
