/* The steps that give lines their factors, as sequences of kernels. */
#include "state.h"

/* Each thread tallies all minor lines, so their number is held to what 1.5 times the matrix's own
 * bytes can pay for. */
static int tallying_threads(const cpu_state *cpu)
{
    const plan *given = &cpu->given.plan;
    double bytes = (double)given->entries * (double)(sizeof(double) + given->matrix.index_bytes) +
                   (double)given->major_count * given->matrix.offset_bytes;
    double sets = 1.5 * bytes / (2 * sizeof(double) * ((double)given->minor_count + 1));
    if (sets < 2) return 1;
    return (int)least(cpu->threads, most(2, (int64_t)(0.4 * sets)));
}

/* Medians cannot be merged, and powers are too rare to be worth kernels that scatter them. */
static bool can_be_tallied(const lpscale_step *step)
{
    return step->rule != LPSCALE_RULE_MEDIAN && step->alpha_minus_one == 0;
}

/* The costs are nanoseconds, as measured on two cores. Each thread's tallies cross the memory in
 * every pass, so more threads make that slower; the copy is made once, by all of them. */
lpscale_status lps_choose_strategy(cpu_state *cpu, const lpscale_step *step)
{
    if (cpu->strategy != UNDECIDED) return LPSCALE_OK;
    const double pass = has_trait(step->rule, CENTRES) ? 0.6 : 1.2, merge = 0.2, copy = 8.0;
    const plan given = cpu->given.plan;
    int threads = tallying_threads(cpu), passes = step->passes_ahead + 1;
    double entries = (double)given.entries;
    double by_tallies = passes * (pass * entries / threads + merge * threads * given.minor_count);
    double by_transpose = (copy + passes * pass) * entries / cpu->threads;
    cpu->strategy = can_be_tallied(step) && by_tallies <= by_transpose ? BY_TALLIES : BY_TRANSPOSE;
    if (cpu->strategy == BY_TRANSPOSE || threads == given.thread_count) return LPSCALE_OK;
    return lps_plan_orientation(cpu, &cpu->given, &given.matrix, given.longest, threads);
}

/* Whether a minor line's fine logarithms might add up to more than a tally can hold. */
static bool may_overflow_tallies(const kernel_result *seen)
{
    double entry = fmax(-log2(seen->least_entry), log2(seen->greatest_entry)) + 1;
    return seen->most_active * (entry / LOG_UNIT + seen->largest_log) >= 0x1p63;
}

static const step_kernels *kernels_for(const cpu_state *cpu, const cpu_sweep *sweep)
{
    const kernel_set *kernels = cpu->resources->kernels;
    return has_trait(rule_of(sweep), CENTRES) ? &kernels->of_logs : &kernels->of_magnitudes;
}

static void note_new_factors(axis_state *lines, lpscale_rule rule)
{
    if (has_trait(rule, CENTRES))
        lines->logs_are_newer = true;
    else
        lines->all_ones = false;
}

/* Gives a sweep the memory for what it is to do. */
static lpscale_status reserve_for_sweep(cpu_state *cpu, orientation *lines, cpu_sweep *sweep)
{
    bool centres = has_trait(rule_of(sweep), CENTRES),
         selects = sweep->gather == LPSCALE_RULE_MEDIAN;
    bool needs_originals = sweep->scaled || sweep->summarize || selects || sweep->power != 1 ||
                           sweep->candidate_use == KEEPS_MAXIMA;
    sweep->packed = centres ? lines->logs : needs_originals ? NULL : lines->magnitudes;
    if (selects) TRY(RESERVE(cpu, lines->selection, lines->plan.entries));
    sweep->selection = lines->selection;
    if (!sweep->scatter) return LPSCALE_OK;
    bool counts = counts_nonzeros(sweep->scatter) && !cpu->has_nonzeros;
    bool paired = counts || (!centres && has_trait(sweep->scatter, USES_B));
    if (counts) TRY(RESERVE(cpu, cpu->tallies.nonzeros, whole_groups(sweep->minor.count)));
    TRY(lps_reserve_tallies(cpu, paired));
    sweep->tallies = cpu->tallies;
    return LPSCALE_OK;
}

/* The first sweep of any kind also checks the entries. */
static lpscale_status run_sweep(cpu_state *cpu, orientation *lines, cpu_sweep sweep,
                                double *largest_step)
{
    const step_kernels *kernels = kernels_for(cpu, &sweep);
    TRY(reserve_for_sweep(cpu, lines, &sweep));
    double step = 0;
    if (lines->plan.piece_count) {
        if (sweep.gather && lps_run_kernel(cpu, kernels->tally_pieces, &sweep).invalid)
            return LPSCALE_ERROR_MATRIX;
        step = lps_run_kernel(cpu, kernels->update_split_lines, &sweep).largest_step;
    }
    kernel_result result = lps_run_kernel(cpu, kernels->sweep_lines, &sweep);
    if (result.invalid) return LPSCALE_ERROR_MATRIX;
    if (has_trait(sweep.gather, CENTRES) && cpu->strategy == BY_TRANSPOSE)
        lps_run_kernel(cpu, cpu->resources->kernels->unpack_logs, &sweep);

    cpu->is_checked = true;
    cpu->is_written |= sweep.scaled != NULL;
    if (sweep.gather) note_new_factors(&cpu->axes[lines->plan.major_axis], sweep.gather);
    if (lines == &cpu->given && (sweep.gather || sweep.scatter))
        cpu->tallied = sweep.both ? LPSCALE_RULE_NONE : sweep.scatter;
    if (sweep.summarize) {
        cpu->totals = result.totals;
        cpu->is_summarized = !sweep.logarithms;
    }
    if (sweep.summarize_given)
        *cpu->pending_before =
            (lpscale_totals){result.totals.count, cpu->seen.least_entry, cpu->seen.greatest_entry,
                             result.given_totals.sum, result.given_totals.sum_of_squares};
    if (largest_step) *largest_step = fmax(*largest_step, fmax(step, result.largest_step));
    return LPSCALE_OK;
}

static cpu_sweep gathering_sweep(const cpu_state *cpu, const orientation *lines,
                                 const lpscale_step *step, bool measure)
{
    cpu_sweep sweep = lps_new_sweep(cpu, lines);
    sweep.gather = step->rule;
    sweep.both = step->axis == LPSCALE_BOTH;
    sweep.measure = measure;
    sweep.limit = step->limit;
    sweep.power = power_for(step, lines->plan.major_axis);
    return sweep;
}

/* While a line's entries are in the cache, they also serve what the hints say will follow. */
static lpscale_status reduce_major(cpu_state *cpu, const lpscale_step *step, double *largest_step)
{
    cpu_sweep sweep = gathering_sweep(cpu, &cpu->given, step, largest_step);
    bool can_scatter = step->next_rule == step->rule;
    if (!has_trait(step->rule, CENTRES)) {
        /* Writing takes the caller's arrays, which add up in another order than packed lines; and
         * asking for values must not change the factors. */
        bool has_order = cpu->given.magnitudes && !has_trait(step->rule, BY_MAX);
        if (step->is_last && sweep.is_safe && !has_order && !cpu->pending_before)
            sweep.scaled = cpu->problem.scaled;
        sweep.summarize = step->summary_follows;
        can_scatter = has_trait(step->next_rule, OF_MAGNITUDES) && !sweep.scaled;
    }
    if (can_scatter && cpu->strategy == BY_TALLIES) sweep.scatter = step->next_rule;
    return run_sweep(cpu, &cpu->given, sweep, largest_step);
}

static lpscale_status reduce_by_tallies(cpu_state *cpu, const lpscale_step *step,
                                        double *largest_step)
{
    lpscale_rule rule = step->rule;
    cpu_sweep sweep = gathering_sweep(cpu, &cpu->given, step, largest_step);
    sweep.scatter = rule;
    sweep.candidate_use = cpu->candidate_use;
    sweep.candidates = &cpu->candidates;
    if (!sweep.both) sweep.gather = LPSCALE_RULE_NONE;
    bool is_tallied =
        cpu->tallied == rule || (cpu->tallied == LPSCALE_RULE_MIN_MAX && rule == LPSCALE_RULE_MAX);
    bool adds_zeros =
        has_trait(rule, CENTRES) && sweep.major.all_ones && !sweep.major.logs_are_newer;
    bool needs_sweep = sweep.both || !(is_tallied || adds_zeros);
    if (needs_sweep) TRY(run_sweep(cpu, &cpu->given, sweep, largest_step));

    sweep.tallies = cpu->tallies;
    if (!needs_sweep && adds_zeros) sweep.tallies.numbers = NULL;
    kernel_result result = lps_run_kernel(cpu, kernels_for(cpu, &sweep)->update_minor, &sweep);
    cpu->has_nonzeros |= counts_nonzeros(rule);
    note_new_factors(&cpu->axes[!cpu->given.plan.major_axis], rule);
    if (largest_step) *largest_step = fmax(*largest_step, result.largest_step);
    return LPSCALE_OK;
}

/* The factors or their logarithms, which take eight bytes too. Those include the spare lines. */
static void copy_major(const cpu_sweep *sweep, part_task *self)
{
    bool centres = has_trait(sweep->gather, CENTRES);
    const char *from = centres ? (char *)sweep->major.logs : (char *)sweep->major.factors;
    int64_t count = centres ? whole_groups(sweep->major.count) + GROUP_WIDTH : sweep->major.count;
    range bytes = share_of(sweep, self, 8 * count);
    memcpy((char *)sweep->old_major + bytes.begin, from + bytes.begin,
           (size_t)(bytes.end - bytes.begin));
}

static lpscale_status reduce_by_transpose(cpu_state *cpu, const lpscale_step *step,
                                          double *largest_step)
{
    orientation *copy = &cpu->transposed;
    if (!copy->plan.parts) TRY(lps_transpose(cpu));
    TRY(lps_pack(cpu, copy, step));
    if (step->axis != LPSCALE_BOTH)
        return run_sweep(cpu, copy, gathering_sweep(cpu, copy, step, largest_step), largest_step);

    /* The copy's lines go first, and must leave the old factors for the given lines to see. */
    if (!has_trait(step->rule, CENTRES)) lps_refresh_factors(cpu, false);
    cpu_sweep first = gathering_sweep(cpu, copy, step, largest_step),
              second = gathering_sweep(cpu, &cpu->given, step, largest_step);
    TRY(RESERVE(cpu, cpu->old_factors, whole_groups(first.major.count) + GROUP_WIDTH));
    first.old_major = cpu->old_factors;
    lps_run_kernel(cpu, copy_major, &first);
    second.minor.factors = cpu->old_factors;
    second.minor.logs = first.old_major;
    TRY(run_sweep(cpu, copy, first, largest_step));
    return run_sweep(cpu, &cpu->given, second, largest_step);
}

lpscale_status lps_reduce(cpu_state *cpu, const lpscale_step *step, double *largest_step)
{
    TRY(lps_choose_strategy(cpu, step));
    if (cpu->rule_of_logs && !has_trait(step->rule, CENTRES)) lps_forget_factors(cpu);
    if (!lps_plan_candidates(cpu, step)) TRY(lps_pack(cpu, &cpu->given, step));
    cpu->are_powers_of_two = cpu->is_summarized = cpu->is_written = false;
    if (cpu->strategy == BY_TALLIES && step->rule == LPSCALE_RULE_LOG_MEAN &&
        may_overflow_tallies(&cpu->seen)) {
        lps_convert_logs(cpu); /* which unpacks the logs */
        cpu->strategy = BY_TRANSPOSE;
    }
    if (step->axis == cpu->given.plan.major_axis) return reduce_major(cpu, step, largest_step);
    if (cpu->strategy == BY_TALLIES && can_be_tallied(step))
        return reduce_by_tallies(cpu, step, largest_step);
    return reduce_by_transpose(cpu, step, largest_step);
}

lpscale_status lps_summarize(cpu_state *cpu, bool logarithms)
{
    if (cpu->is_summarized && !logarithms) return LPSCALE_OK;
    lps_convert_logs(cpu);
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    sweep.summarize = true;
    sweep.logarithms = logarithms;
    return run_sweep(cpu, &cpu->given, sweep, NULL);
}

lpscale_status lps_write_scaled(cpu_state *cpu)
{
    lps_refresh_factors(cpu, false);
    if (cpu->is_written) return LPSCALE_OK;
    if (!lps_is_safe(cpu)) {
        TRY(lps_summarize(cpu, false));
        if (cpu->totals.min == 0 || isinf(cpu->totals.max) || cpu->seen.lowest_factor == 0 ||
            isinf(cpu->seen.highest_factor))
            return LPSCALE_ERROR_RANGE;
    }
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    sweep.scaled = cpu->problem.scaled;
    sweep.summarize = sweep.logarithms = sweep.summarize_given = cpu->pending_before != NULL;
    if (sweep.scaled || sweep.summarize) TRY(run_sweep(cpu, &cpu->given, sweep, NULL));
    if (cpu->pending_after) *cpu->pending_after = cpu->totals;
    return LPSCALE_OK;
}
