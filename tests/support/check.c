#include "check.h"

#include <ftw.h>
#include <inttypes.h>
#include <limits.h>

lpscale_context *context;

static char warnings[1 << 14], folder[PATH_MAX];
static uint64_t random_state;
static struct block {
    struct block *older;
    max_align_t memory[];
} * newest;

static void keep_warning(void *unused, const char *message)
{
    (void)unused;
    size_t used = strlen(warnings);
    snprintf(warnings + used, sizeof warnings - used, "%s\n", message);
}

const char *drain_warnings(void)
{
    char *copy = memcpy(take(sizeof warnings, 1), warnings, sizeof warnings);
    warnings[0] = '\0';
    return copy;
}

int open_context(void **unused)
{
    (void)unused;
    const char *temporary = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/lpscale-test-XXXXXX", temporary ? temporary : "/tmp");
    context = lpscale_create();
    lpscale_on_warning(context, keep_warning, NULL);
    return context && mkdtemp(folder) ? 0 : -1;
}

bool backend_can_run(void)
{
    static const char *const absences[] = {"this processor runs", "no OpenCL platform",
                                           "no NVIDIA driver", "finds no GPU", "no ICD file"};
    lpscale_context *probe = lpscale_create();
    bool failed = lpscale_use_backend(probe, NULL) != LPSCALE_OK, is_absent = false;
    for (size_t k = 0; failed && k < COUNT(absences); k++)
        is_absent |= strstr(lpscale_message(probe), absences[k]) != NULL;
    if (is_absent) printf("skipped: %s\n", lpscale_message(probe));
    lpscale_destroy(probe);
    return !is_absent;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    return remove(path);
}

int close_context(void **unused)
{
    (void)unused;
    lpscale_destroy(context);
    forget_memory();
    return nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

void fail_test(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    vfprintf(stderr, format, values);
    fputc('\n', stderr);
    va_end(values);
    fail();
    abort();
}

void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part)) fail_test("'%s' is not in: %s", part, text);
}

void check_failure(lpscale_status found, lpscale_status expected, const char *text,
                   const char *file, int line)
{
    if (found != expected || !strstr(lpscale_message(context), text))
        fail_test("%s:%d: expected status %d with '%s', but got %d: %s", file, line, expected, text,
                  found, lpscale_message(context));
}

void assert_close(const char *what, const double *found, const double *expected, int64_t count,
                  double tolerance)
{
    for (int64_t k = 0; k < count; k++)
        if (found[k] != expected[k] &&
            !(isfinite(expected[k]) &&
              fabs(found[k] - expected[k]) <= tolerance * fabs(expected[k])))
            fail_test("%s[%" PRId64 "] is %.17g, expected %.17g", what, k, found[k], expected[k]);
}

/* Exactly as large as asked, so that a sanitizer sees any overrun. */
void *take(int64_t count, size_t item_size)
{
    struct block *block = calloc(1, sizeof *block + (size_t)count * item_size);
    if (!block) fail_test("out of memory");
    block->older = newest;
    newest = block;
    return block->memory;
}

void forget_memory(void)
{
    for (struct block *older; newest; newest = older) {
        older = newest->older;
        free(newest);
    }
}

const char *scratch_path(const char *name)
{
    size_t size = strlen(folder) + strlen(name) + 2;
    char *path = take((int64_t)size, 1);
    snprintf(path, size, "%s/%s", folder, name);
    return path;
}

const char *write_scratch(const char *name, const char *text)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "w");
    if (!file || fputs(text, file) < 0 || fclose(file) != 0) fail_test("cannot write %s", path);
    return path;
}

const char *read_text(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file || fseek(file, 0, SEEK_END) != 0) fail_test("cannot read %s", path);
    long size = ftell(file);
    char *text = take(size + 1, 1);
    rewind(file);
    assert_int_equal(fread(text, 1, (size_t)size, file), size);
    fclose(file);
    return text;
}

void seed_random(uint64_t seed)
{
    random_state = seed * 0x9e3779b97f4a7c15U;
}

double random_fraction(void)
{
    random_state = random_state * 6364136223846793005U + 1442695040888963407U;
    return (double)(random_state >> 11) * 0x1p-53;
}

int random_below(int limit)
{
    return (int)(random_fraction() * limit);
}
