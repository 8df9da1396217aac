/* Vectors with a header. The program checks bounds before it calls these. */

CEU_INLINE void ceu_vector_inline(tceu_vector* vector, void* elements, usize count, usize unit, bool ring,
                                  bool limited) {
  memset(vector, 0, sizeof *vector);
  vector->max = count;
  vector->unit = unit;
  vector->buf = (byte*)elements;
  vector->offset = (u8)((byte*)elements - (byte*)vector);
  vector->is_ring = ring;
  vector->is_freezed = limited;
}

CEU_INLINE byte* ceu_vector_data(tceu_vector* vector) {
  return vector->offset != 0 ? (byte*)vector + vector->offset : vector->buf;
}

/* For native code, which reads `buf`. */
CEU_INLINE tceu_vector* ceu_vector_for_c(tceu_vector* vector) {
  if (!vector->is_dyn) vector->buf = ceu_vector_data(vector);
  return vector;
}

CEU_INLINE usize ceu_vector_idx(tceu_vector* vector, usize index) {
  return vector->is_ring ? ceu_ring(vector->ini, index, vector->max) : index;
}

CEU_INLINE void* ceu_vector_at(tceu_vector* vector, usize index) {
  return ceu_vector_data(vector) + ceu_vector_idx(vector, index) * vector->unit;
}

CEU_INLINE usize ceu_vector_capacity(tceu_vector* vector) {
  return vector->is_freezed || vector->is_reserved ? vector->max : vector->len;
}

CEU_INLINE bool ceu_vector_fits(tceu_vector* vector, usize count) {
  return !vector->is_freezed || count <= vector->max - vector->len;
}

CEU_INLINE void ceu_vector_shrink(tceu_vector* vector, usize length) {
  if (vector->is_ring) vector->ini = ceu_vector_idx(vector, vector->len - length);
  vector->len = length;
}

#if CEU_USES_HEAP
CEU_INLINE void ceu_vector_on_heap(tceu_vector* vector, usize unit, bool ring, bool limited) {
  /* Until it has elements, its first is at an address that reads as an empty string. */
  ceu_vector_inline(vector, &vector->buf, 0, unit, ring, limited);
  vector->buf = NULL;
  vector->is_dyn = 1;
}

CEU_INLINE void ceu_vector_copy_out(tceu_vector* vector, usize first, usize count, byte* to) {
  if (count == 0) return;
  memcpy(to, ceu_vector_at(vector, first), count * vector->unit);
#if CEU_USES_REFS
  ceu_move((byte*)ceu_vector_at(vector, first), to, count * vector->unit);
#endif
}

/* Moves the elements to new memory, and gives back the old for the caller to free. */
CEU_HELPER void* ceu_vector_move(tceu_vector* vector, usize capacity) {
  byte* old = vector->is_dyn ? vector->buf : NULL;
  byte* memory = (byte*)ceu_allocate(capacity, vector->unit);
  usize unwrapped = vector->len < vector->max - vector->ini ? vector->len : vector->max - vector->ini;
  ceu_vector_copy_out(vector, 0, unwrapped, memory);
  ceu_vector_copy_out(vector, unwrapped, vector->len - unwrapped, memory + unwrapped * vector->unit);
  /* Native code often reads a vector of bytes as a string, without having ended it. */
  memset(memory + vector->len * vector->unit, 0, (capacity - vector->len) * vector->unit);
  vector->buf = memory;
  vector->offset = 0;
  vector->is_dyn = 1;
  vector->max = capacity;
  vector->ini = 0;
  return old;
}
#else
#define ceu_vector_move(vector, capacity) ((void)(capacity), ceu_fail(CEU_OUT_OF_MEMORY), (void*)NULL)
#define ceu_free(memory) ((void)(memory))
#endif

CEU_INLINE void ceu_vector_free(tceu_vector* vector) {
  if (vector->is_dyn) ceu_free(vector->buf);
}

CEU_INLINE void ceu_vector_reserve(tceu_vector* vector, usize capacity) {
  if (capacity > vector->max) ceu_free(ceu_vector_move(vector, capacity));
}

/* Doubling keeps the cost of appending constant. */
CEU_INLINE void* ceu_vector_grow(tceu_vector* vector, usize count) {
  if (count <= vector->max - vector->len) return NULL;
  if (count > (usize)-1 / 2) ceu_fail(CEU_OUT_OF_MEMORY);
  return ceu_vector_move(vector, vector->len + (count > vector->len ? count : vector->len));
}

CEU_INLINE void ceu_vector_make_room(tceu_vector* vector, usize count) {
  ceu_free(ceu_vector_grow(vector, count));
}

CEU_INLINE void ceu_vector_write(tceu_vector* vector, usize index, const void* bytes, usize size) {
  usize before_wrap = (vector->max - ceu_vector_idx(vector, index)) * vector->unit;
  if (before_wrap > size) before_wrap = size;
  memmove(ceu_vector_at(vector, index), bytes, before_wrap);
  memmove(ceu_vector_data(vector), (const byte*)bytes + before_wrap, size - before_wrap);
}

/* The elements may be the vector's own. */
CEU_INLINE void ceu_vector_append(tceu_vector* vector, const void* elements, usize count) {
  void* old = ceu_vector_grow(vector, count);
  ceu_vector_write(vector, vector->len, elements, count * vector->unit);
  vector->len += count;
  ceu_free(old);
}
