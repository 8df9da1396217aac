/* What the environment calls. */

void ceu_start(CEU_START_PARAMETERS) {
  memset((void*)&CEU_APP, 0, sizeof CEU_APP);
#if CEU_API_VERSION == 30
  CEU_APP.callbacks = callback;
#endif
#if CEU_USES_DEADLINE
  CEU_APP.wclk_min_set = CEU_WCLOCK_INACTIVE;
#endif
#if CEU_USES_ARGUMENTS && CEU_API_VERSION != 20
  CEU_APP.argc = argc;
  CEU_APP.argv = argv;
#endif
#if CEU_USES_TIMERS
  CEU_APP.next = CEU_NEVER;
#endif
#if CEU_USES_THREADS
  ceu_threads_start();
#endif
  ceu_notify(CEU_CALLBACK_START, 0, NULL);
  ceu_boot();
#if CEU_USES_TIMERS
  ceu_report_deadline();
#endif
}

#if CEU_USES_TIMERS && CEU_USES_TIME_INPUTS
/* CEU_INPUT__WCLOCK. Nobody calls again for the deadlines that it leaves overdue, so it reaches them all. */
CEU_INLINE void ceu_take_time(const void* payload) {
  s32 duration = 0;
#if CEU_USES_ATOMICS
  ceu_take_payload(&duration, payload, sizeof duration);
#else
  if (payload != NULL) duration = *(const s32*)payload;
#endif
  ceu_advance(duration);
  while (!CEU_APP.end_ok && ceu_is_due()) ceu_advance(0);
}
#endif

void ceu_input(tceu_nevt input, void* payload) {
#if CEU_USES_TIMERS
  ceu_follow_clock();
#if CEU_USES_TIME_INPUTS
  if (input == CEU_INPUT__WCLOCK) ceu_take_time(payload);
#endif
#endif
#if CEU_USES_THREADS
  ceu_threads_collect(1);
#endif
  ceu_react(input, payload);
#if CEU_USES_THREADS
  if (input == CEU_INPUT__ASYNC) ceu_threads_yield();
  ceu_threads_collect(0);
#endif
#if CEU_USES_TIMERS
  if (CEU_APP.deadline_moved) ceu_report_deadline();
#endif
}

void ceu_stop(void) {
#if CEU_USES_THREADS
  ceu_threads_stop();
#endif
#if CEU_USES_LUA
  if (CEU_APP.lua != NULL) ceu_lua_close(CEU_APP.lua);
  CEU_APP.lua = NULL;
#endif
  ceu_notify(CEU_CALLBACK_STOP, 0, NULL);
}

int ceu_loop(CEU_START_PARAMETERS) {
  ceu_start(CEU_START_ARGUMENTS);
  while (!CEU_APP.end_ok) {
    ceu_notify(CEU_CALLBACK_STEP, 0, NULL);
    ceu_input(CEU_INPUT__ASYNC, NULL);
  }
  ceu_stop();
  return CEU_APP.end_val;
}

#ifdef __GNUC__
#pragma GCC diagnostic pop
#endif
