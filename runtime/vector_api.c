/* What vector_api.h declares. */

CEU_INLINE void ceu_vector_check(bool holds, const char* file, u32 line) {
  if (!holds) ceu_fail_in_c("out-of-bounds", file, line, "native code reaches past the end of a vector");
}

CEU_INLINE void ceu_vector_init(tceu_vector* vector, usize capacity, bool ring, bool on_heap, usize unit,
                                byte* elements) {
  ceu_vector_inline(vector, &vector->buf, elements != NULL ? capacity : 0, unit, ring, !on_heap);
  vector->buf = elements;
  vector->is_dyn = on_heap;
  if (elements != NULL) vector->offset = 0;
}

CEU_INLINE byte* ceu_vector_element(tceu_vector* vector, usize index, const char* file, u32 line) {
  ceu_vector_check(index < vector->len, file, line);
  return (byte*)ceu_vector_at(vector, index);
}

CEU_INLINE bool ceu_vector_setlen_could(tceu_vector* vector, usize length, bool grow) {
  return length <= vector->len || (grow && ceu_vector_fits(vector, length - vector->len));
}

CEU_INLINE void ceu_vector_set_length(tceu_vector* vector, usize length, bool grow, const char* file,
                                      u32 line) {
  ceu_vector_check(ceu_vector_setlen_could(vector, length, grow), file, line);
  if (length <= vector->len) {
    ceu_vector_shrink(vector, length);
  } else {
    ceu_vector_make_room(vector, length - vector->len);
    vector->len = length;
  }
}

/* A capacity of 0 frees the elements. */
CEU_INLINE byte* ceu_vector_setmax(tceu_vector* vector, usize capacity, bool freeze) {
  if (!vector->is_dyn || vector->is_freezed) return vector->buf;
  if (capacity == 0) {
    ceu_vector_free(vector);
    ceu_vector_init(vector, 0, vector->is_ring, 1, vector->unit, NULL);
  }
  ceu_vector_reserve(vector, capacity);
  vector->is_reserved = 1;
  vector->is_freezed = freeze;
  return vector->buf;
}

CEU_INLINE void ceu_vector_set_bytes(tceu_vector* vector, usize index, const void* bytes, usize size,
                                     const char* file, u32 line) {
  ceu_vector_check(index <= vector->len && size <= (vector->len - index) * vector->unit, file, line);
  ceu_vector_write(vector, index, bytes, size);
}

CEU_INLINE void ceu_vector_set_range(tceu_vector* to, usize at, tceu_vector* from, usize first, usize count,
                                     const char* file, u32 line) {
  ceu_vector_check(
      to->unit == from->unit && at <= to->len && first <= from->len && count <= from->len - first, file,
      line);
  if (at + count > to->len) ceu_vector_set_length(to, at + count, 1, file, line);
  for (usize i = 0; i < count; i++)
    memmove(ceu_vector_at(to, at + i), ceu_vector_at(from, first + i), to->unit);
}
