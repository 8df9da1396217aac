/* Pools. Nodes that were freed are used again first. */

CEU_INLINE void ceu_pool_init(ceu_pool* pool) {
  memset(pool, 0, sizeof *pool);
  pool->all.next = pool->all.previous = &pool->all;
}

/* The frame of a new last node, or null if there is no room. */
CEU_INLINE void* ceu_pool_add(ceu_pool* pool, usize size, usize frame_offset) {
  CEU_KEEP_POINTER(pool);
  ceu_link* node = pool->free;
  if (pool->room == 0) return NULL;
  if (node != NULL) {
    pool->free = node->next;
#if CEU_USES_HEAP
  } else if (pool->unused == NULL) {
    node = (ceu_link*)ceu_reallocate(NULL, size);
    if (node == NULL) return NULL;
#endif
  } else {
    node = (ceu_link*)(void*)pool->unused;
    pool->unused += size;
  }
  pool->room--;
  node->next = &pool->all;
  node->previous = pool->all.previous;
  node->previous->next = node;
  pool->all.previous = node;
  return (byte*)node + frame_offset;
}

CEU_SHARED void ceu_pool_remove(ceu_pool* pool, ceu_link* node) {
  CEU_KEEP_POINTER(pool);
  /* A cursor that is on the node moves back, so that its next step reaches the node's successor. */
#if CEU_USES_GUARDS
  for (ceu_guard* guard = CEU_APP.guards; guard != NULL; guard = guard->below) {
    if (guard->at == node) guard->at = node->previous;
  }
#endif
#if CEU_USES_REFS
  for (ceu_ref* ref = CEU_APP.refs; ref != NULL; ref = ref->next) {
    if (ref->at == node) ref->at = node->previous;
  }
#endif
  node->previous->next = node->next;
  node->next->previous = node->previous;
  pool->room++;
#if CEU_USES_HEAP
  if (pool->unused == NULL) {
    ceu_free(node);
    return;
  }
#endif
  node->next = pool->free;
  pool->free = node;
}

CEU_INLINE void ceu_pool_close(ceu_pool* pool) {
  pool->room = 0;
#if CEU_USES_GUARDS
  ceu_end(pool, sizeof *pool);
#endif
}

/* Moves a cursor, which starts at the pool itself, to the next node if there is one. */
CEU_INLINE bool ceu_pool_step(ceu_pool* pool, void** cursor) {
  ceu_link* next = ((ceu_link*)*cursor)->next;
  if (next == &pool->all) return 0;
  *cursor = next;
  return 1;
}
