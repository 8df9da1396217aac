/* Pointers that are unset when the memory that they name ends. */

/* A C function's pointer to a frame that the trails it runs may end. Guards form a stack. */
typedef struct ceu_guard {
  void* at;
  struct ceu_guard* below;
} ceu_guard;

/* An alias that is unset when its referent ends. It is in a list exactly while it is set. */
typedef struct ceu_ref {
  void* at;
  struct ceu_ref* next;
  struct ceu_ref** back;
  bool jams;
} ceu_ref;
