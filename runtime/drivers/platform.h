/* Between driver.c, which follows the program in one file, and a platform. The platform is compiled apart, so
 * that its headers never meet the program's macros and names. */

unsigned char ceu_driver_next(void);
void ceu_driver_put(char);
__attribute__((__noreturn__)) void ceu_driver_exit(void);

/* From driver.c. A line is a letter, and so many bytes. */
void ceu_driver_line(char, const void*, unsigned);
__attribute__((__noreturn__)) void ceu_driver_end(char, const void*, unsigned);
__attribute__((__noreturn__)) void ceu_driver_run(void);
