/* Runs a program on a script of inputs, for `ceu-check run`, and writes what happens as lines of a letter and
 * hexadecimal bytes. execution/protocol.cpp writes the script and reads the lines.
 * It stands after the program's macros, so each of its names starts with `ceu_`. */

/* Written for each program. */
static void ceu_driver_feed(u16 ceu_event);
static void ceu_driver_show(int ceu_output, void* ceu_payload);

enum { CEU_DRIVER_TIME = 0, CEU_DRIVER_END = 0xffffu };

static s32 ceu_driver_elapsed = CEU_WCLOCK_INACTIVE;
static u64 ceu_driver_clock; /* Of the reaction under way, in microseconds. */
static bool ceu_driver_clock_is_new;

static void ceu_driver_read(void* ceu_to, usize ceu_size) {
  for (usize ceu_i = 0; ceu_i < ceu_size; ceu_i++) ((byte*)ceu_to)[ceu_i] = ceu_driver_next();
}

static void ceu_driver_write(const void* ceu_from, usize ceu_size) {
  for (usize ceu_i = 0; ceu_i < ceu_size * 2; ceu_i++) {
    int ceu_digit = (((const byte*)ceu_from)[ceu_i / 2] >> (ceu_i % 2 == 0 ? 4 : 0)) & 15;
    ceu_driver_put((char)(ceu_digit < 10 ? '0' + ceu_digit : 'a' + ceu_digit - 10));
  }
}

void ceu_driver_line(char ceu_letter, const void* ceu_from, unsigned ceu_size) {
  ceu_driver_put(ceu_letter);
  ceu_driver_write(ceu_from, ceu_size);
  ceu_driver_put('\n');
}

void ceu_driver_end(char ceu_letter, const void* ceu_from, unsigned ceu_size) {
  ceu_driver_line(ceu_letter, ceu_from, ceu_size);
  ceu_driver_exit();
}

static void ceu_driver_fault(s32 ceu_site, const tceu_fault* ceu_cause) {
  if (ceu_cause == NULL)
    ceu_driver_end(ceu_site == CEU_OUT_OF_MEMORY ? 'M' : 'F', &ceu_site, sizeof ceu_site);
  ceu_driver_put('N');
  ceu_driver_write(&ceu_cause->line, sizeof ceu_cause->line);
  ceu_driver_write(ceu_cause->kind, strlen(ceu_cause->kind) + 1);
  ceu_driver_write(ceu_cause->file, strlen(ceu_cause->file) + 1);
  ceu_driver_write(ceu_cause->message, strlen(ceu_cause->message) + 1);
  ceu_driver_put('\n');
  ceu_driver_exit();
}

#ifdef CEU_FEATURES_TRACE
#define CEU_DRIVER_TRACE , tceu_trace ceu_trace
#else
#define CEU_DRIVER_TRACE
#endif

static int ceu_driver_serve(int ceu_asked, tceu_callback_val ceu_first,
                            tceu_callback_val ceu_second CEU_DRIVER_TRACE) {
  switch (ceu_asked) {
    case CEU_CALLBACK_WCLOCK_DT: ceu_callback_ret.num = ceu_driver_elapsed; return 1;
    case CEU_CALLBACK_OUTPUT:
      if (ceu_driver_clock_is_new) ceu_driver_line('T', &ceu_driver_clock, sizeof ceu_driver_clock);
      ceu_driver_clock_is_new = 0;
      ceu_driver_show((int)ceu_first.num, ceu_second.ptr);
      return 0;
    case CEU_CALLBACK_ABORT: ceu_driver_fault(ceu_first.num, (tceu_fault*)ceu_second.ptr); return 1;
#if CEU_USES_HEAP
    case CEU_CALLBACK_REALLOC:
      /* A spawn must not fail quietly where the reference machine's would not. */
      if (ceu_second.size == 0) return 0;
      ceu_callback_ret.ptr =
          ceu_second.size <= CEU_DRIVER_MAX_BLOCK ? realloc(ceu_first.ptr, ceu_second.size) : NULL;
      if (ceu_callback_ret.ptr == NULL) ceu_driver_end('M', NULL, 0);
      return 1;
#endif
    default: return 0;
  }
}

#if CEU_USES_TIMERS
/* Sets the clock to the deadline that the program reaches next, once it hears that so much more has passed.
 */
static void ceu_driver_approach(u64 ceu_end, s64 ceu_unheard) {
  ceu_time ceu_behind = CEU_APP.behind + (ceu_time)ceu_unheard;
#if CEU_USES_PAUSES
  ceu_pass(0, NULL); /* Timers may have been resumed. */
#endif
  ceu_driver_clock = ceu_end - (CEU_APP.next < ceu_behind ? (u64)(ceu_behind - CEU_APP.next) : 0);
  ceu_driver_clock_is_new = 1;
}
#endif

/* One call of `ceu_input` reaches only the earliest deadline. */
static void ceu_driver_pass_time(void) {
  s64 ceu_elapsed;
  ceu_driver_read(&ceu_elapsed, sizeof ceu_elapsed);
  u64 ceu_end = ceu_driver_clock + (u64)ceu_elapsed;
#if CEU_USES_TIMERS
#if CEU_USES_LONG_TIMES
  /* A callback cannot answer with so long a time, and its pieces would give other residuals. */
  if (ceu_elapsed >= CEU_WCLOCK_INACTIVE) {
    ceu_driver_approach(ceu_end, ceu_elapsed);
    ceu_advance(ceu_elapsed);
    ceu_elapsed = 0;
  }
#endif
  do {
    ceu_driver_approach(ceu_end, ceu_elapsed);
    ceu_driver_elapsed = (s32)ceu_elapsed;
    ceu_input(CEU_INPUT__NONE, NULL);
    ceu_elapsed = 0;
  } while (ceu_is_due());
#endif
  ceu_driver_elapsed = CEU_WCLOCK_INACTIVE;
  ceu_driver_clock = ceu_end;
  ceu_driver_clock_is_new = 1;
}

static void ceu_driver_give_turns(bool ceu_more_inputs) {
  for (s32 ceu_turn = 0; !CEU_APP.end_ok && ceu_turn < CEU_DRIVER_MAX_TURNS; ceu_turn++) {
    bool ceu_busy = CEU_APP.async_pending;
#if CEU_USES_THREADS
    /* A thread may be meant to run until a later input aborts it. */
    ceu_busy = ceu_busy || (ceu_threads_awaited() && (!ceu_more_inputs || ceu_turn < 1000));
#else
    (void)ceu_more_inputs;
#endif
    if (!ceu_busy) break;
    ceu_input(CEU_INPUT__ASYNC, NULL);
  }
}

void ceu_driver_run(void) {
  static tceu_callback ceu_server = {ceu_driver_serve, NULL};
#ifdef CEU_CALLBACK_ENV
  /* The program brings an environment with an event loop of its own. */
  CEU_CALLBACK_ENV.nxt = &ceu_server;
  ceu_loop(&CEU_CALLBACK_ENV, 0, NULL);
#else
  ceu_start(&ceu_server, 0, NULL);
  for (;;) {
    u16 ceu_event;
    ceu_driver_read(&ceu_event, sizeof ceu_event);
    ceu_driver_give_turns(ceu_event != CEU_DRIVER_END);
    if (CEU_APP.end_ok || ceu_event == CEU_DRIVER_END) break;
    ceu_driver_line('I', NULL, 0);
    if (ceu_event == CEU_DRIVER_TIME) {
      ceu_driver_pass_time();
    } else {
      ceu_driver_feed(ceu_event);
    }
  }
  if (!CEU_APP.end_ok && CEU_APP.async_pending) ceu_driver_line('B', NULL, 0);
  ceu_stop();
#endif
  ceu_driver_end(CEU_APP.end_ok ? 'X' : 'D', &CEU_APP.end_val, sizeof CEU_APP.end_val);
}
