/* The host: the script and the report are the files that the arguments name. */

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

static FILE* ceu_driver_script;
static FILE* ceu_driver_report;

unsigned char ceu_driver_next(void) { return (unsigned char)getc(ceu_driver_script); }

void ceu_driver_put(char c) { putc(c, ceu_driver_report); }

void ceu_driver_exit(void) { exit(0); }

static void ceu_driver_on_abort(int number) {
  (void)number;
  ceu_driver_line('A', NULL, 0);
  _Exit(0);
}

int main(int argc, char* argv[]) {
  ceu_driver_script = argc == 3 ? fopen(argv[1], "rb") : NULL;
  ceu_driver_report = argc == 3 ? fopen(argv[2], "w") : NULL;
  if (ceu_driver_script == NULL || ceu_driver_report == NULL) abort();
  /* What came before a crash must not be lost. */
  setvbuf(ceu_driver_report, NULL, _IOLBF, BUFSIZ);
  setvbuf(stdout, NULL, _IONBF, 0);
  signal(SIGABRT, ceu_driver_on_abort);
  ceu_driver_run();
}
