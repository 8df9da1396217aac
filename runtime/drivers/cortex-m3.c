/* A Cortex-M3 on QEMU's mps2-an385 board: the report goes out by semihosting. */

#include <stdio.h>

/* From cortex-m3.ld. */
extern char ceu_driver_bss[], ceu_driver_heap[], ceu_driver_heap_end[], ceu_driver_stack_top[];

void ceu_driver_reset(void);
int _write(int file, const char* bytes, int size);
void* _sbrk(ptrdiff_t size);
void __wrap_abort(void);

enum { CEU_SEMIHOST_WRITE = 0x04, CEU_SEMIHOST_EXIT = 0x18, CEU_SEMIHOST_FINISHED = 0x20026 };

static void ceu_driver_semihost(int operation, const void* argument) {
  register int r0 __asm__("r0") = operation;
  register const void* r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

static const byte ceu_driver_script[] = {CEU_DRIVER_SCRIPT};

static byte ceu_driver_next(void) {
  static const byte* at = ceu_driver_script;
  return *at++;
}

static void ceu_driver_put(char c) {
  static char line[128];
  static usize length;
  line[length++] = c;
  if (c != '\n' && length + 1 < sizeof line) return;
  line[length] = '\0';
  length = 0;
  ceu_driver_semihost(CEU_SEMIHOST_WRITE, line);
}

static void ceu_driver_exit(void) {
  for (;;) ceu_driver_semihost(CEU_SEMIHOST_EXIT, (const void*)CEU_SEMIHOST_FINISHED);
}

int _write(int file, const char* bytes, int size) {
  if (file == 1) ceu_driver_line('S', bytes, (usize)size);
  return size;
}

void* _sbrk(ptrdiff_t size) {
  static char* top = ceu_driver_heap;
  if (size > ceu_driver_heap_end - top) return (void*)-1;
  top += size;
  return top - size;
}

void __wrap_abort(void) { ceu_driver_end('A', NULL, 0); }

void ceu_driver_reset(void) {
  memset(ceu_driver_bss, 0, (usize)(ceu_driver_heap - ceu_driver_bss));
  setvbuf(stdout, NULL, _IONBF, 0);
  ceu_driver_run();
}

static void ceu_driver_on_fault(void) { ceu_driver_end('C', NULL, 0); }

/* Every fault that has no handler of its own becomes a hard fault. */
__attribute__((section(".vectors"), used)) static const struct {
  void* stack;
  void (*handlers[3])(void);
} ceu_driver_vectors = {ceu_driver_stack_top, {ceu_driver_reset, ceu_driver_on_fault, ceu_driver_on_fault}};
