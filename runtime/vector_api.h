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
#define ceu_vector_geti(vector, index) ceu_vector_element(vector, index, CEU_HERE)
#define ceu_vector_geti_ex(vector, ...) ceu_vector_geti(vector, CEU_VECTOR_FIRST(__VA_ARGS__, 0))
#define ceu_vector_buf_set_ex(vector, index, bytes, ...) \
  ceu_vector_buf_set(vector, index, bytes, CEU_VECTOR_FIRST(__VA_ARGS__, 0))
#define ceu_vector_copy_ex(to, at, from, first, ...) \
  ceu_vector_copy(to, at, from, first, CEU_VECTOR_FIRST(__VA_ARGS__, 0))
#define ceu_vector_buf_len(vector) ((vector)->len * (vector)->unit)
#define CEU_VECTOR_FIRST(first, ...) first

CEU_INLINE usize ceu_vector_idx(tceu_vector* vector, usize index);
CEU_INLINE void* ceu_vector_at(tceu_vector* vector, usize index);
CEU_INLINE void ceu_vector_init(tceu_vector* vector, usize capacity, bool ring, bool on_heap, usize unit,
                                byte* elements);
CEU_INLINE byte* ceu_vector_element(tceu_vector* vector, usize index, const char* file, u32 line);
CEU_INLINE bool ceu_vector_setlen_could(tceu_vector* vector, usize length, bool grow);
CEU_INLINE void ceu_vector_set_length(tceu_vector* vector, usize length, bool grow, const char* file,
                                      u32 line);
CEU_INLINE byte* ceu_vector_setmax(tceu_vector* vector, usize capacity, bool freeze);
CEU_INLINE void ceu_vector_set_bytes(tceu_vector* vector, usize index, const void* bytes, usize size,
                                     const char* file, u32 line);
CEU_INLINE void ceu_vector_set_range(tceu_vector* to, usize at, tceu_vector* from, usize first, usize count,
                                     const char* file, u32 line);
