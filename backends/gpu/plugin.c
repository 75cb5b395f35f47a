/* The table of a GPU backend. CUDA and OpenCL share this folder, and differ only in how they define
 * the functions of device.h. A call of the library flows through it like this:
 *
 *     load       load.c uploads the matrix or borrows it on the device, and queues its checks
 *     reduce     reduce.c queues one step: by atomics (extremes.c), or by bins (prepare.c)
 *     end_pass   lets the device judge convergence, and waits only if the core wants the answer
 *     finish     scales the values and vectors, waits, and lets faults.c name what was wrong
 *     release    gives the arrays back to workspace.c
 *
 * Most of them only queue work (queue.c), and so return before it is done. kernels/kernels.cu tells
 * what the device does, and defines the words that are used here. */
#include "extremes.h"
#include "faults.h"
#include "load.h"
#include "queue.h"
#include "reduce.h"
#include "totals.h"
#include "vectors.h"
#include "workspace.h"

#include <math.h>
#include <stdlib.h>

/* ---- Devices --------------------------------------------------------------------------------- */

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

static int current_device(void)
{
    return lps_is_forked_child() ? -1 : gpu_current();
}

/* Work on the device comes between these two. `leave` returns the first failure since `enter`. */
static lpscale_status enter(plan *work, lpscale_fault *fault)
{
    work->fault = fault;
    work->status = gpu_enter(work->device, work->problem.on_device, fault);
    return work->status;
}

static lpscale_status leave(plan *work)
{
    gpu_leave(work->device);
    return work->status;
}

/* A device that cannot be entered has lost its context, and our memory with it. */
static bool enter_to_free(plan *work)
{
    lpscale_fault ignored;
    if (lps_is_forked_child()) return false;
    return gpu_enter(work->device, NULL, &ignored) == LPSCALE_OK;
}

static void trim(void *state)
{
    plan *work = state;
    if (!enter_to_free(work)) return;
    free_unused_blocks(work);
    gpu_leave(work->device);
}

static void close_device(void *state)
{
    plan *work = state;
    bool was_opened = work->limits.group_size > 0;
    if (was_opened && enter_to_free(work)) {
        free_unused_blocks(work);
        free_staging_areas(work);
        for (int k = 0; k < MOST_PHASE_STARTS; k++)
            if (work->phase_starts[k].event) gpu_free_event(work->phase_starts[k].event);
        gpu_leave(work->device);
    }
    if (!lps_is_forked_child()) gpu_close(work->device);
    free(work->device);
    free(work);
}

/* Opens the device that holds `a`, or without that the one with the index. */
static lpscale_status open_where(int index, const lpscale_device_matrix *a, void **state,
                                 lpscale_fault *fault)
{
    plan *work = calloc(1, sizeof *work);
    if (!work) return FAULT_NO_MEMORY(fault);
    work->index = index;
    work->device = calloc(1, gpu_size);
    if (!work->device) {
        free(work);
        return FAULT_NO_MEMORY(fault);
    }

    lpscale_status status = gpu_open(work->device, index, a, &work->limits, fault);
    if (status != LPSCALE_OK) {
        close_device(work);
        return status;
    }
    *state = work;
    return LPSCALE_OK;
}

static lpscale_status open_device(int index, void **state, lpscale_fault *fault)
{
    return open_where(index, NULL, state, fault);
}

static lpscale_status attach(const lpscale_device_matrix *a, void **state, lpscale_fault *fault)
{
    plan *work = *state;
    TRY(check_process(fault));
    if (work && gpu_holds(work->device, a)) return LPSCALE_OK;
    if (work) close_device(work);
    *state = NULL;
    return open_where(-1, a, state, fault);
}

/* Other code in the process may reset the device between our calls. `work` stays at its address,
 * which the core holds, and stays as it is if the device cannot be opened again. */
static lpscale_status reopen_if_reset(plan *work, lpscale_fault *fault)
{
    if (!gpu_was_reset(work->device)) return LPSCALE_OK;
    void *state;
    TRY(open_device(work->index, &state, fault));

    /* Swap the contents of the two plans, and close the lost one. */
    plan *opened = state;
    plan lost = *work;
    *work = *opened;
    *opened = lost;
    close_device(opened);
    return LPSCALE_OK;
}

/* ---- A matrix -------------------------------------------------------------------------------- */

static lpscale_status load(void *state, const lpscale_problem *problem, lpscale_fault *fault)
{
    plan *work = state;
    if (problem->entries > INT32_MAX)
        return FAULT(
            fault, LPSCALE_ERROR_MEMORY,
            "the matrix is too large for the device: the limit is %d entries; use the cpu backend",
            INT32_MAX);
    TRY(check_process(fault));
    if (!problem->on_device) TRY(reopen_if_reset(work, fault)); /* else attach has checked */
    take_problem(work, problem);
    TRY(enter(work, fault));
    load_matrix(work);
    return leave(work);
}

static void release(void *state)
{
    plan *work = state;
    bool ran_out_of_memory = work->status == LPSCALE_ERROR_MEMORY;

    /* Work that a failure or a cancel left in the queue must end before the caller's arrays may. */
    lpscale_fault ignored;
    drop_downloads(work);
    if (work->is_busy && enter(work, &ignored) == LPSCALE_OK) {
        wait_for_device(work);
        leave(work);
    }

    return_arrays(work);
    work->problem.on_device = NULL;
    if (ran_out_of_memory) trim(work);
}

static lpscale_status reduce(void *state, const lpscale_step *step, double *change,
                             lpscale_fault *fault)
{
    plan *work = state;
    lpscale_step whole = whole_step(step);
    if (change) *change = 0;
    if (!is_known_rule(whole.rule))
        return FAULT(fault, LPSCALE_ERROR_UNSUPPORTED, "rule %d is unknown", whole.rule);
    if (work->entries == 0) return LPSCALE_OK;
    TRY(enter(work, fault));
    reduce_step(work, &whole, change);
    return leave(work);
}

/* The first pass that did not move has converged, and the device has skipped those after it. So the
 * passes that ran are the moving ones and that one, unless all have moved. */
static void answer_end_of_pass(plan *work, lpscale_pass_end *end)
{
    fetch_status(work);
    const uint32_t *status = work->fetched_status;
    int64_t moving_passes = most(status[MOVING_PASSES(0)], status[MOVING_PASSES(1)]);
    end->has_converged = moving_passes < work->pass;
    end->passes = (int)least(moving_passes + 1, work->pass);
}

/* The passes are counted from 0 again, so the device skips none. */
static void restart_passes(plan *work)
{
    const uint32_t zeros[2] = {0}; /* for both words of MOVING_PASSES */
    work->pass = 0;
    upload(work, work->device_status, (size_t)MOVING_PASSES(0) * WORD, zeros, sizeof zeros);
}

static lpscale_status end_pass(void *state, lpscale_pass_end *end, lpscale_fault *fault)
{
    plan *work = state;
    TRY(enter(work, fault));

    /* Without a limit on the variance, the steps have told the status whether they moved. */
    if (end->variance > 0) {
        summarize_on_device(work, false);
        LAUNCH(work, judge_variance, 1, ARRAY(work->device_status), COUNT(work->pass),
               NUMBER(end->variance), ARRAY(work->totals));
    }
    work->pass++;
    if (end->wants_answer) answer_end_of_pass(work, end);

    /* An older library's struct ends before is_last. */
    bool is_last = end->size > offsetof(lpscale_pass_end, is_last) && end->is_last;
    if (is_last || (end->wants_answer && end->has_converged)) forget_candidates(work);
    if (is_last || end->wants_answer) restart_passes(work);
    return leave(work);
}

static lpscale_status round_factors(void *state, lpscale_fault *fault)
{
    plan *work = state;
    const lines *rows = work->rows;
    const lines *columns = work->columns;
    TRY(enter(work, fault));
    forget_candidates(work);
    LAUNCH(work, round_factors, strips_of_both(work), ARRAY(rows->factors), COUNT(rows->count),
           FIXED(rows), ARRAY(columns->factors), COUNT(columns->count), FIXED(columns),
           NUMBER(work->problem.min_factor), NUMBER(work->problem.max_factor),
           ARRAY(work->device_status));
    return leave(work);
}

static lpscale_status summarize(void *state, int logarithms, lpscale_totals *totals,
                                lpscale_fault *fault)
{
    plan *work = state;
    TRY(enter(work, fault));
    summarize_on_device(work, logarithms);
    *totals = fetch_totals(work).totals;
    return leave(work);
}

static lpscale_status summarize_later(void *state, lpscale_totals *totals, lpscale_fault *fault)
{
    plan *work = state;
    TRY(enter(work, fault));
    summarize_for_later(work, totals);
    return leave(work);
}

/* ---- The finish ------------------------------------------------------------------------------ */

static void scale_entries(plan *work, const lines *source, uint32_t tasks, const void *scaled)
{
    LAUNCH(work, scale_entries, tiles_of(work->entries), ENTRIES(work, source), COUNT(tasks),
           ARRAY(scaled), COUNT(has_floats(work)));
}

/* The caller's arrays are written only after all their numbers have been checked. */
static void write_callers_arrays(plan *work, const lpscale_device_matrix *a)
{
    scale_entries(work, &work->major, CHECKS, NULL);
    if (a->program) check_vectors(work, a->program);
    if (a->scaled) scale_entries(work, &work->major, WRITES, a->scaled);
    if (a->scaled_transposed) scale_entries(work, &work->minor, WRITES, a->scaled_transposed);
    if (a->program) write_vectors(work, a->program);
}

/* An uploaded copy can be overwritten while it is checked. */
static void write_own_copy(plan *work)
{
    uint32_t tasks = CHECKS;
    if (work->problem.scaled) tasks |= WRITES;
    scale_entries(work, &work->major, tasks, work->major.values);
}

static lpscale_status finish(void *state, lpscale_fault *fault)
{
    plan *work = state;
    const lpscale_problem *problem = &work->problem;
    TRY(enter(work, fault));
    begin_phase(work, DOWNLOAD);
    if (problem->on_device)
        write_callers_arrays(work, &work->on_device);
    else
        write_own_copy(work);

    /* The status goes first, since the scaled values are delivered only if it shows no fault. */
    ask_for_status(work);
    ask_for_late_totals(work);
    if (!problem->on_device) {
        download(work, problem->r, work->rows->factors, 0, work->rows->count * sizeof(double));
        download(work, problem->s, work->columns->factors, 0,
                 work->columns->count * sizeof(double));
    }
    if (problem->scaled)
        download_results(work, problem->scaled, work->major.values, work->entries * sizeof(double));
    begin_phase(work, NO_PHASE);

    wait_for_device(work);
    explain_faults(work);
    if (work->status == LPSCALE_OK && problem->usage) {
        report_times(work, problem->usage);
        problem->usage->workspace_bytes = work->space.bytes;
    }
    return leave(work);
}

/* ---- The other primitives -------------------------------------------------------------------- */

static lpscale_status set_factors(void *state, lpscale_axis which, const double *factors,
                                  lpscale_fault *fault)
{
    plan *work = state;
    const lines *axis = lines_of(work, which);
    TRY(enter(work, fault));
    forget_candidates(work);
    if (factors) {
        upload(work, axis->factors, 0, factors, axis->count * sizeof *factors);

        /* No kernel has checked these factors, so they may be anything. */
        const uint32_t is_near_limits = true;
        upload(work, work->device_status, (size_t)IS_NEAR_LIMITS * WORD, &is_near_limits, WORD);
    } else {
        LAUNCH(work, fill_ones, strips_of(work, axis->count), ARRAY(axis->factors),
               COUNT(axis->count));
    }
    return leave(work);
}

static lpscale_status get_factors(void *state, lpscale_axis which, double *factors,
                                  lpscale_fault *fault)
{
    plan *work = state;
    const lines *axis = lines_of(work, which);
    TRY(enter(work, fault));
    download(work, factors, axis->factors, 0, axis->count * sizeof *factors);
    fetch_status(work);
    return leave(work);
}

/* Undoes totals_of_survey in kernels/survey.h. The minimum of no entries may be infinite. */
static lpscale_survey survey_of_totals(device_totals found)
{
    return (lpscale_survey){.least = (int)fmin(found.totals.min - BEYOND_LEVELS, BEYOND_LEVELS),
                            .greatest = (int)found.totals.max - BEYOND_LEVELS,
                            .least_steering = BEYOND_LEVELS - (int)found.other_max,
                            .is_endangered = found.totals.sum > 0};
}

static lpscale_status survey(void *state, lpscale_survey *found, lpscale_fault *fault)
{
    plan *work = state;
    TRY(enter(work, fault));
    device_totals totals = survey_entries(work);
    if (work->status == LPSCALE_OK) *found = survey_of_totals(totals);
    return leave(work);
}

/* A line's cutoff is found like a factor, by a rule of its own. */
static void find_cutoffs(plan *work, lpscale_axis axis)
{
    const lpscale_step step = {.axis = axis, .rule = (lpscale_rule)LPS_RULE_CUTOFF};
    reduce_step(work, &step, NULL);
}

static lpscale_status ignore_round_off(void *state, int64_t *count, lpscale_fault *fault)
{
    plan *work = state;
    TRY(enter(work, fault));
    if (work->entries > 0) {
        find_cutoffs(work, LPSCALE_ROWS);
        find_cutoffs(work, LPSCALE_COLUMNS);
    }
    double round_off_entries = survey_entries(work).totals.count;
    if (work->status == LPSCALE_OK) *count = (int64_t)round_off_entries;
    return leave(work);
}

static lpscale_status map(void *state, const lpscale_device_matrix *where,
                          const lpscale_mapping *mapping, lpscale_fault *fault)
{
    plan *work = state;

    /* As `enter`, but no matrix is loaded, so the queue is that of `where`. */
    work->fault = fault;
    work->status = gpu_enter(work->device, where, fault);
    TRY(work->status);
    map_numbers(work, mapping);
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
        .trim = trim,
        .current_device = current_device,
        .attach = attach,
        .summarize_later = summarize_later,
        .end_pass = end_pass,
        .features = LPSCALE_TAKES_VARIANTS | LPSCALE_TAKES_ALLOCATOR | LPSCALE_TAKES_PROGRAM |
                    LPSCALE_TAKES_LAST_PASS,
        .auto_version = LPSCALE_AUTO_VERSION,
        .map = map,
    };
    return &table;
}
