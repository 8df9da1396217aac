/* Timers count in logical time, which moves from one deadline to the next.
 * `CEU_APP.behind` is how much real time it has yet to catch up with.
 * `CEU_APP.next` is at most what any timer has left; it is less if that timer was aborted. */

#define CEU_NEVER ((u32)0xffffffffUL)

CEU_INLINE void ceu_consider(u32 left) {
  if (left < CEU_APP.next) CEU_APP.next = left;
}

CEU_INLINE void ceu_arm(u32* timer, s32 duration) {
  *timer = (duration > 0 ? (u32)duration : 0) + CEU_APP.behind;
  ceu_consider(*timer);
}

/* Whether the timer expires. */
CEU_INLINE bool ceu_tick(u32* timer, u32 step) {
  if (*timer <= step) return 1;
  ceu_consider(*timer -= step);
  return 0;
}

CEU_INLINE void ceu_elapse(s32 duration) {
  if (duration > 0) CEU_APP.behind += (u32)duration;
  if (CEU_APP.behind > (u32)CEU_WCLOCK_INACTIVE) CEU_APP.behind = (u32)CEU_WCLOCK_INACTIVE;
}

CEU_INLINE bool ceu_is_due(void) { return CEU_APP.next <= CEU_APP.behind; }

/* Moves to the earliest deadline, or to the present if that comes first. */
CEU_HELPER void ceu_advance(void) {
  u32 step = ceu_is_due() ? CEU_APP.next : CEU_APP.behind;
  s32 residual = (s32)(CEU_APP.behind - step);
  /* A timer that starts in this reaction counts from the deadline. */
  CEU_APP.behind = 0;
  CEU_APP.next = CEU_NEVER;
  ceu_expire(step, &residual);
  CEU_APP.behind = (u32)residual;
#if CEU_USES_PAUSES
  /* A timer must have lost this time before an input can pause it. */
  if (residual > 0 && !ceu_is_due()) ceu_advance();
#endif
}

/* Asks the environment how much time has passed, and says whether it knew. */
CEU_INLINE bool ceu_follow_clock(void) {
  if (!ceu_notify(CEU_CALLBACK_WCLOCK_DT, 0, NULL) || ceu_callback_ret.num == CEU_WCLOCK_INACTIVE) return 0;
  ceu_elapse(ceu_callback_ret.num);
  ceu_advance();
  return 1;
}

CEU_INLINE void ceu_tell_deadline(void) {
  s32 wait = CEU_APP.next == CEU_NEVER ? CEU_WCLOCK_INACTIVE : (s32)(CEU_APP.next - CEU_APP.behind);
  ceu_notify(CEU_CALLBACK_WCLOCK_MIN, wait, NULL);
}
