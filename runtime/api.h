/* The interface between a program and its environment. CEU_API_VERSION is the release of the official
 * compiler whose interface it is. */

typedef void none;
#if CEU_API_VERSION == 20
typedef float real;
typedef float r32;
typedef double r64;
#endif

/* Microseconds: a duration or a residual, and what a timer has left. */
#if CEU_USES_LONG_TIMES
typedef s64 ceu_span;
#else
typedef s32 ceu_span;
#endif
#if CEU_USES_PAUSES
typedef s64 ceu_time;
#elif CEU_USES_LONG_TIMES
typedef u64 ceu_time;
#else
typedef u32 ceu_time;
#endif

#define CEU_API
#ifdef __GNUC__
/* A helper stays out of line, so that the common path around it saves no registers. */
#define CEU_HELPER static __attribute__((unused, noinline))
#define CEU_INLINE static inline __attribute__((unused))
#define CEU_FATAL __attribute__((noreturn, cold))
#define CEU_EXTENSION __extension__
#else
#define CEU_HELPER static inline
#define CEU_INLINE static inline
#define CEU_FATAL
#define CEU_EXTENSION
#endif

/* A function that is worth a call where flash counts for more than time. */
#ifdef __OPTIMIZE_SIZE__
#define CEU_SHARED CEU_HELPER
#else
#define CEU_SHARED CEU_INLINE
#endif

/* A long function. avr-gcc reaches the state in it through one pointer, unless its global pass puts an
 * address, which takes twice the bytes, into each access. */
#if defined(__AVR__) && defined(__OPTIMIZE_SIZE__) && !defined(__clang__)
#define CEU_LONG __attribute__((optimize("no-gcse")))
#else
#define CEU_LONG
#endif

/* In 0.40 each request is a macro of the environment, so a call must shrink to that macro alone. */
#if CEU_API_VERSION == 40 && defined(__GNUC__)
#define CEU_REQUEST static inline __attribute__((unused, always_inline))
#else
#define CEU_REQUEST CEU_INLINE
#endif

/* A thread's request must not spoil the answer to another's. */
#if CEU_USES_THREADS && defined(__GNUC__)
#define CEU_THREAD_LOCAL __thread
#else
#define CEU_THREAD_LOCAL
#endif

/* The C library hides `__attribute__` from tcc. */
#define CEU_PACKED __attribute((packed))
#define CEU_UNALIGNED __attribute((aligned(1)))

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

CEU_INLINE tceu_trace ceu_no_trace(void) {
  tceu_trace trace = {NULL, NULL, 0};
  return trace;
}
#define CEU_TRACE_null ceu_no_trace()
#define CEU_TRACE(lines) ceu_no_trace()

/* Where a callback leaves its answer. */
static CEU_THREAD_LOCAL tceu_callback_val ceu_callback_ret;

typedef struct tceu_evt_id_params {
  tceu_nevt id;
  void* params;
} tceu_evt_id_params;

typedef struct tceu_isr {
  void (*fun)(void*);
  void* mem;
  tceu_evt_id_params evt;
} tceu_isr;

#ifdef CEU_FEATURES_ISR_STATIC
typedef struct tceu_isr_evt {
  tceu_nevt id;
  u8 len;
  void* args;
} tceu_isr_evt;
#endif

typedef struct tceu_fault {
  const char* kind;
  const char* file;
  u32 line;
  const char* message;
} tceu_fault;

#if CEU_API_VERSION == 20
typedef tceu_callback_val tceu_callback_arg;

typedef struct tceu_callback_ret {
  bool is_handled;
  tceu_callback_arg value;
} tceu_callback_ret;

/* The environment defines it. */
tceu_callback_ret ceu_callback(int request, tceu_callback_arg first, tceu_callback_arg second);

#define CEU_START_PARAMETERS void
#define CEU_START_ARGUMENTS
#define CEU_CALL_BACK ceu_callback
#elif CEU_API_VERSION == 30
#ifdef CEU_FEATURES_TRACE
typedef int (*tceu_callback_f)(int, tceu_callback_val, tceu_callback_val, tceu_trace);
#else
typedef int (*tceu_callback_f)(int, tceu_callback_val, tceu_callback_val);
#endif

typedef struct tceu_callback {
  tceu_callback_f f;
  struct tceu_callback* nxt;
} tceu_callback;

void ceu_callback_register(tceu_callback* callback);

#define CEU_START_PARAMETERS tceu_callback *callback, int argc, char *argv[]
#define CEU_START_ARGUMENTS callback, argc, argv
#define CEU_CALL_BACK ceu_request
#else
#define CEU_START_PARAMETERS int argc, char *argv[]
#define CEU_START_ARGUMENTS argc, argv
#endif

void ceu_start(CEU_START_PARAMETERS);
void ceu_input(tceu_nevt input, void* payload);
void ceu_stop(void);
int ceu_loop(CEU_START_PARAMETERS);

/* Gives 1 if the environment has handled the request. */
CEU_REQUEST bool ceu_request(u8 request, tceu_callback_val first, tceu_callback_val second);
CEU_INLINE void ceu_log(const char* text);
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
#ifndef ceu_assert_sys
#define ceu_assert_sys(holds, message) ceu_assert(holds, message)
#endif
#define ceu_callback_assert_msg(holds, message) ceu_assert(holds, message)
#define ceu_dbg_log(message) (ceu_log(message), ceu_log("\n"))

#ifdef CEU_CALL_BACK
CEU_INLINE tceu_callback_val ceu_as_ptr(const void* pointer) {
  tceu_callback_val value = {(void*)pointer};
  return value;
}

CEU_INLINE tceu_callback_val ceu_as_num(s32 number) {
  tceu_callback_val value = {NULL};
  value.num = number;
  return value;
}

CEU_INLINE tceu_callback_val ceu_as_size(usize size) {
  tceu_callback_val value = {NULL};
  value.size = size;
  return value;
}

/* For native code to make a request. From 0.30 on, each takes a trace last. */
#define CEU_FIRST(first, ...) first
#define CEU_ASK(request, first, second) CEU_CALL_BACK(request, ceu_as_##first, ceu_as_##second)
#define ceu_callback_void_void(...) CEU_ASK(CEU_FIRST(__VA_ARGS__, 0), ptr(NULL), ptr(NULL))
#define ceu_callback_num_void(request, ...) CEU_ASK(request, num(CEU_FIRST(__VA_ARGS__, 0)), ptr(NULL))
#define ceu_callback_num_num(request, first, ...) CEU_ASK(request, num(first), num(CEU_FIRST(__VA_ARGS__, 0)))
#define ceu_callback_num_ptr(request, first, ...) CEU_ASK(request, num(first), ptr(CEU_FIRST(__VA_ARGS__, 0)))
#define ceu_callback_ptr_num(request, first, ...) CEU_ASK(request, ptr(first), num(CEU_FIRST(__VA_ARGS__, 0)))
#define ceu_callback_ptr_ptr(request, first, ...) CEU_ASK(request, ptr(first), ptr(CEU_FIRST(__VA_ARGS__, 0)))
#define ceu_callback_ptr_size(request, first, ...) \
  CEU_ASK(request, ptr(first), size(CEU_FIRST(__VA_ARGS__, 0)))
#endif
