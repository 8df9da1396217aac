/* Which awaits a broadcast reaches, as it goes into `pause/if` statements on its own event. */

enum { CEU_REACHES_AWAITS = 1, CEU_REACHES_PAUSE = 2, CEU_REACHES_RESUME = 4 };

/* Updates one such statement, and gives what the broadcast reaches in its body. */
CEU_HELPER unsigned ceu_toggle(ceu_state* slot, ceu_state unpaused, unsigned reach, bool is_its_event,
                               void* payload) {
  bool was_paused = *slot != unpaused;
  bool pauses = *(u8*)payload != 0;
  unsigned inside = was_paused ? 0 : reach;
  if (!is_its_event || !(reach & CEU_REACHES_AWAITS) || pauses == was_paused) return inside;

  *slot = (ceu_state)(unpaused + pauses);
  if (pauses) return inside | CEU_REACHES_PAUSE;
  /* Its timers and asynchronous blocks count again. */
#if CEU_USES_TIMERS
  ceu_note_deadline(0);
#endif
#if CEU_USES_ASYNCS
  ceu_want_turn();
#endif
  return CEU_REACHES_RESUME;
}
