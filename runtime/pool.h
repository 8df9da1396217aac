/* A pool keeps its instances in a circular list, oldest first. Each frame follows its links. */

typedef struct ceu_link {
  struct ceu_link* next;
  struct ceu_link* previous;
} ceu_link;

typedef struct ceu_pool {
  ceu_link all;
  ceu_link* free; /* Nodes of its array that were used before. */
  byte* unused;   /* The first that never was. Null if nodes come from the heap. */
  usize room;
#if CEU_USES_SCOPES
  ceu_scope* scope;
#endif
} ceu_pool;

#define CEU_LINK_OF(node, instance) ((ceu_link*)(void*)((byte*)(instance) - offsetof(node, frame)))
