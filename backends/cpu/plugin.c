/* The CPU backend's table: each primitive as one or more sweeps and tasks. */
#include "job.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* Packing costs about what it saves in this many further passes. */
enum { PASSES_WORTH_PACKING = 2 };

static lpscale_status choose_kernels(const kernel_set **chosen, lpscale_fault *fault)
{
    const kernel_set *usable[3] = {&portable_kernels};
    int count = 1;
#ifdef LPS_X86
    if (__builtin_cpu_supports("avx2")) usable[count++] = &avx2_kernels;
    if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq"))
        usable[count++] = &avx512_kernels;
#endif
    const char *forced = getenv("LPSCALE_CPU_PATH");
    for (int k = count - 1; k >= 0; k--) {
        *chosen = usable[k];
        if (!forced || !*forced || strcmp(forced, usable[k]->name) == 0) return LPSCALE_OK;
    }
    return FAULT(fault, LPSCALE_ERROR_BACKEND,
                 "LPSCALE_CPU_PATH is '%.40s'; of portable, avx2 and avx512, this processor runs "
                 "those up to %s",
                 forced, usable[count - 1]->name);
}

static lpscale_status count_devices(int *count, lpscale_fault *fault)
{
    (void)fault;
    *count = 1;
    return LPSCALE_OK;
}

static lpscale_status describe(int device, lpscale_backend_device *about, lpscale_fault *fault)
{
    (void)device;
    const kernel_set *kernels;
    TRY(choose_kernels(&kernels, fault));
    int threads = default_threads();
    snprintf(about->name, sizeof about->name, "host processor (%d thread%s, %s)", threads,
             threads == 1 ? "" : "s", kernels->name);
    about->memory = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    about->kind = LPSCALE_DEVICE_CPU;
    return LPSCALE_OK;
}

static lpscale_status open_device(int device, void **state, lpscale_fault *fault)
{
    (void)device;
    const kernel_set *kernels;
    TRY(choose_kernels(&kernels, fault));
    job *work = *state = calloc(1, sizeof *work);
    if (!work) return FAULT_NO_MEMORY(fault);
    work->kernels = kernels;
    return LPSCALE_OK;
}

static void close_device(void *state)
{
    free_buffers(state);
    free(state);
}

static void clear_findings(job *work)
{
    for (int p = 0; p < work->part_count; p++)
        work->parts[p].found = (findings){
            .largest_step = 1, .lowest_factor = 1, .highest_factor = 1, .totals.min = INFINITY};
}

/* Runs a task and draws the conclusions from what its parts found. */
static lpscale_status run_task(job *work, task *run, lpscale_fault *fault)
{
    run_parts(work, run);
    for (int p = 0; p < work->part_count; p++) {
        const findings *found = &work->parts[p].found;
        if (found->invalid) return FAULT_BAD_MATRIX(fault);
        work->has_zeros |= found->has_zeros;
        work->out_of_range |= found->lowest_factor == 0 || isinf(found->highest_factor);
        work->wild |= found->wild_entries || found->lowest_factor < 1 / TAME_FACTOR ||
                      found->highest_factor > TAME_FACTOR;
    }
    return LPSCALE_OK;
}

static lpscale_status load(void *state, const lpscale_problem *problem, lpscale_fault *fault)
{
    job *work = state;
    const lpscale_matrix *a = problem->matrix;
    side rows = {a->rows, problem->r, problem->fixed_rows, true};
    side columns = {a->columns, problem->s, problem->fixed_columns, true};
    work->problem = problem;
    work->matrix = *a;
    work->major = a->layout == LPSCALE_CSC ? columns : rows;
    work->minor = a->layout == LPSCALE_CSC ? rows : columns;
    work->tallied = LPSCALE_RULE_NONE;
    work->checked = work->counted = work->packed = work->written = work->summarized = false;
    work->wild = work->has_zeros = work->out_of_range = false;
    if (!choose_parts(work)) return FAULT_NO_MEMORY(fault);
    clear_findings(work);
    TRY(run_task(work, work->kernels->check_offsets, fault));
    divide_entries(work);
    return LPSCALE_OK;
}

static void release(void *state)
{
    ((job *)state)->problem = NULL;
}

static void fill_ones(job *work)
{
    if (work->major.all_ones || work->minor.all_ones) run_parts(work, work->kernels->fill_ones);
    work->major.all_ones = work->minor.all_ones = false;
}

/* The first sweep of any kind also checks the entries. */
static lpscale_status run_sweep(job *work, sweep now, lpscale_fault *fault)
{
    now.count |= now.scatter == LPSCALE_RULE_LOG_MEAN && !work->counted;
    now.paired = now.scatter == LPSCALE_RULE_MEAN ? !work->counted
                                                  : work->kernels->has_two_statistics(now.scatter);
    work->now = now;
    if (!reserve_for_sweep(work)) return FAULT_NO_MEMORY(fault);
    if (work->has_pieces && now.gather) TRY(run_task(work, work->kernels->tally_pieces, fault));
    if (work->has_pieces) work->kernels->settle_pieces(work);
    TRY(run_task(work, work->kernels->sweep, fault));
    work->checked = true;
    work->written |= now.write;
    if (now.gather) work->major.all_ones = false;
    if (now.gather || now.scatter || now.count) {
        work->tallied = now.scatter;
        work->tallied_in_pairs = now.paired;
    }
    if (now.summarize) {
        work->totals = work->parts[0].found.totals;
        for (int p = 1; p < work->part_count; p++)
            add_totals(&work->totals, &work->parts[p].found.totals);
        work->summarized = !now.logarithms;
    }
    return LPSCALE_OK;
}

static lpscale_status pack_if_worthwhile(job *work, const lpscale_step *step, lpscale_fault *fault)
{
    if (work->packed || step->passes_ahead < PASSES_WORTH_PACKING ||
        step->rule == LPSCALE_RULE_MEDIAN || step->summary_follows ||
        !reserve_packing(work, step->rule))
        return LPSCALE_OK;
    fill_ones(work);
    TRY(run_task(work, work->kernels->pack, fault));
    work->packed = true;
    return LPSCALE_OK;
}

/* Sorts the magnitudes into one bucket per minor line, and leaves their medians as tallies. */
static lpscale_status find_minor_medians(job *work, lpscale_fault *fault)
{
    TRY(run_sweep(work, (sweep){.count = true}, fault));
    run_parts(work, work->kernels->size_buckets);
    work->bucket_starts[0] = 0;
    for (int64_t line = 0; line < work->minor.count; line++)
        work->bucket_starts[line + 1] += work->bucket_starts[line];
    run_parts(work, work->kernels->place_buckets);
    TRY(run_sweep(work, (sweep){.bucket = true}, fault));
    run_parts(work, work->kernels->minor_medians);
    return LPSCALE_OK;
}

static lpscale_status settle_minor(job *work, sweep now, lpscale_fault *fault)
{
    work->now = now;
    TRY(run_task(work, work->kernels->settle_minor, fault));
    work->counted |= counts_lines(now.scatter);
    work->minor.all_ones = false;
    return LPSCALE_OK;
}

static lpscale_status reduce_minor(job *work, lpscale_rule rule, bool measure, lpscale_fault *fault)
{
    bool is_tallied = work->tallied == rule ||
                      (work->tallied == LPSCALE_RULE_MIN_MAX && rule == LPSCALE_RULE_MAX);
    if (rule == LPSCALE_RULE_MEDIAN)
        TRY(find_minor_medians(work, fault));
    else if (!is_tallied)
        TRY(run_sweep(work, (sweep){.scatter = rule}, fault));
    return settle_minor(work, (sweep){.scatter = rule, .measure = measure}, fault);
}

static lpscale_status reduce_major(job *work, const lpscale_step *step, bool measure,
                                   lpscale_fault *fault)
{
    sweep now = {.gather = step->rule, .measure = measure, .summarize = step->summary_follows};
    /* Writing takes the caller's arrays, which add up in another order than packed lines; and
     * asking for values must not change the factors. */
    bool has_order =
        work->packed && step->rule != LPSCALE_RULE_MAX && step->rule != LPSCALE_RULE_MIN_MAX;
    now.write =
        step->is_last && work->problem->scaled && work->checked && !work->wild && !has_order;
    if (step->next_rule != LPSCALE_RULE_MEDIAN && !now.write) now.scatter = step->next_rule;
    return run_sweep(work, now, fault);
}

static lpscale_status reduce_both(job *work, lpscale_rule rule, bool measure, lpscale_fault *fault)
{
    sweep now = {.gather = rule, .both = true, .measure = measure};
    if (rule == LPSCALE_RULE_MEDIAN)
        TRY(find_minor_medians(work, fault));
    else
        now.scatter = rule;
    TRY(run_sweep(work, now, fault));
    now.scatter = rule;
    work->tallied = LPSCALE_RULE_NONE;
    return settle_minor(work, now, fault);
}

static lpscale_status reduce(void *state, const lpscale_step *step, double *change,
                             lpscale_fault *fault)
{
    job *work = state;
    lpscale_axis major = work->matrix.layout == LPSCALE_CSC ? LPSCALE_COLUMNS : LPSCALE_ROWS;
    work->summarized = false;
    clear_findings(work);
    TRY(pack_if_worthwhile(work, step, fault));
    TRY(step->axis == LPSCALE_BOTH ? reduce_both(work, step->rule, change != NULL, fault)
        : step->axis == major      ? reduce_major(work, step, change != NULL, fault)
                                   : reduce_minor(work, step->rule, change != NULL, fault));
    if (!change) return LPSCALE_OK;
    *change = 0;
    for (int p = 0; p < work->part_count; p++)
        *change = fmax(*change, work->parts[p].found.largest_step - 1);
    return LPSCALE_OK;
}

static lpscale_status round_factors(void *state, lpscale_fault *fault)
{
    job *work = state;
    clear_findings(work);
    work->tallied = LPSCALE_RULE_NONE;
    work->summarized = false;
    return run_task(work, work->kernels->round, fault);
}

static lpscale_status summarize(void *state, int logarithms, lpscale_totals *totals,
                                lpscale_fault *fault)
{
    job *work = state;
    clear_findings(work);
    if (logarithms || !work->summarized)
        TRY(run_sweep(work, (sweep){.summarize = true, .logarithms = logarithms}, fault));
    *totals = work->totals;
    return LPSCALE_OK;
}

static lpscale_status finish(void *state, lpscale_fault *fault)
{
    job *work = state;
    fill_ones(work);
    if (work->written) return LPSCALE_OK;
    if (work->wild || !work->checked) {
        lpscale_totals totals;
        TRY(summarize(work, false, &totals, fault));
        work->out_of_range |= totals.min == 0 || isinf(totals.max);
    }
    if (work->out_of_range) return FAULT_RANGE(fault);
    return work->problem->scaled ? run_sweep(work, (sweep){.write = true}, fault) : LPSCALE_OK;
}

const lpscale_backend *lpscale_backend_entry(void)
{
    static const lpscale_backend table = {
        LPSCALE_BACKEND_VERSION,
        sizeof table,
        count_devices,
        describe,
        open_device,
        close_device,
        load,
        release,
        reduce,
        round_factors,
        summarize,
        finish,
    };
    return &table;
}
