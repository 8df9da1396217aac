/* The primitive types, and the interface between a program and its environment. */

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef void none;
#if !defined(__cplusplus) && !defined(bool) && !(defined(__STDC_VERSION__) && __STDC_VERSION__ > 201710L)
typedef unsigned char bool;
#endif
typedef unsigned char byte;
typedef unsigned int uint;
typedef size_t usize;
typedef ptrdiff_t ssize;
typedef int8_t s8;
typedef int16_t s16;
typedef int32_t s32;
typedef int64_t s64;
typedef uint8_t u8;
typedef unsigned short u16; /* As Arduino's headers have it. */
typedef uint32_t u32;
typedef uint64_t u64;
typedef float real;
typedef float r32;
typedef double r64;

/* Microseconds. */
#if CEU_USES_PAUSES
typedef s64 ceu_time;
#else
typedef u32 ceu_time;
#endif

#ifdef __GNUC__
/* A helper stays out of line, so that the common path around it saves no registers. */
#define CEU_HELPER static __attribute__((unused, noinline))
#define CEU_INLINE static inline __attribute__((unused))
#define CEU_FATAL __attribute__((noreturn, cold))
#else
#define CEU_HELPER static inline
#define CEU_INLINE static inline
#define CEU_FATAL
#endif

enum {
  CEU_CALLBACK_START,
  CEU_CALLBACK_STOP,
  CEU_CALLBACK_STEP,
  CEU_CALLBACK_ABORT,
  CEU_CALLBACK_LOG,
  CEU_CALLBACK_TERMINATING,
  CEU_CALLBACK_ASYNC_PENDING,
  CEU_CALLBACK_THREAD_TERMINATING,
  CEU_CALLBACK_ISR_ENABLE,
  CEU_CALLBACK_ISR_ATTACH,
  CEU_CALLBACK_ISR_DETACH,
  CEU_CALLBACK_ISR_EMIT,
  CEU_CALLBACK_WCLOCK_MIN,
  CEU_CALLBACK_WCLOCK_DT,
  CEU_CALLBACK_OUTPUT,
  CEU_CALLBACK_REALLOC
};

#define CEU_WCLOCK_INACTIVE ((s32)0x7fffffffL)

typedef union tceu_callback_val {
  void* ptr;
  s32 num;
  usize size;
} tceu_callback_val;

/* Environments that were written for stack traces take one more argument, which is always empty. */
typedef struct tceu_trace {
  struct tceu_trace* up;
  const char* file;
  u32 line;
} tceu_trace;

#ifdef CEU_FEATURES_TRACE
typedef int (*tceu_callback_f)(int, tceu_callback_val, tceu_callback_val, tceu_trace);
#else
typedef int (*tceu_callback_f)(int, tceu_callback_val, tceu_callback_val);
#endif

typedef struct tceu_callback {
  tceu_callback_f f;
  struct tceu_callback* nxt;
} tceu_callback;

/* Where a callback leaves its answer. */
static tceu_callback_val ceu_callback_ret;

typedef struct tceu_evt_id_params {
  tceu_nevt id;
  void* params;
} tceu_evt_id_params;

typedef struct tceu_isr {
  void (*fun)(void*);
  void* mem;
  tceu_evt_id_params evt;
} tceu_isr;

typedef struct tceu_fault {
  const char* kind;
  const char* file;
  u32 line;
  const char* message;
} tceu_fault;

void ceu_start(tceu_callback* callback, int argc, char* argv[]);
void ceu_input(tceu_nevt input, void* payload);
void ceu_stop(void);
int ceu_loop(tceu_callback* callback, int argc, char* argv[]);
void ceu_callback_register(tceu_callback* callback);

CEU_HELPER CEU_FATAL void ceu_fail_in_c(const char* kind, const char* file, u32 line, const char* message);

#ifndef ceu_assert_ex
#define ceu_assert_ex(holds, message, trace) \
  ((holds) ? (void)0 : ceu_fail_in_c("assertion", __FILE__, __LINE__, message))
#endif
#ifndef ceu_assert
#define ceu_assert(holds, message) ceu_assert_ex(holds, message, 0)
#endif
#define ceu_sys_assert(holds, message) ceu_assert(holds, message)
#define ceu_dbg_assert(holds) ceu_assert(holds, "assertion failed")
