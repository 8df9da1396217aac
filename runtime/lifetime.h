/* What is told when memory ends. */

/* A C function's hold on a frame while it runs other trails. Guards form a stack. */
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
