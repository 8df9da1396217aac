/* Runs a program on a script of inputs, for `ceu-check run`, and writes what happens as lines of a letter and
 * hexadecimal bytes. execution/protocol.cpp writes the script and reads the lines. */

/* From the platform's file. */
static byte ceu_driver_next(void);
static void ceu_driver_put(char c);
static CEU_FATAL void ceu_driver_exit(void);

/* Written for each program. */
static void ceu_driver_feed(u16 input);
static void ceu_driver_show(int output, void* payload);

enum { CEU_DRIVER_TIME = 0, CEU_DRIVER_END = 0xffffu };

static s32 ceu_driver_elapsed = CEU_WCLOCK_INACTIVE;

static void ceu_driver_read(void* to, usize size) {
  for (usize i = 0; i < size; i++) ((byte*)to)[i] = ceu_driver_next();
}

static void ceu_driver_write(const void* from, usize size) {
  for (usize i = 0; i < size * 2; i++) {
    int digit = (((const byte*)from)[i / 2] >> (i % 2 == 0 ? 4 : 0)) & 15;
    ceu_driver_put((char)(digit < 10 ? '0' + digit : 'a' + digit - 10));
  }
}

static void ceu_driver_line(char letter, const void* from, usize size) {
  ceu_driver_put(letter);
  ceu_driver_write(from, size);
  ceu_driver_put('\n');
}

static CEU_FATAL void ceu_driver_end(char letter, const void* from, usize size) {
  ceu_driver_line(letter, from, size);
  ceu_driver_exit();
}

static void ceu_driver_fault(s32 site, const tceu_fault* fault) {
  if (fault == NULL) ceu_driver_end(site == CEU_OUT_OF_MEMORY ? 'M' : 'F', &site, sizeof site);
  ceu_driver_put('N');
  ceu_driver_write(&fault->line, sizeof fault->line);
  ceu_driver_write(fault->kind, strlen(fault->kind) + 1);
  ceu_driver_write(fault->file, strlen(fault->file) + 1);
  ceu_driver_write(fault->message, strlen(fault->message) + 1);
  ceu_driver_put('\n');
  ceu_driver_exit();
}

#ifdef CEU_FEATURES_TRACE
#define CEU_DRIVER_TRACE , tceu_trace trace
#else
#define CEU_DRIVER_TRACE
#endif

static int ceu_driver_serve(int request, tceu_callback_val first, tceu_callback_val second CEU_DRIVER_TRACE) {
  switch (request) {
    case CEU_CALLBACK_WCLOCK_DT: ceu_callback_ret.num = ceu_driver_elapsed; return 1;
    case CEU_CALLBACK_OUTPUT: ceu_driver_show((int)first.num, second.ptr); return 0;
    case CEU_CALLBACK_ABORT: ceu_driver_fault(first.num, (tceu_fault*)second.ptr); return 1;
#if CEU_USES_HEAP
    case CEU_CALLBACK_REALLOC:
      /* A spawn must not fail quietly where the reference machine's would not. */
      if (second.size == 0) return 0;
      ceu_callback_ret.ptr = second.size <= CEU_DRIVER_MAX_BLOCK ? realloc(first.ptr, second.size) : NULL;
      if (ceu_callback_ret.ptr == NULL) ceu_driver_end('M', NULL, 0);
      return 1;
#endif
    default: return 0;
  }
}

/* One call of `ceu_input` reaches only the earliest deadline. */
static void ceu_driver_pass_time(void) {
  s64 elapsed;
  ceu_driver_read(&elapsed, sizeof elapsed);
#if CEU_USES_TIMERS
  ceu_driver_elapsed = (s32)elapsed;
#if CEU_USES_LONG_TIMES
  /* A callback cannot answer with so long a time, and its pieces would give other residuals. */
  if (elapsed >= CEU_WCLOCK_INACTIVE) {
    ceu_advance(elapsed);
    ceu_driver_elapsed = 0;
  }
#endif
  do {
    ceu_input(CEU_INPUT__NONE, NULL);
    ceu_driver_elapsed = 0;
  } while (ceu_is_due());
#endif
  ceu_driver_elapsed = CEU_WCLOCK_INACTIVE;
}

static void ceu_driver_give_turns(bool more_inputs) {
  for (s32 turn = 0; !CEU_APP.end_ok && turn < CEU_DRIVER_MAX_TURNS; turn++) {
    bool busy = CEU_APP.async_pending;
#if CEU_USES_THREADS
    /* A thread may be meant to run until a later input aborts it. */
    busy = busy || (ceu_threads_awaited() && (!more_inputs || turn < 1000));
#else
    (void)more_inputs;
#endif
    if (!busy) break;
    ceu_input(CEU_INPUT__ASYNC, NULL);
  }
}

static CEU_FATAL void ceu_driver_run(void) {
  static tceu_callback callback = {ceu_driver_serve, NULL};
#ifdef CEU_CALLBACK_ENV
  /* The program brings an environment with an event loop of its own. */
  CEU_CALLBACK_ENV.nxt = &callback;
  ceu_loop(&CEU_CALLBACK_ENV, 0, NULL);
#else
  ceu_start(&callback, 0, NULL);
  for (;;) {
    u16 input;
    ceu_driver_read(&input, sizeof input);
    ceu_driver_give_turns(input != CEU_DRIVER_END);
    if (CEU_APP.end_ok || input == CEU_DRIVER_END) break;
    ceu_driver_line('I', NULL, 0);
    if (input == CEU_DRIVER_TIME) {
      ceu_driver_pass_time();
    } else {
      ceu_driver_feed(input);
    }
  }
  ceu_stop();
#endif
  ceu_driver_end(CEU_APP.end_ok ? 'X' : 'D', &CEU_APP.end_val, sizeof CEU_APP.end_val);
}
