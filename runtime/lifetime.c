/* Guards and tracked aliases. */

CEU_INLINE bool ceu_within(const void* address, const void* start, usize size) {
  return (uintptr_t)address - (uintptr_t)start < size;
}

CEU_INLINE void ceu_enter(ceu_guard* guard, void* at) {
  guard->at = at;
  guard->below = CEU_APP.guards;
  CEU_APP.guards = guard;
}

CEU_INLINE void ceu_leave(ceu_guard* guard) { CEU_APP.guards = guard->below; }

/* For a finalizer: whether the trail that it is part of has survived a broadcast. */
CEU_INLINE bool ceu_alive(void) {
  ceu_state* slot = (ceu_state*)CEU_APP.guards->at;
  return slot != NULL && *slot == CEU_RUNNING;
}

#if CEU_USES_REFS
CEU_INLINE void ceu_unbind(ceu_ref* ref) {
  if (ref->at == NULL) return;
  ref->at = NULL;
  *ref->back = ref->next;
  if (ref->next != NULL) ref->next->back = ref->back;
}

CEU_INLINE void ceu_bind(ceu_ref* ref, void* at, bool jams) {
  ceu_unbind(ref);
  if (at == NULL) return;
  ref->at = at;
  ref->jams = jams;
  ref->next = CEU_APP.refs;
  ref->back = &CEU_APP.refs;
  if (ref->next != NULL) ref->next->back = &ref->next;
  CEU_APP.refs = ref;
}

/* Whether a plain alias names any of this memory. */
CEU_INLINE bool ceu_jams(const void* start, usize size) {
  for (ceu_ref* ref = CEU_APP.refs; ref != NULL; ref = ref->next) {
    if (ref->jams && ceu_within(ref->at, start, size)) return 1;
  }
  return 0;
}

/* The bytes have been copied, and the old ones are still there. Aliases in them and to them follow. */
CEU_INLINE void ceu_move(const byte* from, byte* to, usize size) {
  for (ceu_ref** link = &CEU_APP.refs; *link != NULL; link = &(*link)->next) {
    if (ceu_within(*link, from, size)) *link = (ceu_ref*)(void*)(to + ((byte*)*link - from));
    (*link)->back = link;
    if (ceu_within((*link)->at, from, size)) (*link)->at = to + ((byte*)(*link)->at - from);
  }
}
#endif

CEU_INLINE void ceu_end(const void* start, usize size) {
  for (ceu_guard* guard = CEU_APP.guards; guard != NULL; guard = guard->below) {
    if (ceu_within(guard->at, start, size)) guard->at = NULL;
  }
#if CEU_USES_REFS
  for (ceu_ref* ref = CEU_APP.refs; ref != NULL; ref = ref->next) {
    if (ceu_within(ref->at, start, size)) ceu_unbind(ref);
  }
#endif
}
