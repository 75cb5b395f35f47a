/* The steps that give lines their factors, as sequences of kernels. kernels.h says what it is
 * to tally, to gather and to scatter. */
#include "state.h"

/* ---- Tallies or a transposed copy ------------------------------------------------------------ */

/* Each thread tallies all minor lines, so memory limits their number. A second thread is allowed if
 * two sets of tallies take at most 1.5 times the matrix's own bytes. More are allowed while their
 * sets take at most 0.4 of that budget. */
static int tallying_threads(const cpu_state *cpu)
{
    const double budget_per_byte = 1.5;
    const double budget_for_many = 0.4;
    const plan *given = &cpu->given.plan;
    double matrix_bytes =
        (double)given->entries * (double)(sizeof(double) + given->matrix.index_bytes) +
        (double)given->major_count * given->matrix.offset_bytes;
    double set_bytes = 2 * sizeof(double) * ((double)given->minor_count + 1);
    double sets = budget_per_byte * matrix_bytes / set_bytes;
    if (sets < 2) return 1;
    return (int)least(cpu->threads, most(2, (int64_t)(budget_for_many * sets)));
}

/* Medians cannot be merged, and powers are too rare to be worth kernels that scatter them. */
static bool can_be_tallied(const lpscale_step *step)
{
    return step->rule != LPSCALE_RULE_MEDIAN && step->alpha_minus_one == 0;
}

/* Each thread's tallies cross the memory in every pass, so more threads make that slower. The copy
 * is made once, by all threads. */
static bool are_tallies_faster(const cpu_state *cpu, const lpscale_step *step, int threads)
{
    /* Nanoseconds, as measured on two cores. */
    const double pass_per_entry = has_trait(step->rule, CENTRES) ? 0.6 : 1.2;
    const double merge_per_tally = 0.2;
    const double copy_per_entry = 8.0;

    const plan *given = &cpu->given.plan;
    int passes = step->passes_ahead + 1;
    double entries = (double)given->entries;
    double merging = merge_per_tally * threads * given->minor_count;
    double by_tallies = passes * (pass_per_entry * entries / threads + merging);
    double by_transpose = (copy_per_entry + passes * pass_per_entry) * entries / cpu->threads;
    return by_tallies <= by_transpose;
}

lpscale_status lps_choose_strategy(cpu_state *cpu, const lpscale_step *step)
{
    if (cpu->strategy != UNDECIDED) return LPSCALE_OK;
    int threads = tallying_threads(cpu);
    if (!can_be_tallied(step) || !are_tallies_faster(cpu, step, threads)) {
        cpu->strategy = BY_TRANSPOSE;
        return LPSCALE_OK;
    }

    /* If fewer threads can have tallies than the plan is for, it is made again. */
    cpu->strategy = BY_TALLIES;
    const plan old = cpu->given.plan;
    if (threads == old.thread_count) return LPSCALE_OK;
    return lps_plan_orientation(cpu, &cpu->given, &old.matrix, old.longest, threads);
}

/* Whether a minor line's fine logarithms might add up to more than 64 bits can hold. Each term is
 * log |a| + the log of a factor. */
static bool may_overflow_tallies(const kernel_result *seen)
{
    double largest_entry_log = fmax(-log2(seen->least_entry), log2(seen->greatest_entry)) + 1;
    double largest_term = largest_entry_log / LOG_UNIT + seen->largest_log;
    return seen->most_active * largest_term >= 0x1p63;
}

/* ---- One sweep ------------------------------------------------------------------------------- */

static const step_kernels *kernels_for(const cpu_state *cpu, const cpu_sweep *sweep)
{
    const kernel_set *kernels = cpu->resources->kernels;
    if (has_trait(rule_of(sweep), CENTRES)) return &kernels->of_logs;
    return &kernels->of_magnitudes;
}

/* The packed lines that the sweep reads, or NULL for the matrix's own arrays. */
static packing *packing_for(const orientation *lines, const cpu_sweep *sweep)
{
    if (has_trait(rule_of(sweep), CENTRES)) return lines->logs;
    bool needs_stream = sweep->scaled || sweep->summarize || sweep->gather == LPSCALE_RULE_MEDIAN ||
                        sweep->power != 1 || sweep->candidate_use == KEEPS_MAXIMA;
    return needs_stream ? NULL : lines->magnitudes;
}

/* Gives a sweep the memory for what it is to do. */
static lpscale_status reserve_for_sweep(cpu_state *cpu, orientation *lines, cpu_sweep *sweep)
{
    sweep->packed = packing_for(lines, sweep);
    if (sweep->gather == LPSCALE_RULE_MEDIAN)
        TRY_RESERVE(cpu, lines->selection, lines->plan.entries);
    sweep->selection = lines->selection;
    if (!sweep->scatter) return LPSCALE_OK;

    bool counts = counts_nonzeros(sweep->scatter) && !cpu->has_nonzero_counts;
    bool has_b = has_trait(sweep->scatter, USES_B) && !has_trait(rule_of(sweep), CENTRES);
    if (counts) TRY_RESERVE(cpu, cpu->tallies.nonzero_counts, whole_groups(sweep->minor.count));
    TRY(lps_reserve_tallies(cpu, counts || has_b));
    sweep->tallies = cpu->tallies;
    return LPSCALE_OK;
}

static void note_new_factors(axis_state *lines, lpscale_rule rule)
{
    if (has_trait(rule, CENTRES))
        lines->logs_are_newer = true;
    else
        lines->all_ones = false;
}

/* Records in the state what a sweep has done. The first of any kind also checks the entries. */
static void note_sweep(cpu_state *cpu, const orientation *lines, const cpu_sweep *sweep,
                       const kernel_result *result)
{
    cpu->is_checked = true;
    if (sweep->scaled) cpu->is_written = true;
    if (sweep->gather) note_new_factors(&cpu->axes[lines->plan.major_axis], sweep->gather);

    /* The tallies of a simultaneous step are under factors that it has replaced. */
    if (lines == &cpu->given && (sweep->gather || sweep->scatter))
        cpu->tallied = sweep->simultaneous ? LPSCALE_RULE_NONE : sweep->scatter;

    if (sweep->summarize) {
        cpu->totals = result->totals;
        cpu->is_summarized = !sweep->logarithms;
    }
    if (sweep->summarize_given)
        *cpu->pending_before =
            (lpscale_totals){.count = result->totals.count,
                             .min = cpu->seen.least_entry,
                             .max = cpu->seen.greatest_entry,
                             .sum = result->given_totals.sum,
                             .sum_of_squares = result->given_totals.sum_of_squares};
}

static lpscale_status run_sweep(cpu_state *cpu, orientation *lines, cpu_sweep sweep,
                                double *largest_step)
{
    const step_kernels *kernels = kernels_for(cpu, &sweep);
    TRY(reserve_for_sweep(cpu, lines, &sweep));

    /* Split lines come first, since each needs the tallies of several parts. */
    double split_step = 0;
    if (lines->plan.piece_count > 0) {
        if (sweep.gather) {
            kernel_result of_pieces = lps_run_kernel(cpu, kernels->tally_pieces, &sweep);
            if (of_pieces.invalid) return LPSCALE_ERROR_MATRIX;
        }
        split_step = lps_run_kernel(cpu, kernels->update_split_lines, &sweep).largest_step;
    }

    kernel_result result = lps_run_kernel(cpu, kernels->sweep_lines, &sweep);
    if (result.invalid) return LPSCALE_ERROR_MATRIX;

    /* The other orientation looks these logarithms up by line. */
    if (has_trait(sweep.gather, CENTRES) && cpu->strategy == BY_TRANSPOSE)
        lps_run_kernel(cpu, cpu->resources->kernels->unpack_logs, &sweep);

    note_sweep(cpu, lines, &sweep, &result);
    if (largest_step) *largest_step = fmax(*largest_step, fmax(split_step, result.largest_step));
    return LPSCALE_OK;
}

/* ---- A step ---------------------------------------------------------------------------------- */

static cpu_sweep gathering_sweep(const cpu_state *cpu, const orientation *lines,
                                 const lpscale_step *step, const double *largest_step)
{
    cpu_sweep sweep = lps_new_sweep(cpu, lines);
    sweep.gather = step->rule;
    sweep.simultaneous = step->axis == LPSCALE_BOTH;
    sweep.measures_step = largest_step != NULL;
    sweep.limit = step->limit;
    sweep.power = power_for(step, lines->plan.major_axis);
    return sweep;
}

/* Whether a step on the major lines' magnitudes can write the scaled values on its way. */
static bool can_write_early(const cpu_state *cpu, const lpscale_step *step)
{
    /* Writing takes the caller's arrays, which add up in another order than packed lines; and
     * asking for values must not change the factors. */
    bool would_reorder_sums = cpu->given.magnitudes && !has_trait(step->rule, BY_MAX);
    return step->is_last && lps_is_in_safe_range(cpu) && !would_reorder_sums &&
           !cpu->pending_before;
}

/* A step on the major lines. While a line's entries are in the cache, they also serve what the
 * hints say will follow. */
static lpscale_status reduce_major(cpu_state *cpu, const lpscale_step *step, double *largest_step)
{
    cpu_sweep sweep = gathering_sweep(cpu, &cpu->given, step, largest_step);
    bool can_scatter;
    if (has_trait(step->rule, CENTRES)) {
        can_scatter = step->next_rule == step->rule;
    } else {
        if (can_write_early(cpu, step)) sweep.scaled = cpu->problem.scaled;
        sweep.summarize = step->summary_follows;
        can_scatter = has_trait(step->next_rule, OF_MAGNITUDES) && !sweep.scaled;
    }
    if (can_scatter && cpu->strategy == BY_TALLIES) sweep.scatter = step->next_rule;
    return run_sweep(cpu, &cpu->given, sweep, largest_step);
}

/* Whether the last sweep has left the tallies that a rule needs. Those of minimum and maximum serve
 * the maximum alone too. */
static bool is_tallied(const cpu_state *cpu, lpscale_rule rule)
{
    if (cpu->tallied == rule) return true;
    return cpu->tallied == LPSCALE_RULE_MIN_MAX && rule == LPSCALE_RULE_MAX;
}

/* A step on the minor lines, or on both axes. */
static lpscale_status reduce_by_tallies(cpu_state *cpu, const lpscale_step *step,
                                        double *largest_step)
{
    lpscale_rule rule = step->rule;
    cpu_sweep sweep = gathering_sweep(cpu, &cpu->given, step, largest_step);
    sweep.scatter = rule;
    sweep.candidate_use = cpu->candidate_use;
    sweep.candidates = &cpu->candidates;
    if (!sweep.simultaneous) sweep.gather = LPSCALE_RULE_NONE;

    /* Tally the minor lines, unless that has been done or would only add up logarithms of 1. */
    bool would_add_zeros = has_trait(rule, CENTRES) && is_unscaled(&sweep.major);
    bool needs_sweep = sweep.simultaneous || (!is_tallied(cpu, rule) && !would_add_zeros);
    if (needs_sweep) TRY(run_sweep(cpu, &cpu->given, sweep, largest_step));

    /* Turn the tallies into factors. */
    sweep.tallies = cpu->tallies;
    if (!needs_sweep && would_add_zeros) sweep.tallies.numbers = NULL;
    kernel_result result = lps_run_kernel(cpu, kernels_for(cpu, &sweep)->update_minor, &sweep);
    if (counts_nonzeros(rule)) cpu->has_nonzero_counts = true;
    note_new_factors(&cpu->axes[other_axis(cpu->given.plan.major_axis)], rule);
    if (largest_step) *largest_step = fmax(*largest_step, result.largest_step);
    return LPSCALE_OK;
}

/* Copies the major factors to `old_major`, or their logarithms with those of the spare lines. */
static void copy_major(const cpu_sweep *sweep, part_task *self)
{
    const char *from = (const char *)sweep->major.factors;
    int64_t size = sweep->major.count * (int64_t)sizeof(double);
    if (has_trait(sweep->gather, CENTRES)) {
        from = (const char *)sweep->major.logs;
        size = with_spare_lines(sweep->major.count) * (int64_t)sizeof(int64_t);
    }
    range bytes = share_of(sweep, self, size);
    memcpy((char *)sweep->old_major + bytes.begin, from + bytes.begin,
           (size_t)(bytes.end - bytes.begin));
}

/* A step on the minor lines, which are the major lines of the copy, or on both axes. */
static lpscale_status reduce_by_transpose(cpu_state *cpu, const lpscale_step *step,
                                          double *largest_step)
{
    orientation *copy = &cpu->transposed;
    if (!copy->plan.parts) TRY(lps_transpose(cpu));
    TRY(lps_pack(cpu, copy, step));
    if (step->axis != LPSCALE_BOTH)
        return run_sweep(cpu, copy, gathering_sweep(cpu, copy, step, largest_step), largest_step);

    /* The copy's lines go first, and must leave their old factors for the given lines to see. */
    if (!has_trait(step->rule, CENTRES)) lps_refresh_factors(cpu);
    cpu_sweep first = gathering_sweep(cpu, copy, step, largest_step);
    cpu_sweep second = gathering_sweep(cpu, &cpu->given, step, largest_step);
    TRY_RESERVE(cpu, cpu->old_factors, with_spare_lines(first.major.count));
    first.old_major = cpu->old_factors;
    lps_run_kernel(cpu, copy_major, &first);
    second.minor.factors = first.old_major; /* the rule reads only one of these two */
    second.minor.logs = first.old_major;
    TRY(run_sweep(cpu, copy, first, largest_step));
    return run_sweep(cpu, &cpu->given, second, largest_step);
}

lpscale_status lps_reduce(cpu_state *cpu, const lpscale_step *step, double *largest_step)
{
    /* Bring the factors and the entries into the form that the rule works on. */
    TRY(lps_choose_strategy(cpu, step));
    if (cpu->rule_of_logs && !has_trait(step->rule, CENTRES)) lps_invalidate_all(cpu);
    bool uses_candidates = lps_plan_candidates(cpu, step);
    if (!uses_candidates) TRY(lps_pack(cpu, &cpu->given, step));
    lps_invalidate_results(cpu);

    /* A sum that is too large for a tally can still be gathered, as a long_sum. */
    if (cpu->strategy == BY_TALLIES && step->rule == LPSCALE_RULE_LOG_MEAN &&
        may_overflow_tallies(&cpu->seen)) {
        lps_factors_from_logs(cpu); /* which unpacks the logs, as the copy needs them */
        cpu->strategy = BY_TRANSPOSE;
    }

    if (step->axis == cpu->given.plan.major_axis) return reduce_major(cpu, step, largest_step);
    if (cpu->strategy == BY_TALLIES && can_be_tallied(step))
        return reduce_by_tallies(cpu, step, largest_step);
    return reduce_by_transpose(cpu, step, largest_step);
}

/* ---- The results ----------------------------------------------------------------------------- */

lpscale_status lps_summarize(cpu_state *cpu, bool logarithms)
{
    if (cpu->is_summarized && !logarithms) return LPSCALE_OK;
    lps_factors_from_logs(cpu);
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    sweep.summarize = true;
    sweep.logarithms = logarithms;
    return run_sweep(cpu, &cpu->given, sweep, NULL);
}

/* Fails if a factor or a scaled nonzero is 0 or infinite. It writes no value. */
static lpscale_status check_scaled_range(cpu_state *cpu)
{
    if (lps_is_in_safe_range(cpu)) return LPSCALE_OK;
    TRY(lps_summarize(cpu, false));
    if (cpu->totals.min == 0 || isinf(cpu->totals.max)) return LPSCALE_ERROR_RANGE;
    if (cpu->seen.lowest_factor == 0 || isinf(cpu->seen.highest_factor)) return LPSCALE_ERROR_RANGE;
    return LPSCALE_OK;
}

lpscale_status lps_write_scaled(cpu_state *cpu)
{
    lps_refresh_factors(cpu);
    if (cpu->is_written) return LPSCALE_OK;
    TRY(check_scaled_range(cpu));

    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    sweep.scaled = cpu->problem.scaled;
    if (cpu->pending_before) {
        sweep.summarize = true;
        sweep.logarithms = true;
        sweep.summarize_given = true;
    }
    if (sweep.scaled || sweep.summarize) TRY(run_sweep(cpu, &cpu->given, sweep, NULL));
    if (cpu->pending_after) *cpu->pending_after = cpu->totals;
    return LPSCALE_OK;
}
