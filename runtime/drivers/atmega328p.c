/* An ATmega328P in simavr: the script is in flash, and the report goes out of the serial port. */

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include <stdio.h>

/* The build calls these around every function but the driver's. */
void __cyg_profile_func_enter(void* function, void* caller);
void __cyg_profile_func_exit(void* function, void* caller);

extern char __heap_start;
extern char* __brkval __attribute__((weak)); /* The top of the heap, if malloc is linked. */

/* Enough for the C library, which is not watched, and for the report of an overflow. */
enum { CEU_DRIVER_STACK_MARGIN = 128 };

static const unsigned char ceu_driver_script[] PROGMEM = {CEU_DRIVER_SCRIPT};

unsigned char ceu_driver_next(void) {
  static const unsigned char* at = ceu_driver_script;
  return pgm_read_byte(at++);
}

/* simavr takes each byte at once, so there is no need to wait for the port. */
void ceu_driver_put(char c) { UDR0 = c; }

/* The simulation ends when nothing can wake the chip. */
void ceu_driver_exit(void) {
  cli();
  for (;;) sleep_mode();
}

void __cyg_profile_func_enter(void* function, void* caller) {
  char* volatile* heap_top = &__brkval;
  size_t floor = (size_t)(heap_top != NULL && *heap_top != NULL ? *heap_top : &__heap_start);
  (void)function;
  (void)caller;
  if (SP >= floor + CEU_DRIVER_STACK_MARGIN && SP <= RAMEND) return;
  SP = RAMEND - CEU_DRIVER_STACK_MARGIN;
  ceu_driver_end('M', NULL, 0);
}

void __cyg_profile_func_exit(void* function, void* caller) {
  (void)function;
  (void)caller;
}

void __wrap_abort(void);
void __wrap_abort(void) { ceu_driver_end('A', NULL, 0); }

static int ceu_driver_print(char c, FILE* stream) {
  (void)stream;
  ceu_driver_line('S', &c, 1);
  return 0;
}

/* Without a stream, avr-libc's `getchar` takes the registers for one. */
static int ceu_driver_read(FILE* stream) {
  (void)stream;
  return _FDEV_EOF;
}

int main(void) {
  static FILE console;
  fdev_setup_stream(&console, ceu_driver_print, ceu_driver_read, _FDEV_SETUP_RW);
  stdin = stdout = &console;
  UCSR0B = 1 << TXEN0;
  ceu_driver_run();
}
