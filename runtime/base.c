/* What every program needs: callbacks and faults. */

enum { CEU_RUNNING = 1 };

/* What a walk over the frames looks for: an instance to kill, or a catch. `target` is null once found. */
typedef struct ceu_lookup {
  void* target;
  bool has_result;
} ceu_lookup;

/* The type of an expression, as a variable would hold it. */
#ifdef __cplusplus
template <class ceu_type>
ceu_type ceu_decay(ceu_type);
#define CEU_TYPE_OF(...) decltype(ceu_decay(__VA_ARGS__))
#else
#define CEU_TYPE_OF(...) __typeof__(((void)0, (__VA_ARGS__)))
#endif

/* Only a deadline needs more than an `int`. */
#if CEU_USES_TIMERS
typedef s32 ceu_number;
#else
typedef int ceu_number;
#endif

CEU_REQUEST bool ceu_notify(u8 request, ceu_number number, void* pointer) {
  tceu_callback_val first = {NULL};
  tceu_callback_val second = {pointer};
  first.num = number;
  return ceu_request(request, first, second);
}

/* Hides a pointer's value from avr-gcc, which would otherwise reach each member by its address, in twice the
 * bytes. */
#ifdef __AVR__
#define CEU_KEEP_POINTER(pointer) __asm__("" : "+b"(pointer))
#else
#define CEU_KEEP_POINTER(pointer) (void)0
#endif

/* The state, for a function that reaches it often. */
CEU_INLINE tceu_app* ceu_app(void) {
  tceu_app* app = &CEU_APP;
  CEU_KEEP_POINTER(app);
  return app;
}

/* For an `emit` whose value is used. A callback may answer and yet leave the request to the older ones. */
CEU_INLINE int ceu_output_value(int output, void* payload) {
  ceu_callback_ret.num = 0;
  ceu_notify(CEU_CALLBACK_OUTPUT, output, payload);
  return (int)ceu_callback_ret.num;
}

CEU_INLINE void ceu_terminate(void) {
  CEU_APP.end_ok = 1;
  ceu_notify(CEU_CALLBACK_TERMINATING, 0, NULL);
}

CEU_INLINE void ceu_want_turn(void) {
  CEU_APP.async_pending = 1;
  ceu_notify(CEU_CALLBACK_ASYNC_PENDING, 0, NULL);
}

/* The position of an element in a ring. */
CEU_INLINE usize ceu_ring(usize start, usize index, usize capacity) {
  return index >= capacity - start ? index - (capacity - start) : start + index;
}

/* A failed check is reported by its number, so that a program has no text for it unless it asks. */
enum { CEU_OUT_OF_MEMORY = -1 };

/* The fault that the arguments of CEU_CALLBACK_ABORT stand for. */
CEU_INLINE tceu_fault ceu_fault(tceu_callback_val first, tceu_callback_val second) {
  return second.ptr != NULL ? *(tceu_fault*)second.ptr : ceu_fault_site((int)first.num);
}

/* On an AVR, text takes RAM. */
#if !defined(CEU_LOG_FAULTS) && !defined(__AVR__)
#define CEU_LOG_FAULTS 1
#endif

CEU_INLINE void ceu_log(const char* text) { ceu_notify(CEU_CALLBACK_LOG, 0, (void*)text); }

CEU_INLINE void ceu_log_fault(tceu_fault fault) {
  tceu_callback_val is_number = {NULL};
  tceu_callback_val line = {NULL};
  is_number.num = 2;
  line.num = (s32)fault.line;
  ceu_log("[");
  ceu_log(fault.file);
  ceu_log(":");
  ceu_request(CEU_CALLBACK_LOG, is_number, line);
  ceu_log("] runtime error: ");
  ceu_log(fault.kind);
  ceu_log(": ");
  ceu_log(fault.message);
  ceu_log("\n");
}

CEU_INLINE CEU_FATAL void ceu_fail(int site) {
#if CEU_LOG_FAULTS
  ceu_log_fault(ceu_fault_site(site));
#endif
  ceu_notify(CEU_CALLBACK_ABORT, site, NULL);
  abort();
}

CEU_HELPER void ceu_fail_in_c(const char* kind, const char* file, u32 line, const char* message) {
  tceu_fault fault = {kind, file, line, message};
#if CEU_LOG_FAULTS
  ceu_log_fault(fault);
#endif
  ceu_notify(CEU_CALLBACK_ABORT, 0, &fault);
  abort();
}
