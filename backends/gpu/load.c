#include "load.h"

#include "borrow.h"
#include "queue.h"
#include "vectors.h"
#include "workspace.h"

enum {
    CHECKED_TOGETHER = 1 << 20, /* entries, while the host prepares the next ones */

    /* No entry or line uploads more than a word, a double and a mark. */
    MOST_BYTES_PER_ITEM = WORD + sizeof(double) + 1
};

void take_problem(plan *work, const lpscale_problem *problem)
{
    /* An older library's structs are shorter, and what they lack stays 0. */
    work->problem = (lpscale_problem){0};
    work->on_device = (lpscale_device_matrix){0};
    memcpy(&work->problem, problem, (size_t)least((int64_t)problem->size, sizeof work->problem));
    const lpscale_device_matrix *a = work->problem.on_device;
    if (a) memcpy(&work->on_device, a, (size_t)least((int64_t)a->size, sizeof *a));

    if (problem->matrix->layout == LPSCALE_CSC) {
        work->columns = &work->major;
        work->rows = &work->minor;
    } else {
        work->rows = &work->major;
        work->columns = &work->minor;
    }
    *work->rows = (lines){.count = (uint32_t)problem->matrix->rows, .axis = LPSCALE_ROWS};
    *work->columns = (lines){.count = (uint32_t)problem->matrix->columns, .axis = LPSCALE_COLUMNS};
    work->entries = (uint32_t)problem->entries;
    work->major.has_entries = true;
    work->minor.has_entries = work->on_device.transposed != NULL;

    /* Nothing is left of the last matrix. */
    work->partials = NULL;
    work->late_partials = NULL;
    work->selections = NULL;
    work->candidates = (candidate_lists){0};
    work->has_cutoffs = false;
    work->has_bins = false;
    work->pass = 0;
    work->phase_start_count = 0;
    work->late_count = 0;

    /* A status without faults, which load_matrix uploads. */
    for (int word = 0; word < STATUS_SIZE; word++)
        work->fetched_status[word] = word < FAULT_WORDS ? NOWHERE : 0;
}

/* ---- The caller's arrays on the device ------------------------------------------------------- */

/* How a caller's integers differ from the kernels' own. */
static uint32_t form_of(const lpscale_matrix *a, int width)
{
    uint32_t form = OWN_FORM;
    if (width != WORD) form |= IS_WIDE;
    if (a->index_base != 0) form |= COUNTS_FROM_ONE;
    return form;
}

static void borrow_entries(plan *work, lines *axis, const lpscale_matrix *a, void *scaled)
{
    gpu_memory offsets = borrow(work, "offsets", a->offsets, axis->count + 1, a->offset_bytes);
    gpu_memory indices = borrow(work, "indices", a->indices, work->entries, a->index_bytes);
    gpu_memory values = borrow(work, "values", a->values, work->entries, value_bytes(work));
    if (scaled) borrow_for_results(work, "scaled values", scaled, work->entries, value_bytes(work));

    /* Arrays in the kernels' own form are used where they lie. The others stay NULL, and so get a
     * copy in the workspace. */
    if (form_of(a, a->offset_bytes) == OWN_FORM) axis->offsets = offsets;
    if (form_of(a, a->index_bytes) == OWN_FORM) axis->indices = indices;
    if (!has_floats(work)) axis->values = values;
}

static void borrow_arrays(plan *work, const lpscale_device_matrix *a)
{
    lines *rows = work->rows;
    lines *columns = work->columns;
    rows->factors = borrow_for_results(work, "r", a->r, rows->count, sizeof(double));
    columns->factors = borrow_for_results(work, "s", a->s, columns->count, sizeof(double));
    if (a->fixed_rows)
        rows->fixed_marks = borrow(work, "fixed rows", a->fixed_rows, rows->count, 1);
    if (a->fixed_columns)
        columns->fixed_marks = borrow(work, "fixed columns", a->fixed_columns, columns->count, 1);
    borrow_entries(work, &work->major, a->matrix, a->scaled);
    if (a->transposed) borrow_entries(work, &work->minor, a->transposed, a->scaled_transposed);
    if (a->program) borrow_vectors(work, a->program);
}

/* ---- Our own arrays -------------------------------------------------------------------------- */

static const uint8_t *fixed_on_host(const plan *work, const lines *axis)
{
    return axis == work->rows ? work->problem.fixed_rows : work->problem.fixed_columns;
}

/* Adds requests for what the caller has not lent, from `next` on. Returns their end. */
static array_request *request_lines(const plan *work, lines *axis, array_request *next)
{
    /* The lengths of the arrays, which are 0 for those that are not needed. */
    uint64_t count = axis->count;
    uint64_t offsets = axis->has_entries ? count + 1 : 0;
    uint64_t entries = axis->has_entries ? work->entries : 0;
    uint64_t map_words = (uint64_t)divide_up((int64_t)entries, ENTRIES_PER_MAP_WORD);
    uint64_t marks = fixed_on_host(work, axis) ? count : 0;
    uint64_t extremes = work->limits.has_wide_atomics ? 2 * count : 0; /* maxima and minima */

    const array_request wanted[] = {
        {&axis->offsets, offsets * WORD},
        {&axis->indices, entries * WORD},
        {&axis->values, entries * sizeof(double)},
        {&axis->map, map_words * sizeof(uint64_t)},
        {&axis->factors, count * sizeof(double)},
        {&axis->fixed_marks, marks},
        {&axis->cutoffs, count * WORD},
        {&axis->extremes, extremes * sizeof(uint64_t)},
    };
    for (size_t k = 0; k < sizeof wanted / sizeof *wanted; k++) {
        bool is_lent = *wanted[k].array != NULL;
        if (!is_lent) *next++ = wanted[k];
    }
    return next;
}

static void take_own_arrays(plan *work)
{
    /* `partials` has room for the totals of each tile of entries or of lines. A tally has half that
     * size, so it also holds one for each chunk, or for each tile of both axes. */
    uint64_t tiles_of_entries = tiles_of(work->entries);
    uint64_t tiles_of_lines = tiles_of(most(work->rows->count, work->columns->count));
    uint64_t most_tiles = most((int64_t)tiles_of_entries, (int64_t)tiles_of_lines);

    array_request requests[MOST_ARRAYS];
    array_request *end = requests;
    *end++ = (array_request){&work->device_status, sizeof work->fetched_status};
    *end++ = (array_request){&work->totals, LATE_SUMMARIES * sizeof(device_totals)};
    *end++ = (array_request){&work->scalars, SCALAR_COUNT * sizeof(double)};
    *end++ = (array_request){&work->partials, most_tiles * sizeof(device_totals)};
    *end++ = (array_request){&work->late_partials,
                             LATE_SUMMARIES * tiles_of_entries * sizeof(device_totals)};
    end = request_lines(work, &work->major, end);
    end = request_lines(work, &work->minor, end);
    take_arrays(work, requests, (int)(end - requests));
}

/* ---- Copies and checks ----------------------------------------------------------------------- */

static int copy_of(const plan *work, const lines *axis)
{
    return axis == &work->major ? MAIN_COPY : TRANSPOSED_COPY;
}

/* The CHECK_PARAMETERS and the START_PARAMETERS. */
#define CHECK(work, axis, given, form, converted)                              \
    ARRAY(given), COUNT(form), ARRAY(converted), ARRAY((work)->device_status), \
        COUNT(copy_of(work, axis))
#define START(axis, count) COUNT(count), ARRAY((axis)->factors), ARRAY((axis)->extremes)

/* Checks the offsets of a copy, and builds its map. */
static void check_offsets(plan *work, const lines *axis, const void *given, uint32_t form)
{
    /* The launch for the main copy also starts the factors of all lines. */
    bool starts_factors = copy_of(work, axis) == MAIN_COPY;
    uint32_t rows = starts_factors ? work->rows->count : 0;
    uint32_t columns = starts_factors ? work->columns->count : 0;
    uint64_t longest_array = (uint64_t)most(axis->count + 1, most(rows, columns));
    LAUNCH(work, start_lines, strips_of(work, longest_array),
           CHECK(work, axis, given, form, axis->offsets), COUNT(axis->count), COUNT(work->entries),
           START(work->rows, rows), START(work->columns, columns),
           COUNT(work->limits.has_wide_atomics));

    uint64_t map_words = (uint64_t)divide_up(work->entries, ENTRIES_PER_MAP_WORD);
    LAUNCH(work, map_entries, strips_of(work, map_words), ARRAY(axis->offsets), COUNT(axis->count),
           COUNT(work->entries), ARRAY(axis->map));
}

static void check_entries(plan *work, const lines *axis, const void *indices, uint32_t form,
                          const void *values, size_t first, size_t end)
{
    bool has_two_copies = work->minor.has_entries;
    bool by_columns = axis->axis == LPSCALE_COLUMNS;
    LAUNCH(work, check_entries, tiles_of(end - first),
           CHECK(work, axis, indices, form, axis->indices), ARRAY(values), COUNT(has_floats(work)),
           ARRAY(axis->values), COUNT(first), COUNT(end), COUNT(crossing_lines(work, axis)->count),
           COUNT(has_two_copies), ARRAY(axis->offsets), ARRAY(axis->map), COUNT(axis->count),
           COUNT(by_columns));
}

/* A matrix on the host, whose integers take the kernels' own form on the way. */
static void upload_and_check(plan *work, const lpscale_matrix *a)
{
    const lines *major = &work->major;
    upload_integers(work, major->offsets, a->offsets, a->offset_bytes, 0, major->count + 1);
    check_offsets(work, major, major->offsets, OWN_FORM);
    for (size_t first = 0; first < work->entries; first += CHECKED_TOGETHER) {
        size_t end = (size_t)least((int64_t)first + CHECKED_TOGETHER, work->entries);
        upload_integers(work, major->indices, a->indices, a->index_bytes, first, end);
        upload(work, major->values, first * sizeof(double), a->values + first,
               (end - first) * sizeof(double));
        check_entries(work, major, major->indices, OWN_FORM, major->values, first, end);
    }
}

static void check_borrowed(plan *work, const lines *axis, const lpscale_matrix *a)
{
    check_offsets(work, axis, a->offsets, form_of(a, a->offset_bytes));
    check_entries(work, axis, a->indices, form_of(a, a->index_bytes), a->values, 0, work->entries);
}

/* About how many bytes will go to the device. */
static uint64_t bytes_to_upload(const plan *work)
{
    const lpscale_problem *problem = &work->problem;
    uint64_t all_lines = (uint64_t)work->rows->count + work->columns->count;
    if (!problem->on_device) return MOST_BYTES_PER_ITEM * (work->entries + all_lines);
    bool has_marks_on_host = problem->fixed_rows || problem->fixed_columns;
    return has_marks_on_host ? all_lines : 0;
}

static void upload_marks(plan *work, const lines *axis)
{
    if (axis->fixed_marks)
        upload(work, axis->fixed_marks, 0, fixed_on_host(work, axis), axis->count);
}

void load_matrix(plan *work)
{
    /* The caller's arrays come first, and the workspace has all others. */
    const lpscale_device_matrix *lent = &work->on_device;
    bool is_on_device = work->problem.on_device != NULL;
    if (is_on_device) borrow_arrays(work, lent);
    bool are_row_marks_lent = work->rows->fixed_marks != NULL;
    bool are_column_marks_lent = work->columns->fixed_marks != NULL;
    take_own_arrays(work);
    reserve_staging_areas(work, bytes_to_upload(work));

    begin_phase(work, is_on_device ? SET_UP : UPLOAD);
    upload(work, work->device_status, 0, work->fetched_status, sizeof work->fetched_status);
    if (!are_row_marks_lent) upload_marks(work, work->rows);
    if (!are_column_marks_lent) upload_marks(work, work->columns);
    if (is_on_device) {
        check_borrowed(work, &work->major, lent->matrix);
        if (lent->transposed) check_borrowed(work, &work->minor, lent->transposed);
    } else {
        upload_and_check(work, work->problem.matrix);
    }
    begin_phase(work, SET_UP);
}
