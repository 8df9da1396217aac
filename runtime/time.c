/* Timers count in logical time, which moves from one deadline to the next.
 * `CEU_APP.behind` is how much real time it has yet to catch up with.
 * `CEU_APP.next` is at most what any timer has left; it is less if that timer was aborted.
 *
 * A timer must have lost all the time that has passed before an input can pause it. So in a program with
 * pauses, logical time always catches up, and goes back to each overdue deadline in its turn. */

#if CEU_USES_PAUSES
#define CEU_NEVER ((ceu_time)0x7fffffffffffffffLL)
#else
#define CEU_NEVER ((ceu_time) - 1)
#endif

#if CEU_USES_LONG_TIMES
#define CEU_LONGEST ((ceu_span)0x7fffffffffffffffLL)
#else
#define CEU_LONGEST CEU_WCLOCK_INACTIVE
#endif

CEU_INLINE void ceu_note_deadline(ceu_time left) {
  tceu_app* app = ceu_app();
  if (left >= app->next) return;
  app->next = left;
  app->deadline_moved = 1;
}

CEU_SHARED void ceu_set_timer(ceu_time* timer, ceu_time left) { ceu_note_deadline(*timer = left); }

CEU_INLINE void ceu_arm(ceu_time* timer, ceu_span duration) {
  ceu_set_timer(timer, (duration > 0 ? (ceu_time)duration : 0) + CEU_APP.behind);
}

/* Whether the timer expires within `step`; if not, it loses that time. A null `residual` means that time only
 * catches up, and no timer expires. */
CEU_INLINE bool ceu_tick(ceu_time* timer, ceu_time step, const void* residual) {
  if (*timer <= step && (!CEU_USES_PAUSES || residual != NULL)) return 1;
  ceu_set_timer(timer, *timer - step);
  return 0;
}

CEU_INLINE void ceu_pass(ceu_time step, ceu_span* residual) {
  /* A timer that starts in this reaction counts from the deadline. */
  tceu_app* app = ceu_app();
  app->behind = 0;
  app->next = CEU_NEVER;
  app->deadline_moved = 1;
  ceu_expire(step, residual);
}

CEU_INLINE s32 ceu_at_most_s32(ceu_span time) {
  return time < CEU_WCLOCK_INACTIVE ? (s32)time : CEU_WCLOCK_INACTIVE;
}

CEU_INLINE bool ceu_is_due(void) { return CEU_APP.next <= CEU_APP.behind; }

/* Lets time pass, up to the earliest deadline. */
CEU_HELPER void ceu_advance(ceu_span duration) {
  tceu_app* app = ceu_app();
  ceu_time behind = app->behind + (duration > 0 ? (ceu_time)duration : 0);
#if CEU_USES_PAUSES
  ceu_pass(0, NULL); /* Timers may have been resumed. */
#endif
  ceu_time step = app->next < behind ? app->next : behind;
  ceu_span residual = (ceu_span)(behind - step);
  if (residual < 0 || (ceu_time)residual != behind - step) residual = CEU_LONGEST;
  /* The address also tells one broadcast from another, and says that timers expire. */
  ceu_pass(step, CEU_USES_RESIDUALS || CEU_USES_PAUSES ? &residual : NULL);
#if CEU_USES_PAUSES
  ceu_pass(behind - step, NULL);
#else
  ceu_app()->behind = (ceu_time)residual;
#endif
}

/* Asks the environment how much time has passed. */
CEU_INLINE void ceu_follow_clock(void) {
  /* A callback may answer and yet leave the request to the older ones. */
  ceu_callback_ret.num = CEU_WCLOCK_INACTIVE;
  ceu_notify(CEU_CALLBACK_WCLOCK_DT, 0, NULL);
  if (ceu_callback_ret.num != CEU_WCLOCK_INACTIVE) ceu_advance(ceu_callback_ret.num);
}

CEU_INLINE void ceu_report_deadline(void) {
  tceu_app* app = ceu_app();
  ceu_span left = (ceu_span)(app->next - app->behind);
#if CEU_USES_LONG_TIMES
  /* The environment then calls too early, and hears of the rest. */
  if (left >= CEU_WCLOCK_INACTIVE) left = CEU_WCLOCK_INACTIVE - 1;
  if (left < -CEU_WCLOCK_INACTIVE) left = -CEU_WCLOCK_INACTIVE;
#endif
  s32 wait = app->next == CEU_NEVER ? CEU_WCLOCK_INACTIVE : (s32)left;
#if CEU_USES_DEADLINE
  app->wclk_min_set = wait;
#endif
  app->deadline_moved = 0;
  ceu_notify(CEU_CALLBACK_WCLOCK_MIN, wait, NULL);
}
