/* Threads are POSIX threads, unless the environment has defined these macros. */

#ifndef CEU_THREADS_T
#include <pthread.h>
#include <unistd.h>
#define CEU_THREADS_T pthread_t
#define CEU_THREADS_MUTEX_T pthread_mutex_t
#define CEU_THREADS_MUTEX_INIT(mutex) pthread_mutex_init(mutex, NULL)
#define CEU_THREADS_MUTEX_LOCK(mutex) pthread_mutex_lock(mutex)
#define CEU_THREADS_MUTEX_UNLOCK(mutex) pthread_mutex_unlock(mutex)
#define CEU_THREADS_CREATE(thread, function, argument) pthread_create(thread, NULL, function, argument)
#define CEU_THREADS_JOIN(thread) pthread_join(thread, NULL)
#define CEU_THREADS_SLEEP(microseconds) usleep(microseconds)
#define CEU_THREADS_PROTOTYPE(function, parameter) void* function(parameter)
#define CEU_THREADS_RETURN(value) return value
#endif

typedef struct ceu_thread {
  struct ceu_thread* next;
  CEU_THREADS_T handle;
  void (*body)(void* frame, struct ceu_thread* thread);
  void* frame;
  CEU_THREADS_MUTEX_T access; /* The thread holds it while it may touch the program's memory. */
  int has_access;
  int atomics;   /* How many `atomic` blocks it is inside. */
  int may_block; /* It has reached a loop, native code or `atomic`. */
  int finished;
  int collected; /* Its trail may go on. */
  int aborted;   /* No trail awaits it any more. */
} ceu_thread;
