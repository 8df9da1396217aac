/* The header of a vector that is on the heap, or that an alias or native code can see. */

typedef struct tceu_vector {
  usize max;
  usize len;
  usize ini; /* Where a ring starts. */
  usize unit;
  byte* buf;
  u8 offset; /* Unless 0, the elements are this far from the header's start, even if both have moved from
                `buf`. */
  u8 is_ring;
  u8 is_dyn;      /* Its elements come from the heap. */
  u8 is_freezed;  /* It may not grow past `max`. */
  u8 is_reserved; /* Native code has chosen `max`. */
} tceu_vector;
