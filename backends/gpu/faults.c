/* The core explains a matrix on the host. One on the device is explained here, from a few of its
 * numbers, each fetched by itself. */
#include "faults.h"

#include "backends/common/program.h"
#include "queue.h"

#include <inttypes.h>
#include <math.h>

/* An earlier failure stays, such as that of fetching a number. */
#define FAIL(work, code, ...)                                         \
    do {                                                              \
        if ((work)->status == LPSCALE_OK)                             \
            (work)->status = FAULT((work)->fault, code, __VA_ARGS__); \
    } while (0)

static const char *const line_words[] = {[LPSCALE_ROWS] = "row", [LPSCALE_COLUMNS] = "column"};
static const char *const copy_words[] = {
    [MAIN_COPY] = "", [TRANSPOSED_COPY] = "in the transposed copy, "};

static int64_t integer_at(plan *work, const void *array, int width, int64_t k)
{
    union {
        int32_t narrow;
        int64_t wide;
    } number = {.wide = 0};
    download(work, &number, (gpu_memory)array, (size_t)(k * width), (size_t)width);
    wait_for_device(work);
    return width == WORD ? number.narrow : number.wide;
}

static double number_at(plan *work, const void *array, int64_t k)
{
    union {
        float narrow;
        double wide;
    } number = {.wide = 0};
    size_t bytes = value_bytes(work);
    download(work, &number, (gpu_memory)array, (size_t)k * bytes, bytes);
    wait_for_device(work);
    return has_floats(work) ? number.narrow : number.wide;
}

static const lpscale_matrix *matrix_of_copy(const plan *work, int copy)
{
    return copy == MAIN_COPY ? work->problem.matrix : work->problem.on_device->transposed;
}

static void explain_offset(plan *work, int copy)
{
    const lpscale_matrix *a = matrix_of_copy(work, copy);
    int64_t k = work->fetched_status[BAD_OFFSET(copy)];
    int64_t offset = integer_at(work, a->offsets, a->offset_bytes, k);
    FAIL(work, LPSCALE_ERROR_MATRIX,
         "%soffsets[%" PRId64 "] is %" PRId64 ", but the offsets must go from %d to %" PRId64
         " and never decrease",
         copy_words[copy], k + a->index_base, offset, a->index_base,
         work->problem.entries + a->index_base);
}

typedef struct {
    char text[128]; /* such as "entry 4 (row 1, column 2)" */
    double value;
    bool is_outside; /* its index is out of range */
} entry;

/* The line of entry k, by a binary search in the offsets. Both count from 0. */
static int64_t line_of_entry(plan *work, const lpscale_matrix *a, int64_t k)
{
    int64_t begin = 0;
    int64_t end = a->layout == LPSCALE_CSR ? a->rows : a->columns;
    while (end - begin > 1) {
        int64_t middle = begin + (end - begin) / 2;
        if (integer_at(work, a->offsets, a->offset_bytes, middle) <= k + a->index_base)
            begin = middle;
        else
            end = middle;
    }
    return begin;
}

/* k counts from 0, and the text counts as the caller does. */
static entry find_entry(plan *work, int copy, int64_t k)
{
    const lpscale_matrix *a = matrix_of_copy(work, copy);
    int64_t base = a->index_base;
    int64_t index = integer_at(work, a->indices, a->index_bytes, k);
    int64_t line = line_of_entry(work, a, k) + base;

    bool by_rows = a->layout == LPSCALE_CSR;
    int64_t row = by_rows ? line : index;
    int64_t column = by_rows ? index : line;
    int64_t crossing_count = by_rows ? a->columns : a->rows;
    entry found = {.value = number_at(work, a->values, k),
                   .is_outside = index < base || index - base >= crossing_count};
    snprintf(found.text, sizeof found.text,
             "%sentry %" PRId64 " (row %" PRId64 ", column %" PRId64 ")", copy_words[copy],
             k + base, row, column);
    return found;
}

static const char *flaw_of_entry(const entry *bad)
{
    if (bad->is_outside) return "lies outside the matrix";
    return isnan(bad->value) ? "is NaN" : "is infinite";
}

static void explain_entry(plan *work, int copy)
{
    entry bad = find_entry(work, copy, work->fetched_status[BAD_ENTRY(copy)]);
    FAIL(work, LPSCALE_ERROR_MATRIX, "%s %s", bad.text, flaw_of_entry(&bad));
}

static void explain_matrix(plan *work)
{
    for (int copy = MAIN_COPY; copy <= TRANSPOSED_COPY; copy++) {
        if (work->fetched_status[BAD_OFFSET(copy)] != NOWHERE) {
            explain_offset(work, copy);
            return;
        }
        if (work->fetched_status[BAD_ENTRY(copy)] != NOWHERE) {
            explain_entry(work, copy);
            return;
        }
    }

    /* Each copy is valid by itself, so their checksums differ. */
    FAIL(work, LPSCALE_ERROR_MATRIX, "the transposed copy has other entries than the matrix");
}

static void explain_range(plan *work)
{
    for (int axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        uint32_t line = work->fetched_status[BAD_FACTOR(axis)];
        if (line == NOWHERE) continue;
        FAIL(work, LPSCALE_ERROR_RANGE,
             "the factor of %s %" PRIu32
             " does not fit in a double: the magnitudes are too extreme for this method",
             line_words[axis], line + (uint32_t)work->problem.matrix->index_base);
        return;
    }

    uint32_t k = work->fetched_status[BAD_SCALED];
    if (k == NOWHERE) return;
    entry lost = find_entry(work, MAIN_COPY, k);
    FAIL(work, LPSCALE_ERROR_RANGE, "%s would become zero or infinite", lost.text);
}

static void explain_vectors(plan *work)
{
    for (int which = 0; which < VECTOR_COUNT; which++) {
        int64_t k = work->fetched_status[BAD_NUMBER(which)];
        if (k == NOWHERE) continue;
        double given = number_at(work, vector_of(work->on_device.program, which).given, k);
        FAIL(work, status_of_number(given), "%s[%" PRId64 "] %s", name_of_vector(which),
             k + work->problem.matrix->index_base, fault_of_number(given));
        return;
    }
}

void explain_faults(plan *work)
{
    if (work->status != LPSCALE_OK || !has_any_fault(work)) return;
    if (!work->problem.on_device) {
        if (is_matrix_bad(work))
            work->status = FAULT_BAD_MATRIX(work->fault);
        else
            work->status = FAULT_RANGE(work->fault);
        return;
    }

    /* Only the first fault is named, since it may be the cause of the later ones. */
    if (is_matrix_bad(work)) explain_matrix(work);
    if (work->status == LPSCALE_OK) explain_range(work);
    if (work->status == LPSCALE_OK) explain_vectors(work);
}

void ask_for_status(plan *work)
{
    download(work, work->fetched_status, work->device_status, 0, sizeof work->fetched_status);
}

void fetch_status(plan *work)
{
    ask_for_status(work);
    wait_for_device(work);
    if (is_matrix_bad(work)) explain_faults(work);
}
