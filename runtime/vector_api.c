/* The official compiler's functions on vectors, for native code. They check their bounds. */

#define CEU_HERE __FILE__, __LINE__
#define ceu_vector_ptr(vector) (vector)
#define ceu_vector_buf_get(vector, index) ((byte*)ceu_vector_at(vector, index))
#define ceu_vector_buf_set(vector, index, bytes, size) \
  ceu_vector_set_bytes(vector, index, bytes, size, CEU_HERE)
#define ceu_vector_copy(to, at, from, first, count) ceu_vector_set_range(to, at, from, first, count, CEU_HERE)
#define ceu_vector_setlen(vector, length, grow) ceu_vector_set_length(vector, length, grow, CEU_HERE)
#define ceu_vector_setlen_ex(vector, length, grow, trace) ceu_vector_setlen(vector, length, grow)
#define ceu_vector_setlen_could_ex(vector, length, grow, trace) ceu_vector_setlen_could(vector, length, grow)
#define ceu_vector_setmax_ex(vector, capacity, freeze, trace) ceu_vector_setmax(vector, capacity, freeze)

CEU_INLINE void ceu_vector_check(bool holds, const char* file, u32 line) {
  if (!holds) ceu_fail_in_c("out-of-bounds", file, line, "native code reaches past the end of a vector");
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

CEU_INLINE void ceu_vector_setmax(tceu_vector* vector, usize capacity, bool freeze) {
  if (!vector->is_dyn || vector->is_freezed) return;
  ceu_vector_reserve(vector, capacity);
  vector->is_reserved = 1;
  vector->is_freezed = freeze;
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
