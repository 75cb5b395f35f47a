#include "state.h"

#include <stdatomic.h>

#define SAFE_ENTRY 0x1p170
#define SAFE_FACTOR 0x1p250

static const kernel_result empty_result = {
    .least_entry = INFINITY,
    .lowest_factor = 1,
    .highest_factor = 1,
    .totals.min = INFINITY,
    .survey = {BEYOND_LEVELS, -BEYOND_LEVELS, BEYOND_LEVELS}};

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
    all->round_off += more->round_off;
    all->invalid |= more->invalid;
    all->has_zeros |= more->has_zeros;
    all->may_have_round_off |= more->may_have_round_off;
}

typedef struct {
    kernel *run;
    const cpu_sweep *sweep;
    kernel_result *result;
    int tasks;
} kernel_call;

/* A task is a run of parts, which all use the tallies of its slot. */
static void run_parts(const void *job, task at)
{
    const kernel_call *call = job;
    const plan *parts = call->sweep->plan;
    const tally_set *tallies = &call->sweep->tallies;
    int first = at.index * parts->part_count / call->tasks;
    for (int p = first; p < (at.index + 1) * parts->part_count / call->tasks; p++) {
        part_task self = {p, &parts->parts[p], .is_first = p == first && at.slot == at.index,
                          empty_result};
        if (tallies->numbers) self.tallies = (double *)tallies->numbers + tallies->stride * at.slot;
        call->run(call->sweep, &self);
        call->result[p] = self.result;
    }
}

kernel_result lps_run_kernel(cpu_state *cpu, kernel *run, const cpu_sweep *sweep)
{
    const plan *parts = sweep->plan;
    kernel_result *result = parts == &cpu->given.plan ? cpu->given.result : cpu->transposed.result;
    /* Rounded sums depend on their order, so for those each slot has one task of fixed parts. */
    bool is_ordered =
        has_trait(sweep->scatter, OF_MAGNITUDES) && !has_trait(sweep->scatter, BY_MAX);
    int tasks = is_ordered ? parts->thread_count : parts->part_count;
    lps_run_tasks(&cpu->resources->team, parts->thread_count, tasks, run_parts,
                  &(kernel_call){run, sweep, result, tasks});
    for (int p = 1; p < parts->part_count; p++) merge_results(result, &result[p]);
    merge_results(&cpu->seen, result);
    return *result;
}

cpu_sweep lps_new_sweep(const cpu_state *cpu, const orientation *lines)
{
    return (cpu_sweep){.plan = &lines->plan,
                       .major = cpu->axes[lines->plan.major_axis],
                       .minor = cpu->axes[!lines->plan.major_axis],
                       .min_factor = cpu->problem.min_factor,
                       .max_factor = cpu->problem.max_factor,
                       .fixed_columns = cpu->problem.fixed_columns,
                       .is_checked = cpu->is_checked,
                       .has_zeros = cpu->seen.has_zeros,
                       .has_round_off = cpu->has_round_off,
                       .is_safe = lps_is_safe(cpu),
                       .has_set_factors = cpu->has_set_factors,
                       .power = 1,
                       .pieces = lines->pieces};
}

lpscale_status lps_plan_orientation(cpu_state *cpu, orientation *lines, const lpscale_matrix *a,
                                    int64_t longest, int threads)
{
    *lines = (orientation){0};
    if (!lps_make_plan(&lines->plan, a, longest, threads, &cpu->resources->space))
        return LPSCALE_ERROR_MEMORY;
    TRY(RESERVE(cpu, lines->result, lines->plan.part_count));
    return RESERVE(cpu, lines->pieces, lines->plan.piece_count);
}

typedef struct {
    const lpscale_matrix *a;
    int64_t lines;
    int shares;
    _Atomic int64_t *length_bits; /* of all lines together, so negative if the offsets decrease */
} offset_check;

static void check_offsets(const void *job, task at)
{
    const offset_check *check = job;
    const uint32_t *narrow = check->a->offsets;
    const uint64_t *wide = check->a->offsets;
    range lines = even_share(check->lines, at.index, check->shares);
    uint32_t narrow_bits = 0;
    uint64_t bits = 0;
    if (check->a->offset_bytes == 4)
        for (int64_t k = lines.begin; k < lines.end; k++)
            narrow_bits |= (narrow[k + 1] - narrow[k]) | (narrow[k + 1] & ~(UINT32_MAX >> 1));
    else
        for (int64_t k = lines.begin; k < lines.end; k++)
            bits |= (wide[k + 1] - wide[k]) | (wide[k + 1] & ~(UINT64_MAX >> 1));
    *check->length_bits |= (int64_t)bits | (int32_t)narrow_bits;
}

lpscale_status lps_start_state(cpu_state *cpu, cpu_resources *resources,
                               const lpscale_problem *problem)
{
    const lpscale_matrix *a = problem->matrix;
    int wanted = problem->threads ? problem->threads : lps_default_threads();
    *cpu = (cpu_state){
        .resources = resources,
        .threads = lps_useful_threads(problem->entries, wanted),
        .axes[LPSCALE_ROWS] = {a->rows, problem->r, problem->fixed_rows, .all_ones = true},
        .axes[LPSCALE_COLUMNS] = {a->columns, problem->s, problem->fixed_columns, .all_ones = true},
        .seen = empty_result};
    memcpy(&cpu->problem, problem, (size_t)least((int64_t)problem->size, sizeof cpu->problem));
    resources->team.space = &resources->space;
    resources->team.usage = cpu->problem.usage;
    lps_reuse_workspace(&resources->space);

    _Atomic int64_t length_bits = 0;
    offset_check check = {a, a->layout == LPSCALE_CSC ? a->columns : a->rows, cpu->threads,
                          &length_bits};
    lps_run_tasks(&resources->team, cpu->threads, cpu->threads, check_offsets, &check);
    if (length_bits < 0) return LPSCALE_ERROR_MATRIX;
    lpscale_matrix whole = lpscale_sparse(a->layout, a->rows, a->columns, a->offsets,
                                          a->offset_bytes, a->indices, a->index_bytes, a->values);
    return lps_plan_orientation(cpu, &cpu->given, &whole, length_bits, cpu->threads);
}

bool lps_is_safe(const cpu_state *cpu)
{
    const kernel_result *seen = &cpu->seen;
    return cpu->is_checked && seen->least_entry >= 1 / SAFE_ENTRY &&
           seen->greatest_entry <= SAFE_ENTRY && seen->lowest_factor >= 1 / SAFE_FACTOR &&
           seen->highest_factor <= SAFE_FACTOR;
}

lpscale_status lps_check_all(cpu_state *cpu)
{
    if (cpu->is_checked) return LPSCALE_OK;
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    cpu->is_checked = !lps_run_kernel(cpu, cpu->resources->kernels->check_entries, &sweep).invalid;
    return cpu->is_checked ? LPSCALE_OK : LPSCALE_ERROR_MATRIX;
}

void lps_refresh_factors(cpu_state *cpu, bool rounds)
{
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    sweep.gather = cpu->rule_of_logs;
    sweep.packed = cpu->given.logs;
    sweep.rounds = rounds;
    if (cpu->strategy == BY_TALLIES && sweep.major.logs_are_newer)
        lps_run_kernel(cpu, cpu->resources->kernels->unpack_logs, &sweep);
    if (rounds || sweep.major.all_ones || sweep.minor.all_ones || sweep.major.logs_are_newer ||
        sweep.minor.logs_are_newer)
        lps_run_kernel(cpu, cpu->resources->kernels->refresh_factors, &sweep);
    for (axis_state *lines = cpu->axes; lines < cpu->axes + 2; lines++)
        lines->all_ones = lines->logs_are_newer = false;
}

void lps_forget_factors(cpu_state *cpu)
{
    lps_convert_logs(cpu);
    cpu->rule_of_logs = cpu->tallied = LPSCALE_RULE_NONE;
    cpu->ruiz_passes = 0;
    cpu->are_powers_of_two = cpu->is_summarized = cpu->is_written = false;
}
