/* Memory comes from the environment if it offers any, and else from the C library. */

CEU_INLINE void* ceu_reallocate(void* memory, usize size) {
  tceu_callback_val first = {memory};
  tceu_callback_val second = {NULL};
  second.size = size;
  /* A callback may answer and yet leave the request to the older ones. */
  ceu_callback_ret.ptr = &second;
  if (ceu_request(CEU_CALLBACK_REALLOC, first, second) || ceu_callback_ret.ptr != &second)
    return ceu_callback_ret.ptr;
  if (size > 0) return realloc(memory, size);
  free(memory);
  return NULL;
}

CEU_INLINE void* ceu_allocate(usize count, usize size) {
  void* memory = count <= (usize)-1 / 2 / size ? ceu_reallocate(NULL, count * size) : NULL;
  if (memory == NULL) ceu_fail(CEU_OUT_OF_MEMORY);
  return memory;
}

CEU_INLINE void ceu_free(void* memory) {
  if (memory != NULL) ceu_reallocate(memory, 0);
}
