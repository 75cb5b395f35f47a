#include "load.h"

#include "buffers.h"
#include "queue.h"

enum { CHECKED_TOGETHER = 1 << 20 }; /* entries, while the host prepares the next ones */

static void start_problem(plan *work, const lpscale_problem *problem)
{
    bool by_columns = problem->matrix->layout == LPSCALE_CSC;
    lines *rows = by_columns ? &work->minor : &work->major,
          *columns = by_columns ? &work->major : &work->minor;
    if (problem->entries != work->entries || problem->matrix->rows != rows->count ||
        problem->matrix->columns != columns->count)
        free_buffers(work);
    work->has_cutoffs = work->has_bins = work->is_range_checked = false;
    work->phase_start_count = work->late_count = 0;
    work->problem = (lpscale_problem){0};
    memcpy(&work->problem, problem, (size_t)least((int64_t)problem->size, sizeof work->problem));
    work->entries = (uint32_t)problem->entries;
    work->rows = rows;
    work->columns = columns;
    rows->axis = LPSCALE_ROWS;
    rows->count = (uint32_t)problem->matrix->rows;
    columns->axis = LPSCALE_COLUMNS;
    columns->count = (uint32_t)problem->matrix->columns;
    work->major.has_entries = true;
    work->minor.has_entries = work->problem.on_device && work->problem.on_device->transposed;
    for (int word = 0; word < STATUS_SIZE; word++)
        work->seen[word] = word < CHECKSUM(0) ? NOWHERE : 0;
}

static void take_lines(plan *work, lines *axis)
{
    const lpscale_device_matrix *a = work->problem.on_device;
    bool is_rows = axis == work->rows;
    const uint8_t *fixed = is_rows ? work->problem.fixed_rows : work->problem.fixed_columns;
    const void *fixed_there = !a ? NULL : is_rows ? a->fixed_rows : a->fixed_columns;
    axis->has_fixed = fixed || fixed_there;
    if (fixed_there) {
        borrow(work, &axis->marks, "fixed lines", fixed_there, axis->count, 1);
    } else if (fixed) {
        reserve(work, &axis->marks, axis->count, 1);
        upload(work, &axis->marks, 0, fixed, axis->count);
    }
    if (a) {
        const char *name = is_rows ? "r" : "s";
        const void *factors = is_rows ? a->r : a->s;
        check_result(work, name, factors, axis->count);
        borrow(work, &axis->factors, name, factors, axis->count, sizeof(double));
    } else {
        reserve(work, &axis->factors, axis->count, sizeof(double));
    }
    if (work->limits.has_wide_atomics)
        reserve(work, &axis->extremes, axis->count, 2 * sizeof(uint64_t));
}

/* The CHECK_PARAMETERS and the START_PARAMETERS. */
#define CHECK(work, axis, given, form, integers)                        \
    ARRAY(given), COUNT(form), MEMORY(integers), MEMORY((work)->words), \
        COUNT((axis) == &(work)->minor)
#define START(axis, count) COUNT(count), MEMORY((axis)->factors), MEMORY((axis)->extremes)

static void check_offsets(plan *work, const lines *axis, const void *given, uint32_t form)
{
    bool is_copy = axis == &work->minor;
    uint32_t rows = is_copy ? 0 : work->rows->count, columns = is_copy ? 0 : work->columns->count;
    LAUNCH(work, start_lines, tiles_of((uint64_t)most(axis->count + 1, most(rows, columns))),
           CHECK(work, axis, given, form, axis->offsets), COUNT(axis->count), COUNT(work->entries),
           START(work->rows, rows), START(work->columns, columns),
           COUNT(work->limits.has_wide_atomics));
}

static void check_entries(plan *work, const lines *axis, const void *given, uint32_t form,
                          size_t first, size_t end)
{
    LAUNCH(work, check_entries, tiles_of(end - first),
           CHECK(work, axis, given, form, axis->indices), MEMORY(axis->values), COUNT(first),
           COUNT(end), COUNT(crossing_lines(work, axis)->count), COUNT(work->minor.has_entries),
           MEMORY(axis->offsets), COUNT(axis->count), COUNT(axis->axis));
}

static void upload_entries(plan *work, const lpscale_matrix *a)
{
    lines *major = &work->major;
    reserve(work, &major->offsets, major->count + 1, WORD);
    reserve(work, &major->indices, work->entries, WORD);
    reserve(work, &major->values, work->entries, sizeof(double));
    upload_integers(work, &major->offsets, a->offsets, a->offset_bytes, 0, major->count + 1);
    check_offsets(work, major, major->offsets.memory, 0);
    for (size_t first = 0, end; first < work->entries; first = end) {
        end = (size_t)least((int64_t)first + CHECKED_TOGETHER, work->entries);
        upload_integers(work, &major->indices, a->indices, a->index_bytes, first, end);
        upload(work, &major->values, first * sizeof(double), a->values + first,
               (end - first) * sizeof(double));
        check_entries(work, major, major->indices.memory, 0, first, end);
    }
}

/* Returns their form. Only words that count from 0 are used where they lie. */
static uint32_t take_integers(plan *work, buffer *space, const char *name, const void *array,
                              uint64_t count, int width, int base)
{
    uint32_t form = (width == WORD ? 0 : IS_WIDE) | (base ? COUNTS_FROM_ONE : 0);
    borrow(work, space, name, array, count, (size_t)width);
    if (form) free_buffer(work, space);
    if (form) reserve(work, space, count, WORD);
    return form;
}

static void borrow_entries(plan *work, lines *axis, const lpscale_matrix *a, const void *scaled)
{
    uint32_t offset_form = take_integers(work, &axis->offsets, "offsets", a->offsets,
                                         axis->count + 1, a->offset_bytes, a->index_base),
             index_form = take_integers(work, &axis->indices, "indices", a->indices, work->entries,
                                        a->index_bytes, a->index_base);
    borrow(work, &axis->values, "values", a->values, work->entries, sizeof(double));
    if (scaled) check_result(work, "scaled values", scaled, work->entries);
    check_offsets(work, axis, a->offsets, offset_form);
    check_entries(work, axis, a->indices, index_form, 0, work->entries);
}

void load_matrix(plan *work, const lpscale_problem *problem)
{
    start_problem(work, problem);
    const lpscale_device_matrix *a = work->problem.on_device;
    uint64_t lines_in_all = (uint64_t)work->rows->count + work->columns->count;
    reserve_staging_areas(work, a ? (problem->fixed_rows || problem->fixed_columns) * lines_in_all
                                  : 13 * (work->entries + lines_in_all));
    begin_phase(work, a ? SET_UP : UPLOAD);
    reserve(work, &work->words, STATUS_SIZE, WORD);
    upload(work, &work->words, 0, work->seen, sizeof work->seen);
    take_lines(work, work->rows);
    take_lines(work, work->columns);
    if (a)
        borrow_entries(work, &work->major, a->matrix, a->scaled);
    else
        upload_entries(work, problem->matrix);
    if (a && a->transposed) borrow_entries(work, &work->minor, a->transposed, a->scaled_transposed);
    begin_phase(work, SET_UP);
}
