/* The platform on Linux and on macOS. */
#include "platform.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <locale.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>
#ifdef __APPLE__
#include <mach-o/dyld.h>
#include <xlocale.h>
#else
#include <sys/auxv.h>
#endif

static bool is_forked_child;
static char library_folder[PATH_MAX];

static void note_fork(void)
{
    is_forked_child = true;
}

static const void *somewhere_in_program(void)
{
#ifdef __APPLE__
    return _dyld_get_image_header(0);
#else
    return (const void *)getauxval(AT_PHDR); /* NOLINT(performance-no-int-to-ptr) */
#endif
}

/* dladdr tells which file an address was loaded from, and any of this file's will do. */
static void find_library_folder(void)
{
    Dl_info self, program;
    if (!dladdr(library_folder, &self)) return;
    if (!dladdr(somewhere_in_program(), &program)) return;
    if (self.dli_fbase == program.dli_fbase) return; /* this code is linked into the program */

    if (realpath(self.dli_fname, library_folder))
        *strrchr(library_folder, '/') = '\0';
    else
        library_folder[0] = '\0';
}

/* The loader's path may be relative to a working directory that changes later. */
__attribute__((constructor)) static void on_loading(void)
{
    pthread_atfork(NULL, NULL, note_fork);
    find_library_folder();
}

double lps_seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool lps_is_forked_child(void)
{
    return is_forked_child;
}

static void *wait_at(void *gate)
{
    pthread_mutex_lock(gate);
    pthread_mutex_unlock(gate);
    return NULL;
}

/* Starts threads until one fails. They wait at a gate, so that all exist at once. */
int lps_startable_threads(int wanted)
{
    pthread_t *threads = malloc((size_t)wanted * sizeof *threads);
    if (!threads) return 0;

    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&gate);
    int started = 0;
    while (started < wanted) {
        if (pthread_create(&threads[started], NULL, wait_at, &gate) != 0) break;
        started++;
    }
    pthread_mutex_unlock(&gate);
    for (int k = 0; k < started; k++) pthread_join(threads[k], NULL);
    free(threads);
    return started;
}

const char *lps_trusted_variable(const char *name)
{
#ifdef __APPLE__
    return issetugid() ? NULL : getenv(name);
#else
    return secure_getenv(name);
#endif
}

uint64_t lps_physical_memory(void)
{
    return (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
}

void *lps_allocate_aligned(size_t alignment, size_t bytes)
{
    return aligned_alloc(alignment, bytes);
}

void lps_free_aligned(void *memory)
{
    free(memory);
}

void lps_prefer_huge_pages(void *memory, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    /* madvise takes only the start of a page. */
    size_t into_page = (uintptr_t)memory % (size_t)sysconf(_SC_PAGESIZE);
    madvise((char *)memory - into_page, bytes + into_page, MADV_HUGEPAGE);
#else
    (void)memory;
    (void)bytes;
#endif
}

/* Switches this thread to the C locale, and returns the one before. The C library keeps that locale
 * ready, so asking for it cannot fail. */
static locale_t enter_plain_locale(void)
{
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static void leave_plain_locale(locale_t before)
{
    locale_t plain = uselocale(before);
    freelocale(plain);
}

bool lps_read_decimal(const char *text, double *value)
{
    char *end;
    locale_t before = enter_plain_locale();
    *value = strtod(text, &end);
    leave_plain_locale(before);
    return end != text && !*end;
}

void lps_write_decimal(char *text, size_t capacity, int digits, double value)
{
    locale_t before = enter_plain_locale();
    snprintf(text, capacity, "%.*g", digits, value);
    leave_plain_locale(before);
}

const char *lps_library_folder(void)
{
    return library_folder;
}

void lps_list_folder(const char *path, void (*visit)(void *data, const char *name), void *data)
{
    DIR *listing = opendir(path);
    if (!listing) return;
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
        visit(data, entry->d_name);
    closedir(listing);
}

/* Never unloaded: a driver's idle threads would be left running in unmapped code. */
void *lps_load_symbol(const char *path, const char *name, const char **error)
{
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    if (!library) {
        *error = dlerror();
        return NULL;
    }
    *error = NULL;
    void *symbol = dlsym(library, name);
    dlclose(library);
    return symbol;
}

#ifdef __APPLE__
int lps_open_unnamed(const char *folder, int mode)
{
    (void)folder;
    (void)mode;
    return -1;
}

bool lps_name_unnamed(int descriptor, const char *path)
{
    (void)descriptor;
    (void)path;
    return false;
}

ptrdiff_t lps_write_without_signal(int descriptor, const char *bytes, size_t count)
{
    fcntl(descriptor, F_SETNOSIGPIPE, 1);
    return write(descriptor, bytes, count);
}
#else
int lps_open_unnamed(const char *folder, int mode)
{
    /* Without /proc, the file could not be given a name. */
    if (access("/proc/self/fd", X_OK) != 0) return -1;
    return open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, mode);
}

bool lps_name_unnamed(int descriptor, const char *path)
{
    char self[64];
    snprintf(self, sizeof self, "/proc/self/fd/%d", descriptor);
    return linkat(AT_FDCWD, self, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

ptrdiff_t lps_write_without_signal(int descriptor, const char *bytes, size_t count)
{
    /* Block SIGPIPE in this thread while it writes. */
    sigset_t pipe_signal, before;
    sigemptyset(&pipe_signal);
    sigaddset(&pipe_signal, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &pipe_signal, &before);
    ssize_t written = write(descriptor, bytes, count);
    int error = errno;

    /* Take the signal that may be pending now, unless the caller had blocked it too. */
    if (written != (ssize_t)count && !sigismember(&before, SIGPIPE))
        sigtimedwait(&pipe_signal, NULL, &(struct timespec){0});
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = error;
    return written;
}
#endif
