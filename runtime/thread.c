/* The synchronous side holds `CEU_APP.threads_mutex` except between reactions, and a thread holds it in
 * `atomic`.
 *
 * After its abort, a thread touches no memory of the program. It holds its own `access` lock while it runs,
 * except in native code that cannot reach such memory and while it waits to enter `atomic`. An abort raises
 * `aborted` and then waits for that lock. The thread looks at the flag whenever it takes the lock again, and
 * before each loop iteration, native call and `atomic`; then it only returns. */

#ifdef __GNUC__
#define CEU_IS_RAISED(flag) __atomic_load_n(&(flag), __ATOMIC_ACQUIRE)
#define CEU_RAISE(flag) __atomic_store_n(&(flag), 1, __ATOMIC_RELEASE)
#else
#define CEU_IS_RAISED(flag) (*(volatile int*)&(flag))
#define CEU_RAISE(flag) (*(volatile int*)&(flag) = 1)
#endif

CEU_INLINE bool ceu_thread_is_aborted(ceu_thread* thread) { return CEU_IS_RAISED(thread->aborted) != 0; }

/* False if the thread was aborted meanwhile. */
CEU_INLINE bool ceu_thread_acquire(ceu_thread* thread) {
  CEU_THREADS_MUTEX_LOCK(&thread->access);
  thread->has_access = 1;
  return !ceu_thread_is_aborted(thread);
}

/* Inline C that jumps or returns has passed over a `ceu_thread_acquire`, so the lock may not be held. */
CEU_INLINE void ceu_thread_unlock_access(ceu_thread* thread) {
  if (!thread->has_access) return;
  thread->has_access = 0;
  CEU_THREADS_MUTEX_UNLOCK(&thread->access);
}

/* Before something that may take long. */
CEU_INLINE void ceu_thread_release(ceu_thread* thread) {
  CEU_RAISE(thread->may_block);
  ceu_thread_unlock_access(thread);
}

static CEU_THREADS_PROTOTYPE(ceu_thread_main, void* argument) {
  ceu_thread* thread = (ceu_thread*)argument;
  if (ceu_thread_acquire(thread)) thread->body(thread->frame, thread);
  ceu_thread_unlock_access(thread);
  CEU_RAISE(thread->finished);
  ceu_notify(CEU_CALLBACK_THREAD_TERMINATING, 0, NULL);
  CEU_THREADS_RETURN(NULL);
}

/* Null if it cannot start. Waiting until it ends or may block makes the effects of a short thread certain. */
CEU_INLINE ceu_thread* ceu_thread_start(void (*body)(void*, ceu_thread*), void* frame) {
  ceu_thread* thread = (ceu_thread*)ceu_reallocate(NULL, sizeof(ceu_thread));
  if (thread == NULL) return NULL;
  memset(thread, 0, sizeof *thread);
  thread->body = body;
  thread->frame = frame;
#ifdef CEU_THREADS_MUTEX_INIT
  CEU_THREADS_MUTEX_INIT(&thread->access);
#endif
  if (CEU_THREADS_CREATE(&thread->handle, ceu_thread_main, thread) != 0) {
    ceu_free(thread);
    return NULL;
  }
  thread->next = CEU_APP.threads;
  CEU_APP.threads = thread;
  while (!CEU_IS_RAISED(thread->finished) && !CEU_IS_RAISED(thread->may_block)) CEU_THREADS_SLEEP(1);
  return thread;
}

CEU_INLINE void ceu_thread_abort(ceu_thread* thread) {
  CEU_RAISE(thread->aborted);
  CEU_THREADS_MUTEX_LOCK(&thread->access);
  CEU_THREADS_MUTEX_UNLOCK(&thread->access);
}

CEU_INLINE bool ceu_thread_proceeds(ceu_thread* thread) {
  bool proceeds = !ceu_thread_is_aborted(thread);
  CEU_RAISE(thread->may_block);
  return proceeds;
}

CEU_INLINE void ceu_thread_end_atomic(ceu_thread* thread) {
  if (--thread->atomics == 0) CEU_THREADS_MUTEX_UNLOCK(&CEU_APP.threads_mutex);
}

/* False, and outside the block, if the thread was aborted meanwhile. */
CEU_INLINE bool ceu_thread_begin_atomic(ceu_thread* thread) {
  if (thread->atomics++ > 0) return 1;
  ceu_thread_release(thread);
  CEU_THREADS_MUTEX_LOCK(&CEU_APP.threads_mutex);
  if (ceu_thread_acquire(thread)) return 1;
  ceu_thread_end_atomic(thread);
  return 0;
}

/* Whether some trail awaits a thread. */
CEU_INLINE bool ceu_threads_awaited(void) {
  for (ceu_thread* thread = CEU_APP.threads; thread != NULL; thread = thread->next) {
    if (!CEU_IS_RAISED(thread->aborted)) return 1;
  }
  return 0;
}

/* Wakes the trails whose threads have finished, and frees the threads that are done with. Short threads are
 * collected before an input and the others after it, so that less depends on how threads are scheduled. */
CEU_INLINE void ceu_threads_collect(bool only_short) {
  if (CEU_APP.threads == NULL) return;
  for (ceu_thread* thread = CEU_APP.threads; thread != NULL; thread = thread->next) {
    if (CEU_IS_RAISED(thread->finished) && !(only_short && CEU_IS_RAISED(thread->may_block)))
      thread->collected = 1;
  }
  ceu_join_threads();
  for (ceu_thread** link = &CEU_APP.threads; *link != NULL;) {
    ceu_thread* thread = *link;
    if (thread->collected && CEU_IS_RAISED(thread->aborted)) {
      *link = thread->next;
      CEU_THREADS_JOIN(thread->handle);
      ceu_free(thread);
    } else {
      link = &thread->next;
    }
  }
}

/* Lets the threads into their `atomic` blocks. */
CEU_INLINE void ceu_threads_yield(void) {
  if (CEU_APP.threads == NULL) return;
  CEU_THREADS_MUTEX_UNLOCK(&CEU_APP.threads_mutex);
  CEU_THREADS_SLEEP(CEU_APP.async_pending ? 1 : 100);
  CEU_THREADS_MUTEX_LOCK(&CEU_APP.threads_mutex);
}

CEU_INLINE void ceu_threads_start(void) {
#ifdef CEU_THREADS_MUTEX_INIT
  CEU_THREADS_MUTEX_INIT(&CEU_APP.threads_mutex);
#endif
  CEU_THREADS_MUTEX_LOCK(&CEU_APP.threads_mutex);
}

CEU_INLINE void ceu_threads_stop(void) {
  for (ceu_thread* thread = CEU_APP.threads; thread != NULL; thread = thread->next) ceu_thread_abort(thread);
  CEU_THREADS_MUTEX_UNLOCK(&CEU_APP.threads_mutex);
}
