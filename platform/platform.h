/* What the core asks of the operating system: a port of it is another file beside this one. Models
 * and `solve` also use POSIX directly, for files, threads and processes. */
#ifndef LPS_PLATFORM_H
#define LPS_PLATFORM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* ---- The process ----------------------------------------------------------------------------- */

/* On a clock that never goes back, from an arbitrary start. */
double lps_seconds_now(void);

/* Whether the process was forked after this library or plugin was loaded. */
bool lps_is_forked_child(void);

/* How many of `wanted` further threads the system lets the process start just now. */
int lps_startable_threads(int wanted);

/* NULL if the variable is unset, or if the process has privileges that its user lacks. */
const char *lps_trusted_variable(const char *name);

/* In bytes. */
uint64_t lps_physical_memory(void);

/* The size must be a multiple of the alignment. NULL when memory is out. */
void *lps_allocate_aligned(size_t alignment, size_t bytes);
void lps_free_aligned(void *memory);

/* A hint for a large block that is about to be filled. */
void lps_prefer_huge_pages(void *memory, size_t bytes);

/* ---- Numbers, whatever the locale ------------------------------------------------------------ */

/* False unless the whole text is a number. */
bool lps_read_decimal(const char *text, double *value);

/* As %g with so many digits. */
void lps_write_decimal(char *text, size_t capacity, int digits, double value);

/* ---- Shared libraries ------------------------------------------------------------------------ */

#ifdef _WIN32
#define LPS_LIBRARY_SUFFIX ".dll"
#define LPS_PATH_SEPARATOR ';'
#else
#define LPS_LIBRARY_SUFFIX ".so"
#define LPS_PATH_SEPARATOR ':'
#endif

/* The folder of the shared library that holds this code; "" if it is linked into a program. */
const char *lps_library_folder(void);

/* Visits the name of each entry. A folder that cannot be read has none. */
void lps_list_folder(const char *path, void (*visit)(void *data, const char *name), void *data);

/* Loads a library for good, and finds a symbol. `*error` is NULL if the library did load. */
void *lps_load_symbol(const char *path, const char *name, const char **error);

/* ---- Files, which the core does not need ----------------------------------------------------- */

/* A descriptor for a new file that has no name yet, or -1 where the system cannot make one. */
int lps_open_unnamed(const char *folder, int mode);

/* Gives such a file its name, which must not exist yet. */
bool lps_name_unnamed(int descriptor, const char *path);

/* Like write, but a closed pipe is an error and not the end of the process. */
ptrdiff_t lps_write_without_signal(int descriptor, const char *bytes, size_t count);

#endif
