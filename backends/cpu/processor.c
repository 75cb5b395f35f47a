#include "processor.h"

#include <stdatomic.h>

#define SAFE_ENTRY 0x1p170
#define SAFE_FACTOR 0x1p250

static const findings no_findings = {.least_entry = INFINITY,
                                     .lowest_factor = 1,
                                     .highest_factor = 1,
                                     .totals.min = INFINITY,
                                     .survey = {BEYOND_LEVELS, -BEYOND_LEVELS, BEYOND_LEVELS}};

static void merge_findings(findings *all, const findings *more)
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
    const sweep *now;
    findings *found;
    int turns;
} kernel_call;

/* A turn is a run of parts, which all use the tallies of its seat. */
static void take_turn(const void *job, turn at)
{
    const kernel_call *call = job;
    const plan *parts = call->now->plan;
    const tally_set *tallies = &call->now->tallies;
    int first = at.index * parts->part_count / call->turns;
    for (int p = first; p < (at.index + 1) * parts->part_count / call->turns; p++) {
        worker self = {p, &parts->parts[p], .is_first = p == first && at.seat == at.index,
                       no_findings};
        if (tallies->numbers) self.tallies = (double *)tallies->numbers + tallies->stride * at.seat;
        call->run(call->now, &self);
        call->found[p] = self.found;
    }
}

findings lps_run_kernel(processor *host, kernel *run, const sweep *now)
{
    const plan *parts = now->plan;
    findings *found = parts == &host->given.plan ? host->given.found : host->transposed.found;
    /* Rounded sums depend on their order, so for those each seat has one turn of fixed parts. */
    bool is_ordered = has_trait(now->scatter, OF_MAGNITUDES) && !has_trait(now->scatter, BY_MAX);
    int turns = is_ordered ? parts->thread_count : parts->part_count;
    lps_run_turns(&host->has->team, parts->thread_count, turns, take_turn,
                  &(kernel_call){run, now, found, turns});
    for (int p = 1; p < parts->part_count; p++) merge_findings(found, &found[p]);
    merge_findings(&host->seen, found);
    return *found;
}

sweep lps_new_sweep(const processor *host, const orientation *lines)
{
    return (sweep){.plan = &lines->plan,
                   .major = host->sides[lines->plan.major_axis],
                   .minor = host->sides[!lines->plan.major_axis],
                   .min_factor = host->problem.min_factor,
                   .max_factor = host->problem.max_factor,
                   .fixed_columns = host->problem.fixed_columns,
                   .is_checked = host->is_checked,
                   .has_zeros = host->seen.has_zeros,
                   .has_round_off = host->has_round_off,
                   .is_safe = lps_is_safe(host),
                   .has_set_factors = host->has_set_factors,
                   .power = 1,
                   .pieces = lines->pieces};
}

lpscale_status lps_orient(processor *host, orientation *lines, const lpscale_matrix *a,
                          int64_t longest, int threads)
{
    *lines = (orientation){0};
    if (!lps_make_plan(&lines->plan, a, longest, threads, &host->has->space))
        return LPSCALE_ERROR_MEMORY;
    TRY(RESERVE(host, lines->found, lines->plan.part_count));
    return RESERVE(host, lines->pieces, lines->plan.piece_count);
}

typedef struct {
    const lpscale_matrix *a;
    int64_t lines;
    int shares;
    _Atomic int64_t *length_bits; /* of all lines together, so negative if the offsets decrease */
} offset_check;

static void check_offsets(const void *job, turn at)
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

lpscale_status lps_start_processor(processor *host, resources *has, const lpscale_problem *problem)
{
    const lpscale_matrix *a = problem->matrix;
    int wanted = problem->threads ? problem->threads : lps_default_threads();
    *host = (processor){
        .has = has,
        .threads = lps_useful_threads(problem->entries, wanted),
        .sides[LPSCALE_ROWS] = {a->rows, problem->r, problem->fixed_rows, .all_ones = true},
        .sides[LPSCALE_COLUMNS] = {a->columns, problem->s, problem->fixed_columns,
                                   .all_ones = true},
        .seen = no_findings};
    memcpy(&host->problem, problem, (size_t)least((int64_t)problem->size, sizeof host->problem));
    has->team.space = &has->space;
    has->team.usage = host->problem.usage;
    lps_reuse_workspace(&has->space);

    _Atomic int64_t length_bits = 0;
    offset_check check = {a, a->layout == LPSCALE_CSC ? a->columns : a->rows, host->threads,
                          &length_bits};
    lps_run_turns(&has->team, host->threads, host->threads, check_offsets, &check);
    if (length_bits < 0) return LPSCALE_ERROR_MATRIX;
    lpscale_matrix whole = lpscale_sparse(a->layout, a->rows, a->columns, a->offsets,
                                          a->offset_bytes, a->indices, a->index_bytes, a->values);
    return lps_orient(host, &host->given, &whole, length_bits, host->threads);
}

bool lps_is_safe(const processor *host)
{
    const findings *seen = &host->seen;
    return host->is_checked && seen->least_entry >= 1 / SAFE_ENTRY &&
           seen->greatest_entry <= SAFE_ENTRY && seen->lowest_factor >= 1 / SAFE_FACTOR &&
           seen->highest_factor <= SAFE_FACTOR;
}

lpscale_status lps_check_all(processor *host)
{
    if (host->is_checked) return LPSCALE_OK;
    sweep now = lps_new_sweep(host, &host->given);
    host->is_checked = !lps_run_kernel(host, host->has->kernels->check_entries, &now).invalid;
    return host->is_checked ? LPSCALE_OK : LPSCALE_ERROR_MATRIX;
}

void lps_update_factors(processor *host, bool rounds)
{
    sweep now = lps_new_sweep(host, &host->given);
    now.gather = host->logs_stand_for;
    now.packed = host->given.logs;
    now.rounds = rounds;
    if (host->design == BY_TALLIES && now.major.logs_are_newer)
        lps_run_kernel(host, host->has->kernels->unpack_logs, &now);
    if (rounds || now.major.all_ones || now.minor.all_ones || now.major.logs_are_newer ||
        now.minor.logs_are_newer)
        lps_run_kernel(host, host->has->kernels->update_factors, &now);
    for (side *lines = host->sides; lines < host->sides + 2; lines++)
        lines->all_ones = lines->logs_are_newer = false;
}

void lps_forget_factors(processor *host)
{
    lps_take_powers(host);
    host->logs_stand_for = host->tallied = LPSCALE_RULE_NONE;
    host->are_powers_of_two = host->is_summarized = host->is_written = false;
}
