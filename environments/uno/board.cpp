// For tests: follows runtime/drivers/driver.c in a sketch that is built with the Arduino core, and runs in
// simulator.c. It leaves the serial port to the sketch, and serves the routines of INT0 and INT1.

#include <avr/sleep.h>

#define CEU_PORT_WORLD _SFR_MEM8(0xFD)
#define CEU_PORT_SCRIPT _SFR_MEM8(0xFE)
#define CEU_PORT_REPORT _SFR_MEM8(0xFF)

unsigned char ceu_driver_next(void) { return CEU_PORT_SCRIPT; }

void ceu_driver_put(char c) { CEU_PORT_REPORT = c; }

void ceu_driver_exit(void) {
  cli();
  for (;;) sleep_mode();
}

static tceu_isr ceu_board_routines[INT1_vect_num + 1];
static tceu_evt_id_params ceu_board_queue[8];
static volatile u8 ceu_board_queued;

static void ceu_board_enter(int vector) {
  if (ceu_board_routines[vector].fun != NULL) ceu_board_routines[vector].fun(ceu_board_routines[vector].mem);
}

ISR(INT0_vect) { ceu_board_enter(INT0_vect_num); }
ISR(INT1_vect) { ceu_board_enter(INT1_vect_num); }
EMPTY_INTERRUPT(BADISR_vect);

static int ceu_board_serve(int request, tceu_callback_val first, tceu_callback_val second) {
  if (request == CEU_CALLBACK_ISR_ENABLE) {
    SREG = first.num != 0 ? SREG | _BV(SREG_I) : SREG & ~_BV(SREG_I);
  } else if (request == CEU_CALLBACK_ISR_EMIT) {
    ceu_board_queue[ceu_board_queued++] = *(tceu_evt_id_params*)second.ptr;
  } else if (request == CEU_CALLBACK_ISR_ATTACH && *(int*)second.ptr <= INT1_vect_num) {
    ceu_board_routines[*(int*)second.ptr] = *(tceu_isr*)first.ptr;
  } else if (request == CEU_CALLBACK_ISR_DETACH && *(int*)second.ptr <= INT1_vect_num) {
    ceu_board_routines[*(int*)second.ptr].fun = NULL;
  } else {
    return ceu_driver_serve(request, first, second);
  }
  return 1;
}

// Lets the world act, and reacts to what the routines emit meanwhile.
static void ceu_board_idle(void) {
  do {
    delayMicroseconds(4);  // For the chip to take an interrupt.
    for (u8 i = 0; i < ceu_board_queued; i++) ceu_input(ceu_board_queue[i].id, ceu_board_queue[i].params);
    ceu_board_queued = 0;
  } while (CEU_PORT_WORLD != 0);
}

int main(void) {
  static tceu_callback callback = {ceu_board_serve, NULL};
  init();
  ceu_board_idle();
  ceu_start(&callback, 0, NULL);
  for (;;) {
    u16 input;
    ceu_board_idle();
    ceu_driver_read(&input, sizeof input);
    if (CEU_APP.end_ok || input == CEU_DRIVER_END) break;
    ceu_driver_line('I', NULL, 0);
    input == CEU_DRIVER_TIME ? ceu_driver_pass_time() : ceu_driver_feed(input);
  }
  ceu_driver_end(CEU_APP.end_ok ? 'X' : 'D', &CEU_APP.end_val, sizeof CEU_APP.end_val);
}
