/* The header of a vector that is on the heap, or that an alias or native code can see. */

typedef struct tceu_vector {
  usize max;
  usize len;
  usize ini; /* Where a ring starts. */
  usize unit;
  byte* buf; /* On the heap. If it is null, the elements are `offset` bytes after the header's start. */
  u8 offset;
  u8 is_ring;
  u8 is_dyn;      /* Its elements come from the heap. */
  u8 is_freezed;  /* It may not grow past `max`. */
  u8 is_reserved; /* Native code has chosen `max`. */
} tceu_vector;
