#include "load.h"

#include "borrow.h"
#include "queue.h"
#include "vectors.h"
#include "workspace.h"

enum { CHECKED_TOGETHER = 1 << 20 }; /* entries, while the host prepares the next ones */

void take_problem(plan *work, const lpscale_problem *problem)
{
    work->problem = (lpscale_problem){0};
    work->on_device = (lpscale_device_matrix){0};
    memcpy(&work->problem, problem, (size_t)least((int64_t)problem->size, sizeof work->problem));
    const lpscale_device_matrix *a = work->problem.on_device;
    if (a) memcpy(&work->on_device, a, (size_t)least((int64_t)a->size, sizeof *a));

    bool by_columns = problem->matrix->layout == LPSCALE_CSC;
    work->entries = (uint32_t)problem->entries;
    work->rows = by_columns ? &work->minor : &work->major;
    work->columns = by_columns ? &work->major : &work->minor;
    *work->rows = (lines){(uint32_t)problem->matrix->rows, LPSCALE_ROWS};
    *work->columns = (lines){(uint32_t)problem->matrix->columns, LPSCALE_COLUMNS};
    work->major.has_entries = true;
    work->minor.has_entries = work->on_device.transposed != NULL;
    work->partials = work->late_partials = work->selections = NULL;
    work->candidates = (candidate_lists){0};
    work->has_cutoffs = work->has_bins = false;
    work->pass = 0;
    work->phase_start_count = work->late_count = 0;
    for (int word = 0; word < STATUS_SIZE; word++)
        work->seen[word] = word < FAULT_WORDS ? NOWHERE : 0;
}

/* ---- The caller's arrays on the device ------------------------------------------------------- */

/* How a caller's integers differ from the kernels' own: 0 if they can be used where they lie. */
static uint32_t form_of(const lpscale_matrix *a, int width)
{
    return (width == WORD ? 0 : IS_WIDE) | (a->index_base ? COUNTS_FROM_ONE : 0);
}

static void borrow_entries(plan *work, lines *axis, const lpscale_matrix *a, void *scaled)
{
    gpu_memory offsets = borrow(work, "offsets", a->offsets, axis->count + 1, a->offset_bytes),
               indices = borrow(work, "indices", a->indices, work->entries, a->index_bytes);
    if (!form_of(a, a->offset_bytes)) axis->offsets = offsets;
    if (!form_of(a, a->index_bytes)) axis->indices = indices;
    gpu_memory values = borrow(work, "values", a->values, work->entries, value_bytes(work));
    if (!has_floats(work)) axis->values = values;
    if (scaled) borrow_for_results(work, "scaled values", scaled, work->entries, value_bytes(work));
}

static void borrow_arrays(plan *work, const lpscale_device_matrix *a)
{
    lines *rows = work->rows, *columns = work->columns;
    rows->factors = borrow_for_results(work, "r", a->r, rows->count, sizeof(double));
    columns->factors = borrow_for_results(work, "s", a->s, columns->count, sizeof(double));
    if (a->fixed_rows) rows->marks = borrow(work, "fixed rows", a->fixed_rows, rows->count, 1);
    if (a->fixed_columns)
        columns->marks = borrow(work, "fixed columns", a->fixed_columns, columns->count, 1);
    borrow_entries(work, &work->major, a->matrix, a->scaled);
    if (a->transposed) borrow_entries(work, &work->minor, a->transposed, a->scaled_transposed);
    if (a->program) borrow_vectors(work, a->program);
}

/* ---- Our own arrays -------------------------------------------------------------------------- */

static const uint8_t *fixed_on_host(const plan *work, const lines *axis)
{
    return axis == work->rows ? work->problem.fixed_rows : work->problem.fixed_columns;
}

/* Asks for what the caller has not lent. Returns the end of the requests. */
static array_request *request_lines(const plan *work, lines *axis, array_request *next)
{
    uint64_t count = axis->count, entries = axis->has_entries ? work->entries : 0;
    const array_request wanted[] = {
        {&axis->offsets, axis->has_entries ? (count + 1) * WORD : 0},
        {&axis->indices, entries * WORD},
        {&axis->values, entries * sizeof(double)},
        {&axis->map, (uint64_t)divide_up((int64_t)entries, MAPPED) * sizeof(uint64_t)},
        {&axis->factors, count * sizeof(double)},
        {&axis->marks, fixed_on_host(work, axis) ? count : 0},
        {&axis->cutoffs, count * WORD},
        {&axis->extremes, work->limits.has_wide_atomics ? count * 2 * sizeof(uint64_t) : 0}};
    for (size_t k = 0; k < sizeof wanted / sizeof *wanted; k++)
        if (!*wanted[k].array) *next++ = wanted[k];
    return next;
}

/* A group leaves its partial result for a tile of entries or of lines, or for a chunk. */
static void take_own_arrays(plan *work)
{
    uint64_t tiles = tiles_of(work->entries),
             groups = most((int64_t)tiles, tiles_of(most(work->rows->count, work->columns->count)));
    array_request requests[MOST_ARRAYS] = {
        {&work->words, sizeof work->seen},
        {&work->totals, 2 * sizeof(device_totals)},
        {&work->scalars, 2 * sizeof(double)},
        {&work->partials, groups * sizeof(device_totals)},
        {&work->late_partials, 2 * tiles * sizeof(device_totals)}};
    array_request *end = request_lines(work, &work->major, requests + 5);
    end = request_lines(work, &work->minor, end);
    take_arrays(work, requests, (int)(end - requests));
}

/* ---- Copies and checks ----------------------------------------------------------------------- */

/* The CHECK_PARAMETERS and the START_PARAMETERS. */
#define CHECK(work, axis, given, form, integers)                      \
    ARRAY(given), COUNT(form), ARRAY(integers), ARRAY((work)->words), \
        COUNT((axis) == &(work)->minor)
#define START(axis, count) COUNT(count), ARRAY((axis)->factors), ARRAY((axis)->extremes)

static void check_offsets(plan *work, const lines *axis, const void *given, uint32_t form)
{
    bool is_copy = axis == &work->minor;
    uint32_t rows = is_copy ? 0 : work->rows->count, columns = is_copy ? 0 : work->columns->count;
    LAUNCH(work, start_lines, strips_of(work, (uint64_t)most(axis->count + 1, most(rows, columns))),
           CHECK(work, axis, given, form, axis->offsets), COUNT(axis->count), COUNT(work->entries),
           START(work->rows, rows), START(work->columns, columns),
           COUNT(work->limits.has_wide_atomics));
    LAUNCH(work, map_entries, strips_of(work, (uint64_t)divide_up(work->entries, MAPPED)),
           ARRAY(axis->offsets), COUNT(axis->count), COUNT(work->entries), ARRAY(axis->map));
}

static void check_entries(plan *work, const lines *axis, const void *indices, uint32_t form,
                          const void *values, size_t first, size_t end)
{
    LAUNCH(work, check_entries, tiles_of(end - first),
           CHECK(work, axis, indices, form, axis->indices), ARRAY(values), COUNT(has_floats(work)),
           ARRAY(axis->values), COUNT(first), COUNT(end), COUNT(crossing_lines(work, axis)->count),
           COUNT(work->minor.has_entries), ARRAY(axis->offsets), ARRAY(axis->map),
           COUNT(axis->count), COUNT(axis->axis));
}

static void upload_entries(plan *work, const lpscale_matrix *a)
{
    const lines *major = &work->major;
    upload_integers(work, major->offsets, a->offsets, a->offset_bytes, 0, major->count + 1);
    check_offsets(work, major, major->offsets, 0);
    for (size_t first = 0, end; first < work->entries; first = end) {
        end = (size_t)least((int64_t)first + CHECKED_TOGETHER, work->entries);
        upload_integers(work, major->indices, a->indices, a->index_bytes, first, end);
        upload(work, major->values, first * sizeof(double), a->values + first,
               (end - first) * sizeof(double));
        check_entries(work, major, major->indices, 0, major->values, first, end);
    }
}

static void check_borrowed(plan *work, const lines *axis, const lpscale_matrix *a)
{
    check_offsets(work, axis, a->offsets, form_of(a, a->offset_bytes));
    check_entries(work, axis, a->indices, form_of(a, a->index_bytes), a->values, 0, work->entries);
}

void load_matrix(plan *work)
{
    const lpscale_problem *problem = &work->problem;
    const lpscale_device_matrix *a = problem->on_device ? &work->on_device : NULL;
    if (a) borrow_arrays(work, a);
    bool are_marks_lent[] = {work->rows->marks != NULL, work->columns->marks != NULL};
    take_own_arrays(work);

    uint64_t lines_in_all = (uint64_t)work->rows->count + work->columns->count;
    reserve_staging_areas(work, a ? (problem->fixed_rows || problem->fixed_columns) * lines_in_all
                                  : 13 * (work->entries + lines_in_all));
    begin_phase(work, a ? SET_UP : UPLOAD);
    upload(work, work->words, 0, work->seen, sizeof work->seen);
    for (lpscale_axis k = LPSCALE_ROWS; k <= LPSCALE_COLUMNS; k++) {
        const lines *axis = lines_of(work, k);
        if (axis->marks && !are_marks_lent[k])
            upload(work, axis->marks, 0, fixed_on_host(work, axis), axis->count);
    }
    if (a)
        check_borrowed(work, &work->major, a->matrix);
    else
        upload_entries(work, problem->matrix);
    if (a && a->transposed) check_borrowed(work, &work->minor, a->transposed);
    begin_phase(work, SET_UP);
}
