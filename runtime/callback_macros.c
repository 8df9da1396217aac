/* The callbacks of 0.40: a macro for each request that the environment wants. */

CEU_REQUEST bool ceu_request(u8 request, tceu_callback_val first, tceu_callback_val second) {
  switch (request) {
#ifdef ceu_callback_start
    case CEU_CALLBACK_START: ceu_callback_start(CEU_TRACE_null); return 1;
#endif
#ifdef ceu_callback_stop
    case CEU_CALLBACK_STOP: ceu_callback_stop(CEU_TRACE_null); return 1;
#endif
#ifdef ceu_callback_step
    case CEU_CALLBACK_STEP: ceu_callback_step(CEU_TRACE_null); return 1;
#endif
#ifdef ceu_callback_terminating
    case CEU_CALLBACK_TERMINATING: ceu_callback_terminating(CEU_TRACE_null); return 1;
#endif
#ifdef ceu_callback_async_pending
    case CEU_CALLBACK_ASYNC_PENDING: ceu_callback_async_pending(CEU_TRACE_null); return 1;
#endif
#ifdef ceu_callback_thread_terminating
    case CEU_CALLBACK_THREAD_TERMINATING: ceu_callback_thread_terminating(CEU_TRACE_null); return 1;
#endif
#ifdef ceu_callback_abort
    /* Arduino blinks this number, and keeps those below 10 for its drivers. */
    case CEU_CALLBACK_ABORT: ceu_callback_abort(11 + (int)first.num, CEU_TRACE_null); return 1;
#endif
#if defined(ceu_callback_log_str) && defined(ceu_callback_log_num)
    case CEU_CALLBACK_LOG:
      if (first.num == 0) {
        ceu_callback_log_str((const char*)second.ptr, CEU_TRACE_null);
      } else {
        ceu_callback_log_num(second.num, CEU_TRACE_null);
      }
#ifdef ceu_callback_log_flush
      ceu_callback_log_flush(CEU_TRACE_null);
#endif
      return 1;
#endif
#ifdef ceu_callback_isr_enable
    case CEU_CALLBACK_ISR_ENABLE: ceu_callback_isr_enable((int)first.num, CEU_TRACE_null); return 1;
#endif
#ifdef ceu_callback_isr_attach
    case CEU_CALLBACK_ISR_ATTACH:
    case CEU_CALLBACK_ISR_DETACH:
      ceu_callback_isr_attach(request == CEU_CALLBACK_ISR_ATTACH, first.ptr, (int*)second.ptr,
                              CEU_TRACE_null);
      return 1;
#endif
#ifdef ceu_callback_isr_emit
    case CEU_CALLBACK_ISR_EMIT: ceu_callback_isr_emit((int)first.num, second.ptr, CEU_TRACE_null); return 1;
#endif
#ifdef ceu_callback_wclock_min
    case CEU_CALLBACK_WCLOCK_MIN: ceu_callback_wclock_min(first.num, CEU_TRACE_null); return 1;
#endif
#ifdef ceu_callback_wclock_dt
    case CEU_CALLBACK_WCLOCK_DT: ceu_callback_ret.num = ceu_callback_wclock_dt(CEU_TRACE_null); return 1;
#endif
#if defined(ceu_callback_realloc) && defined(ceu_callback_free)
    case CEU_CALLBACK_REALLOC:
      ceu_callback_ret.ptr = NULL;
      if (second.size == 0) {
        ceu_callback_free(first.ptr, CEU_TRACE_null);
      } else {
        ceu_callback_ret.ptr = ceu_callback_realloc(first.ptr, second.size, CEU_TRACE_null);
      }
      return 1;
#endif
    default: return 0;
  }
}
