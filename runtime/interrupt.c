/* Interrupts. The environment owns the vectors, and queues what a routine emits. */

CEU_INLINE void ceu_atomic_begin(void) {
  if (CEU_APP.atomics == 0) ceu_notify(CEU_CALLBACK_ISR_ENABLE, 0, NULL);
  CEU_APP.atomics++;
}

CEU_INLINE void ceu_atomic_end(void) {
  if (--CEU_APP.atomics == 0) ceu_notify(CEU_CALLBACK_ISR_ENABLE, 1, NULL);
}

CEU_REQUEST void ceu_switch_isr(u8 request, void (*routine)(void*), void* frame, int* arguments) {
  tceu_isr isr = {routine, frame, {CEU_INPUT__NONE, NULL}};
#ifdef __AVR__
  /* A pointer is the low half of the number, so one copy of the walk over the callbacks serves both. */
  ceu_notify(request, (ceu_number)(uintptr_t)&isr, arguments);
#else
  tceu_callback_val first = {&isr};
  tceu_callback_val second = {arguments};
  ceu_request(request, first, second);
#endif
}

CEU_INLINE void ceu_queue_input(int vector, tceu_nevt input, void* payload, u8 size) {
#ifdef CEU_FEATURES_ISR_STATIC
  tceu_isr_evt event = {input, size, payload};
#else
  tceu_evt_id_params event = {input, payload};
#endif
  ceu_notify(CEU_CALLBACK_ISR_EMIT, vector, &event);
}

/* Copies what a routine has queued, since its next run overwrites that. Gives the copy. */
CEU_INLINE void* ceu_take_payload(void* copy, const void* payload, usize size) {
  if (payload == NULL) return NULL;
  ceu_atomic_begin();
  memcpy(copy, payload, size);
  ceu_atomic_end();
  return copy;
}
