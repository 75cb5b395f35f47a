/* The table of a GPU backend: each primitive as a few launches. */
#include "plan.h"

#include <math.h>
#include <stdlib.h>

/* A driver does not survive a fork: in the child, calls to it may never return. */
static lpscale_status check_process(lpscale_fault *fault)
{
    if (!lps_is_forked_child()) return LPSCALE_OK;
    return FAULT(
        fault, LPSCALE_ERROR_BACKEND,
        "it was in use before this process was forked; spawn the process instead, or use cpu");
}

static lpscale_status count_devices(int *count, lpscale_fault *fault)
{
    TRY(check_process(fault));
    return gpu_count(count, fault);
}

static lpscale_status open_device(int index, void **state, lpscale_fault *fault)
{
    plan *work = calloc(1, sizeof *work);
    if (!work) return FAULT_NO_MEMORY(fault);
    lpscale_status status = gpu_open(index, &work->device, &work->limits, fault);
    if (status == LPSCALE_OK)
        *state = work;
    else
        free(work);
    return status;
}

static lpscale_status enter(plan *work, lpscale_fault *fault)
{
    work->fault = fault;
    return work->status = gpu_enter(work->device, fault);
}

static lpscale_status leave(plan *work)
{
    gpu_leave(work->device);
    return work->status;
}

/* Launches return at once, so a phase that is being timed must be waited for. */
static lpscale_status wait_and_leave(plan *work)
{
    if (work->status == LPSCALE_OK && work->problem->upload_seconds)
        work->status = gpu_wait(work->device, work->fault);
    return leave(work);
}

/* A device that cannot be entered has lost its context, and the buffers with it. */
static void drop_buffers(plan *work)
{
    lpscale_fault ignored;
    if (gpu_enter(work->device, &ignored) != LPSCALE_OK) return;
    free_buffers(work);
    gpu_leave(work->device);
}

static void close_device(void *state)
{
    plan *work = state;
    if (!lps_is_forked_child()) {
        drop_buffers(work);
        gpu_close(work->device);
    }
    free(work);
}

static void describe_problem(plan *work, const lpscale_problem *problem)
{
    bool by_columns = problem->matrix->layout == LPSCALE_CSC;
    work->problem = problem;
    work->has_cutoffs = false;
    work->entries = (uint32_t)problem->entries;
    work->rows = by_columns ? &work->minor : &work->major;
    work->columns = by_columns ? &work->major : &work->minor;
    work->rows->count = (uint32_t)problem->matrix->rows;
    work->rows->fixed = problem->fixed_rows;
    work->columns->count = (uint32_t)problem->matrix->columns;
    work->columns->fixed = problem->fixed_columns;
}

static lpscale_status load(void *state, const lpscale_problem *problem, lpscale_fault *fault)
{
    plan *work = state;
    if (problem->entries > INT32_MAX)
        return FAULT(
            fault, LPSCALE_ERROR_MEMORY,
            "the matrix is too large for the device: the limit is %d entries; use the cpu backend",
            INT32_MAX);
    TRY(check_process(fault));
    describe_problem(work, problem);
    TRY(enter(work, fault));
    double start = lps_seconds_now();
    upload_matrix(work);
    if (problem->upload_seconds) *problem->upload_seconds = lps_seconds_now() - start;
    check_matrix(work);
    start_factors(work);
    if (work->entries) plan_reductions(work);
    return wait_and_leave(work);
}

/* After a failure, what was allocated for a matrix that did not fit must not crowd out the next. */
static void release(void *state)
{
    plan *work = state;
    if (work->status == LPSCALE_ERROR_MEMORY) drop_buffers(work);
    work->problem = NULL;
}

static void reduce_axis(plan *work, const lines *axis, const buffer *crossing,
                        const lpscale_step *step)
{
    const lines *other = axis == work->rows ? work->columns : work->rows;
#define AXIS                                                                                   \
    MEMORY(axis->offsets), MEMORY(axis->indices), MEMORY(axis->values), MEMORY(*crossing),     \
        MEMORY(axis->factors), MEMORY(axis->order), MEMORY(axis->table), MEMORY(work->faults), \
        COUNT(step->axis == LPSCALE_BOTH), NUMBER(work->problem->min_factor),                  \
        NUMBER(work->problem->max_factor)
    const uint32_t *table = axis->host_table, end = table[FIRST_LINE(IDLE_BIN)];
    if (step->rule == LPSCALE_RULE_MEDIAN) {
        int bin = 0;
        while (BIN_LENGTH(bin) <= RANKED_LENGTH(work->limits.group_size)) bin++;
        LAUNCH(work, rank_medians, table[FIRST_GROUP(bin)], AXIS);
        LAUNCH(work, select_medians, end - table[FIRST_LINE(bin)], AXIS,
               COUNT(table[FIRST_LINE(bin)]));
    } else {
        LAUNCH(work, reduce_lines, table[FIRST_GROUP(IDLE_BIN)], AXIS, COUNT(step->rule),
               MEMORY(axis->chunk_starts), MEMORY(work->partials), MEMORY(axis->cutoffs),
               MEMORY(other->cutoffs));
        LAUNCH(work, merge_chunks, end - table[FIRST_LINE(HUGE_BIN)], AXIS, COUNT(step->rule),
               MEMORY(axis->chunk_starts), MEMORY(work->partials), MEMORY(axis->cutoffs));
    }
#undef AXIS
}

static void reserve_totals(plan *work, uint32_t groups)
{
    reserve(work, &work->partials, (uint64_t)groups * TOTALS_SIZE, sizeof(double));
    reserve(work, &work->totals, TOTALS_SIZE, sizeof(double));
}

typedef struct {
    lpscale_totals totals;
    double other_max;
} device_totals;

static device_totals fetch_totals(plan *work, uint32_t groups)
{
    device_totals totals = {0};
    LAUNCH(work, fold_totals, 1, MEMORY(work->partials), COUNT(groups), MEMORY(work->totals));
    download(work, &totals, &work->totals, 0, sizeof totals);
    return totals;
}

static double change_of(plan *work, const lines *axis, bool in_levels)
{
    uint32_t groups = tiles_of(axis->count);
    reserve_totals(work, groups);
    LAUNCH(work, compare_factors, groups, MEMORY(axis->factors), MEMORY(axis->old_factors),
           COUNT(axis->count), COUNT(in_levels), MEMORY(work->partials));
    return fetch_totals(work, groups).totals.max;
}

static void start_cutoffs(plan *work)
{
    for (int k = 0; k < 2 && !work->has_cutoffs; k++) {
        lines *axis = k ? work->columns : work->rows;
        reserve(work, &axis->cutoffs, axis->count, sizeof(int32_t));
        LAUNCH(work, start_cutoffs, tiles_of(axis->count), MEMORY(axis->marks),
               COUNT(axis->fixed != NULL), COUNT(k), COUNT(axis->count), MEMORY(axis->cutoffs));
    }
    work->has_cutoffs = true;
}

static lpscale_status reduce(void *state, const lpscale_step *step, double *change,
                             lpscale_fault *fault)
{
    plan *work = state;
    const lines *const axes[] = {[LPSCALE_ROWS] = work->rows, [LPSCALE_COLUMNS] = work->columns};
    bool both = step->axis == LPSCALE_BOTH, in_levels = step->rule >= LPSCALE_RULE_LEVEL_MEAN;
    if (change) *change = 0;
    if (work->entries == 0) return LPSCALE_OK;
    TRY(enter(work, fault));
    if (in_levels) start_cutoffs(work);
    for (int k = LPSCALE_ROWS; k <= LPSCALE_COLUMNS; k++) {
        const lines *axis = axes[k], *other = axes[1 - k];
        if (!both && k != (int)step->axis) continue;
        if (change || (both && k == LPSCALE_ROWS))
            LAUNCH(work, copy_factors, tiles_of(axis->count), MEMORY(axis->factors),
                   COUNT(axis->count), MEMORY(axis->old_factors));
        reduce_axis(work, axis,
                    both && k == LPSCALE_COLUMNS ? &other->old_factors : &other->factors, step);
        if (change) *change = fmax(*change, change_of(work, axis, in_levels));
    }
    return wait_and_leave(work);
}

static lpscale_status round_factors(void *state, lpscale_fault *fault)
{
    plan *work = state;
    const lines *const axes[] = {work->rows, work->columns};
    TRY(enter(work, fault));
    for (int k = 0; k < 2; k++)
        LAUNCH(work, round_factors, tiles_of(axes[k]->count), MEMORY(axes[k]->factors),
               COUNT(axes[k]->count), NUMBER(work->problem->min_factor),
               NUMBER(work->problem->max_factor), MEMORY(work->faults));
    return wait_and_leave(work);
}

#define ENTRIES(work)                                                                    \
    MEMORY((work)->major.values), COUNT((work)->entries),                                \
        MEMORY(*lines_of_entries(work, (work)->rows)),                                   \
        MEMORY(*lines_of_entries(work, (work)->columns)), MEMORY((work)->rows->factors), \
        MEMORY((work)->columns->factors)

static const buffer *lines_of_entries(const plan *work, const lines *axis)
{
    return axis == &work->major ? &work->owners : &work->major.indices;
}

static lpscale_status summarize(void *state, int logarithms, lpscale_totals *totals,
                                lpscale_fault *fault)
{
    plan *work = state;
    uint32_t groups = tiles_of(work->entries);
    TRY(enter(work, fault));
    reserve_totals(work, groups);
    LAUNCH(work, summarize_entries, groups, ENTRIES(work), COUNT(logarithms),
           MEMORY(work->partials));
    *totals = fetch_totals(work, groups).totals;
    return leave(work);
}

/* The transpose has done its work, and its place takes the scaled values. */
static lpscale_status finish(void *state, lpscale_fault *fault)
{
    plan *work = state;
    const lpscale_problem *problem = work->problem;
    uint32_t faults = 0;
    TRY(enter(work, fault));
    LAUNCH(work, scale_entries, tiles_of(work->entries), ENTRIES(work), MEMORY(work->minor.values),
           MEMORY(work->faults));
    download(work, &faults, &work->faults, 0, sizeof faults);
    download(work, problem->r, &work->rows->factors, 0, work->rows->count * sizeof(double));
    download(work, problem->s, &work->columns->factors, 0, work->columns->count * sizeof(double));
    if (work->status == LPSCALE_OK && faults) work->status = FAULT_RANGE(fault);
    if (problem->scaled)
        download(work, problem->scaled, &work->minor.values, 0, work->entries * sizeof(double));
    return leave(work);
}

static lpscale_status set_factors(void *state, lpscale_axis which, const double *factors,
                                  lpscale_fault *fault)
{
    plan *work = state;
    lines *axis = which == LPSCALE_ROWS ? work->rows : work->columns;
    TRY(enter(work, fault));
    if (factors)
        upload(work, &axis->factors, factors, axis->count, sizeof *factors);
    else
        LAUNCH(work, fill_ones, tiles_of(axis->count), MEMORY(axis->factors), COUNT(axis->count));
    return leave(work);
}

static lpscale_status get_factors(void *state, lpscale_axis which, double *factors,
                                  lpscale_fault *fault)
{
    plan *work = state;
    const lines *axis = which == LPSCALE_ROWS ? work->rows : work->columns;
    TRY(enter(work, fault));
    download(work, factors, &axis->factors, 0, axis->count * sizeof *factors);
    return leave(work);
}

static device_totals survey_entries(plan *work)
{
    uint32_t groups = tiles_of(work->entries);
    reserve_totals(work, groups);
    LAUNCH(work, survey_entries, groups, ENTRIES(work), MEMORY(work->rows->cutoffs),
           MEMORY(work->columns->cutoffs), MEMORY(work->partials));
    return fetch_totals(work, groups);
}

static lpscale_status survey(void *state, lpscale_survey *found, lpscale_fault *fault)
{
    plan *work = state;
    TRY(enter(work, fault));
    start_cutoffs(work);
    device_totals moved = survey_entries(work);
    *found = (lpscale_survey){.least = (int)fmin(moved.totals.min - BEYOND_LEVELS, BEYOND_LEVELS),
                              .greatest = (int)moved.totals.max - BEYOND_LEVELS,
                              .least_steering = BEYOND_LEVELS - (int)moved.other_max,
                              .is_endangered = moved.totals.sum > 0};
    return leave(work);
}

static lpscale_status ignore_round_off(void *state, int64_t *count, lpscale_fault *fault)
{
    plan *work = state;
    const lpscale_step step = {.size = sizeof step, .rule = (lpscale_rule)LPS_RULE_CUTOFF};
    TRY(enter(work, fault));
    start_cutoffs(work);
    if (work->entries) reduce_axis(work, work->rows, &work->columns->factors, &step);
    if (work->entries) reduce_axis(work, work->columns, &work->rows->factors, &step);
    *count = (int64_t)survey_entries(work).totals.count;
    return leave(work);
}

const lpscale_backend *lpscale_backend_entry(void)
{
    static const lpscale_backend table = {
        .version = LPSCALE_BACKEND_VERSION,
        .size = sizeof table,
        .count_devices = count_devices,
        .describe = gpu_describe,
        .open = open_device,
        .close = close_device,
        .load = load,
        .release = release,
        .reduce = reduce,
        .round = round_factors,
        .summarize = summarize,
        .finish = finish,
        .set_factors = set_factors,
        .get_factors = get_factors,
        .survey = survey,
        .ignore_round_off = ignore_round_off,
    };
    return &table;
}
