/* The core explains a matrix on the host. One on the device is explained here, from a few of its
 * numbers, each fetched by itself. */
#include "faults.h"

#include "backends/common/program.h"
#include "queue.h"

#include <inttypes.h>
#include <math.h>

#define FAIL(work, code, ...) \
    ((work)->status = (work)->status ? (work)->status : FAULT((work)->fault, code, __VA_ARGS__))

static const char *const line_words[] = {[LPSCALE_ROWS] = "row", [LPSCALE_COLUMNS] = "column"};
static const char *const copy_words[] = {"", "in the transposed copy, "};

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

static const lpscale_matrix *copy_number(const plan *work, int copy)
{
    return copy ? work->problem.on_device->transposed : work->problem.matrix;
}

static void explain_offset(plan *work, int copy)
{
    const lpscale_matrix *a = copy_number(work, copy);
    int64_t k = work->seen[BAD_OFFSET(copy)],
            offset = integer_at(work, a->offsets, a->offset_bytes, k);
    FAIL(work, LPSCALE_ERROR_MATRIX,
         "%soffsets[%" PRId64 "] is %" PRId64 ", but the offsets must go from %d to %" PRId64
         " and never decrease",
         copy_words[copy], k + a->index_base, offset, a->index_base,
         work->problem.entries + a->index_base);
}

typedef struct {
    char text[128];
    double value;
    bool is_outside;
} entry;

/* Counts as the caller does. */
static entry find_entry(plan *work, int copy, int64_t k)
{
    const lpscale_matrix *a = copy_number(work, copy);
    bool by_rows = a->layout == LPSCALE_CSR;
    int64_t line = 0, base = a->index_base, index = integer_at(work, a->indices, a->index_bytes, k);
    for (int64_t end = by_rows ? a->rows : a->columns; end - line > 1;) {
        int64_t middle = line + (end - line) / 2;
        if (integer_at(work, a->offsets, a->offset_bytes, middle) <= k + base)
            line = middle;
        else
            end = middle;
    }
    entry found = {.is_outside = index < base || index - base >= (by_rows ? a->columns : a->rows)};
    found.value = number_at(work, a->values, k);
    snprintf(found.text, sizeof found.text,
             "%sentry %" PRId64 " (row %" PRId64 ", column %" PRId64 ")", copy_words[copy],
             k + base, by_rows ? line + base : index, by_rows ? index : line + base);
    return found;
}

static void explain_entry(plan *work, int copy)
{
    entry bad = find_entry(work, copy, work->seen[BAD_ENTRY(copy)]);
    FAIL(work, LPSCALE_ERROR_MATRIX, "%s %s", bad.text,
         bad.is_outside     ? "lies outside the matrix"
         : isnan(bad.value) ? "is NaN"
                            : "is infinite");
}

static void explain_range(plan *work)
{
    for (int axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++)
        if (work->seen[BAD_FACTOR(axis)] != NOWHERE)
            FAIL(work, LPSCALE_ERROR_RANGE,
                 "the factor of %s %" PRIu32
                 " does not fit in a double: the magnitudes are too extreme for this method",
                 line_words[axis],
                 work->seen[BAD_FACTOR(axis)] + (uint32_t)work->problem.matrix->index_base);
    if (work->status != LPSCALE_OK || work->seen[BAD_SCALED] == NOWHERE) return;
    entry lost = find_entry(work, 0, work->seen[BAD_SCALED]);
    FAIL(work, LPSCALE_ERROR_RANGE, "%s would become zero or infinite", lost.text);
}

static void explain_vectors(plan *work)
{
    for (int which = 0; which < VECTOR_COUNT; which++) {
        int64_t k = work->seen[BAD_NUMBER(which)];
        if (work->status != LPSCALE_OK || k == NOWHERE) continue;
        double given = number_at(work, vector_of(work->on_device.program, which).given, k);
        FAIL(work, status_of_number(given), "%s[%" PRId64 "] %s", name_of_vector(which),
             k + work->problem.matrix->index_base, fault_of_number(given));
    }
}

void explain_faults(plan *work)
{
    if (work->status != LPSCALE_OK || !has_any_fault(work)) return;
    if (!work->problem.on_device) {
        work->status =
            is_matrix_bad(work) ? FAULT_BAD_MATRIX(work->fault) : FAULT_RANGE(work->fault);
        return;
    }
    for (int copy = 0; copy < 2 && work->status == LPSCALE_OK; copy++) {
        if (work->seen[BAD_OFFSET(copy)] != NOWHERE)
            explain_offset(work, copy);
        else if (work->seen[BAD_ENTRY(copy)] != NOWHERE)
            explain_entry(work, copy);
    }
    if (is_matrix_bad(work))
        FAIL(work, LPSCALE_ERROR_MATRIX, "the transposed copy has other entries than the matrix");
    explain_range(work);
    explain_vectors(work);
}

void ask_for_status(plan *work)
{
    download(work, work->seen, work->words, 0, sizeof work->seen);
}

void fetch_status(plan *work)
{
    ask_for_status(work);
    wait_for_device(work);
    if (is_matrix_bad(work)) explain_faults(work);
}
