/* The primitive types. Under the official command line, the environment defines them instead. */

/* `bool` is a keyword of C23, but only a macro in the drafts that older compilers know. */
#if defined(__STDC_VERSION__) && __STDC_VERSION__ > 201710L
#include <stdbool.h>
#elif !defined(__cplusplus) && !defined(bool)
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
