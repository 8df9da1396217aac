/* The callback of 0.20: one function, which returns its answer. */

CEU_REQUEST bool ceu_request(u8 request, tceu_callback_val first, tceu_callback_val second) {
  tceu_callback_ret answer = ceu_callback(request, first, second);
  /* The official `main.c` gives memory without saying that it has. */
  if (!answer.is_handled && request != CEU_CALLBACK_REALLOC) return 0;
  ceu_callback_ret = answer.value;
  return 1;
}
