/* The callbacks of 0.30: a list of functions, of which the newest is asked first. The parentheses around
 * `f` keep it from a program's macro of that name. */

void ceu_callback_register(tceu_callback* callback) {
  callback->nxt = CEU_APP.callbacks;
  CEU_APP.callbacks = callback;
}

CEU_REQUEST bool ceu_request(u8 request, tceu_callback_val first, tceu_callback_val second) {
  for (tceu_callback* callback = CEU_APP.callbacks; callback != NULL; callback = callback->nxt) {
#ifdef CEU_FEATURES_TRACE
    if ((callback->f)(request, first, second, CEU_TRACE_null)) return 1;
#else
    if ((callback->f)(request, first, second)) return 1;
#endif
  }
  return 0;
}
