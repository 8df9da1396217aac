/* A Cortex-M3 on QEMU's mps2-an385 board: the report goes out by semihosting. */

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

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

static const unsigned char ceu_driver_script[] = {CEU_DRIVER_SCRIPT};

unsigned char ceu_driver_next(void) {
  static const unsigned char* at = ceu_driver_script;
  return *at++;
}

void ceu_driver_put(char c) {
  static char line[128];
  static size_t length;
  line[length++] = c;
  if (c != '\n' && length + 1 < sizeof line) return;
  line[length] = '\0';
  length = 0;
  ceu_driver_semihost(CEU_SEMIHOST_WRITE, line);
}

void ceu_driver_exit(void) {
  for (;;) ceu_driver_semihost(CEU_SEMIHOST_EXIT, (const void*)CEU_SEMIHOST_FINISHED);
}

int _write(int file, const char* bytes, int size) {
  if (file == 1) ceu_driver_line('S', bytes, (size_t)size);
  return size;
}

void* _sbrk(ptrdiff_t size) {
  static char* top = ceu_driver_heap;
  if (size > ceu_driver_heap_end - top) return (void*)-1;
  top += size;
  return top - size;
}

void __wrap_abort(void) { ceu_driver_end('A', NULL, 0); }

/* Forbids the 256 MiB below the stack, which the board would otherwise let a program write to. */
static void ceu_driver_guard_stack(void) {
  volatile uint32_t* mpu = (volatile uint32_t*)0xe000ed90;
  mpu[3] = 0x10000000 | 0x10; /* The base of region 0. */
  mpu[4] = 27 << 1 | 1;       /* Its size, with no access. */
  mpu[1] = 5;                 /* On, and all else as by default. */
}

void ceu_driver_reset(void) {
  ceu_driver_guard_stack();
  memset(ceu_driver_bss, 0, (size_t)(ceu_driver_heap - ceu_driver_bss));
  setvbuf(stdout, NULL, _IONBF, 0);
  ceu_driver_run();
}

__attribute__((used)) static void ceu_driver_report_fault(size_t stack) {
  ceu_driver_end(stack < 0x20000000 ? 'M' : 'C', NULL, 0);
}

/* The stack may be what faulted, so the report gets a fresh one. */
__attribute__((naked)) static void ceu_driver_on_fault(void) {
  __asm__("mov r0, sp; ldr r1, =ceu_driver_stack_top; mov sp, r1; b ceu_driver_report_fault; .ltorg");
}

/* Every fault that has no handler of its own becomes a hard fault. */
__attribute__((section(".vectors"), used)) static const struct {
  void* stack;
  void (*handlers[3])(void);
} ceu_driver_vectors = {ceu_driver_stack_top, {ceu_driver_reset, ceu_driver_on_fault, ceu_driver_on_fault}};
