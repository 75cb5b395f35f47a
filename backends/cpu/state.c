/* Starts the state for a matrix, runs kernels on its parts, and keeps its factors up to date. */
#include "state.h"

#include <stdatomic.h>

/* The safe range is from the inverse of each of these up to it. */
#define SAFE_ENTRY 0x1p170
#define SAFE_FACTOR 0x1p250

/* ---- Running kernels ------------------------------------------------------------------------- */

static const kernel_result empty_result = {
    .least_entry = INFINITY,
    .lowest_factor = 1,
    .highest_factor = 1,
    .totals.min = INFINITY,
    .survey = {.least = BEYOND_LEVELS, .greatest = -BEYOND_LEVELS, .least_steering = BEYOND_LEVELS},
};

static void merge_results(kernel_result *all, const kernel_result *more)
{
    all->least_entry = lesser_of(all->least_entry, more->least_entry);
    all->greatest_entry = greater_of(all->greatest_entry, more->greatest_entry);
    all->lowest_factor = lesser_of(all->lowest_factor, more->lowest_factor);
    all->highest_factor = greater_of(all->highest_factor, more->highest_factor);
    all->largest_log = greater_of(all->largest_log, more->largest_log);
    all->largest_step = greater_of(all->largest_step, more->largest_step);
    all->most_active = greater_of(all->most_active, more->most_active);
    add_totals(&all->totals, &more->totals);
    add_totals(&all->given_totals, &more->given_totals);
    add_survey(&all->survey, &more->survey);
    all->round_off_count += more->round_off_count;
    all->invalid |= more->invalid;
    all->has_zeros |= more->has_zeros;
    all->may_have_round_off |= more->may_have_round_off;
}

typedef struct {
    kernel *run;
    const cpu_sweep *sweep;
    kernel_result *results; /* by part */
    int tasks;
} kernel_call;

/* A task is a run of parts, which all use the set of tallies that its slot names. */
static void run_parts(const void *job, task at)
{
    const kernel_call *call = job;
    const plan *parts = call->sweep->plan;
    const tally_set *tallies = &call->sweep->tallies;
    int first = at.index * parts->part_count / call->tasks;
    int end = (at.index + 1) * parts->part_count / call->tasks;
    bool is_first_in_slot = at.slot == at.index;
    for (int p = first; p < end; p++) {
        part_task self = {.index = p,
                          .part = &parts->parts[p],
                          .is_first = is_first_in_slot && p == first,
                          .result = empty_result};
        if (tallies->numbers) self.tallies = (double *)tallies->numbers + tallies->stride * at.slot;
        call->run(call->sweep, &self);
        call->results[p] = self.result;
    }
}

kernel_result lps_run_kernel(cpu_state *cpu, kernel *run, const cpu_sweep *sweep)
{
    const plan *parts = sweep->plan;
    kernel_result *results = cpu->given.results;
    if (parts != &cpu->given.plan) results = cpu->transposed.results;

    /* Each part is a task, which any thread may take. But rounded sums depend on their order, so if
     * such are scattered, each set of tallies has one task of fixed parts. */
    bool scatters_sums =
        has_trait(sweep->scatter, OF_MAGNITUDES) && !has_trait(sweep->scatter, BY_MAX);
    int tasks = scatters_sums ? parts->thread_count : parts->part_count;
    kernel_call call = {.run = run, .sweep = sweep, .results = results, .tasks = tasks};
    lps_run_tasks(&cpu->resources->team, parts->thread_count, tasks, run_parts, &call);

    for (int p = 1; p < parts->part_count; p++) merge_results(&results[0], &results[p]);
    merge_results(&cpu->seen, &results[0]);
    return results[0];
}

lpscale_status lps_run_checking_kernel(cpu_state *cpu, kernel *run, const cpu_sweep *sweep)
{
    kernel_result result = lps_run_kernel(cpu, run, sweep);
    cpu->is_checked = !result.invalid;
    return result.invalid ? LPSCALE_ERROR_MATRIX : LPSCALE_OK;
}

cpu_sweep lps_new_sweep(const cpu_state *cpu, const orientation *lines)
{
    return (cpu_sweep){.plan = &lines->plan,
                       .major = cpu->axes[lines->plan.major_axis],
                       .minor = cpu->axes[other_axis(lines->plan.major_axis)],
                       .min_factor = cpu->problem.min_factor,
                       .max_factor = cpu->problem.max_factor,
                       .fixed_columns = cpu->problem.fixed_columns,
                       .is_checked = cpu->is_checked,
                       .has_zeros = cpu->seen.has_zeros,
                       .has_round_off = cpu->has_round_off,
                       .in_safe_range = lps_is_in_safe_range(cpu),
                       .has_set_factors = cpu->has_set_factors,
                       .power = 1,
                       .pieces = lines->pieces};
}

/* ---- A new matrix ---------------------------------------------------------------------------- */

lpscale_status lps_plan_orientation(cpu_state *cpu, orientation *lines, const lpscale_matrix *a,
                                    int64_t longest, int threads)
{
    *lines = (orientation){0};
    if (!lps_make_plan(&lines->plan, a, longest, threads, &cpu->resources->space))
        return LPSCALE_ERROR_MEMORY;
    TRY_RESERVE(cpu, lines->results, lines->plan.part_count);
    TRY_RESERVE(cpu, lines->pieces, lines->plan.piece_count);
    return LPSCALE_OK;
}

typedef struct {
    const lpscale_matrix *a;
    int64_t lines;
    int shares;
    _Atomic int64_t *length_bits;
} offset_check;

/* Joins by OR the lengths of the lines and the sign bits of the offsets. The result is negative if
 * the offsets decrease, and otherwise no less than any length. */
static void check_offsets(const void *job, task at)
{
    const offset_check *check = job;
    range lines = even_share(check->lines, at.index, check->shares);
    if (check->a->offset_bytes == 4) {
        const uint32_t *offsets = check->a->offsets;
        const uint32_t sign = (uint32_t)1 << 31;
        uint32_t bits = 0;
        for (int64_t k = lines.begin; k < lines.end; k++)
            bits |= (offsets[k + 1] - offsets[k]) | (offsets[k + 1] & sign);
        *check->length_bits |= (int32_t)bits;
    } else {
        const uint64_t *offsets = check->a->offsets;
        const uint64_t sign = (uint64_t)1 << 63;
        uint64_t bits = 0;
        for (int64_t k = lines.begin; k < lines.end; k++)
            bits |= (offsets[k + 1] - offsets[k]) | (offsets[k + 1] & sign);
        *check->length_bits |= (int64_t)bits;
    }
}

static axis_state unscaled_axis(int64_t count, double *factors, const uint8_t *fixed)
{
    return (axis_state){.count = count, .factors = factors, .fixed = fixed, .all_ones = true};
}

lpscale_status lps_start_state(cpu_state *cpu, cpu_resources *resources,
                               const lpscale_problem *problem)
{
    const lpscale_matrix *a = problem->matrix;
    int wanted = problem->threads ? problem->threads : lps_default_threads();
    *cpu = (cpu_state){
        .resources = resources,
        .threads = lps_useful_threads(problem->entries, wanted),
        .axes[LPSCALE_ROWS] = unscaled_axis(a->rows, problem->r, problem->fixed_rows),
        .axes[LPSCALE_COLUMNS] = unscaled_axis(a->columns, problem->s, problem->fixed_columns),
        .seen = empty_result};
    memcpy(&cpu->problem, problem, (size_t)least((int64_t)problem->size, sizeof cpu->problem));
    resources->team.space = &resources->space;
    resources->team.usage = cpu->problem.usage;
    lps_reuse_workspace(&resources->space);

    /* The plan relies on the offsets. The entries are left to the first kernel that reads them. */
    _Atomic int64_t length_bits = 0;
    offset_check check = {.a = a,
                          .lines = a->layout == LPSCALE_CSC ? a->columns : a->rows,
                          .shares = cpu->threads,
                          .length_bits = &length_bits};
    lps_run_tasks(&resources->team, cpu->threads, cpu->threads, check_offsets, &check);
    if (length_bits < 0) return LPSCALE_ERROR_MATRIX;

    /* The plan copies the struct, of which an older library's may be shorter. */
    lpscale_matrix whole = lpscale_sparse(a->layout, a->rows, a->columns, a->offsets,
                                          a->offset_bytes, a->indices, a->index_bytes, a->values);
    return lps_plan_orientation(cpu, &cpu->given, &whole, length_bits, cpu->threads);
}

lpscale_status lps_check_all(cpu_state *cpu)
{
    if (cpu->is_checked) return LPSCALE_OK;
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    return lps_run_checking_kernel(cpu, cpu->resources->kernels->check_entries, &sweep);
}

/* ---- The factors ----------------------------------------------------------------------------- */

bool lps_is_in_safe_range(const cpu_state *cpu)
{
    const kernel_result *seen = &cpu->seen;
    bool entries_are_safe =
        seen->least_entry >= 1 / SAFE_ENTRY && seen->greatest_entry <= SAFE_ENTRY;
    bool factors_are_safe =
        seen->lowest_factor >= 1 / SAFE_FACTOR && seen->highest_factor <= SAFE_FACTOR;
    return cpu->is_checked && entries_are_safe && factors_are_safe;
}

static bool has_stale_factors(const axis_state *lines)
{
    return lines->all_ones || lines->logs_are_newer;
}

static void fill_factors(cpu_state *cpu, bool rounds)
{
    const kernel_set *kernels = cpu->resources->kernels;
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    sweep.gather = cpu->rule_of_logs;
    sweep.packed = cpu->given.logs;
    sweep.rounds = rounds;

    /* With a transposed copy, every sweep has unpacked its logarithms already. */
    if (cpu->strategy == BY_TALLIES && sweep.major.logs_are_newer)
        lps_run_kernel(cpu, kernels->unpack_logs, &sweep);
    if (rounds || has_stale_factors(&sweep.major) || has_stale_factors(&sweep.minor))
        lps_run_kernel(cpu, kernels->refresh_factors, &sweep);
    for (axis_state *lines = cpu->axes; lines < cpu->axes + 2; lines++) {
        lines->all_ones = false;
        lines->logs_are_newer = false;
    }
}

void lps_refresh_factors(cpu_state *cpu)
{
    fill_factors(cpu, false);
}

void lps_round_factors(cpu_state *cpu)
{
    fill_factors(cpu, true);
}

void lps_factors_from_logs(cpu_state *cpu)
{
    if (cpu->axes[LPSCALE_ROWS].logs_are_newer || cpu->axes[LPSCALE_COLUMNS].logs_are_newer)
        lps_refresh_factors(cpu);
}

void lps_invalidate_results(cpu_state *cpu)
{
    cpu->are_powers_of_two = false;
    cpu->is_summarized = false;
    cpu->is_written = false;
}

void lps_invalidate_all(cpu_state *cpu)
{
    lps_factors_from_logs(cpu);
    cpu->rule_of_logs = LPSCALE_RULE_NONE;
    cpu->tallied = LPSCALE_RULE_NONE;
    cpu->ruiz_passes = 0;
    lps_invalidate_results(cpu);
}
