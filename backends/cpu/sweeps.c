/* The steps that give lines their factors, as sequences of kernels. */
#include "processor.h"

/* Each thread tallies all minor lines, so their number is held to what 1.5 times the matrix's own
 * bytes can pay for. */
static int tallying_threads(const processor *host)
{
    const plan *given = &host->given.plan;
    double bytes = (double)given->entries * (double)(sizeof(double) + given->matrix.index_bytes) +
                   (double)given->major_count * given->matrix.offset_bytes;
    double sets = 1.5 * bytes / (2 * sizeof(double) * ((double)given->minor_count + 1));
    if (sets < 2) return 1;
    return (int)least(host->threads, most(2, (int64_t)(0.4 * sets)));
}

/* Medians cannot be merged, and powers are too rare to be worth kernels that scatter them. */
static bool can_be_tallied(const lpscale_step *step)
{
    return step->rule != LPSCALE_RULE_MEDIAN && step->alpha_minus_one == 0;
}

/* The costs are nanoseconds, as measured on two cores. Each thread's tallies cross the memory in
 * every pass, so more threads make that slower; the copy is made once, by all of them. */
lpscale_status lps_choose_design(processor *host, const lpscale_step *step)
{
    if (host->design != UNDECIDED) return LPSCALE_OK;
    const double pass = has_trait(step->rule, CENTRES) ? 0.6 : 1.2, merge = 0.2, copy = 8.0;
    const plan given = host->given.plan;
    int threads = tallying_threads(host), passes = step->passes_ahead + 1;
    double entries = (double)given.entries;
    double by_tallies = passes * (pass * entries / threads + merge * threads * given.minor_count);
    double by_transpose = (copy + passes * pass) * entries / host->threads;
    host->design = can_be_tallied(step) && by_tallies <= by_transpose ? BY_TALLIES : BY_TRANSPOSE;
    if (host->design == BY_TRANSPOSE || threads == given.thread_count) return LPSCALE_OK;
    return lps_orient(host, &host->given, &given.matrix, given.longest, threads);
}

/* Whether a minor line's fine logarithms might add up to more than a tally can hold. */
static bool may_overflow_tallies(const findings *seen)
{
    double entry = fmax(-log2(seen->least_entry), log2(seen->greatest_entry)) + 1;
    return seen->most_active * (entry / LOG_UNIT + seen->largest_log) >= 0x1p63;
}

static const step_kernels *kernels_for(const processor *host, const sweep *now)
{
    const kernel_set *kernels = host->has->kernels;
    return has_trait(rule_of(now), CENTRES) ? &kernels->of_logs : &kernels->of_magnitudes;
}

static void note_new_factors(side *lines, lpscale_rule rule)
{
    if (has_trait(rule, CENTRES))
        lines->logs_are_newer = true;
    else
        lines->all_ones = false;
}

/* Gives a sweep the memory for what it is to do. */
static lpscale_status equip(processor *host, orientation *lines, sweep *now)
{
    bool centres = has_trait(rule_of(now), CENTRES), selects = now->gather == LPSCALE_RULE_MEDIAN;
    bool needs_originals = now->scaled || now->summarize || selects || now->power != 1;
    now->packed = centres ? lines->logs : needs_originals ? NULL : lines->magnitudes;
    if (selects) TRY(RESERVE(host, lines->selection, lines->plan.entries));
    now->selection = lines->selection;
    if (!now->scatter) return LPSCALE_OK;
    bool counts = counts_nonzeros(now->scatter) && !host->has_nonzeros;
    bool paired = counts || (!centres && has_trait(now->scatter, USES_B));
    if (counts) TRY(RESERVE(host, host->tallies.nonzeros, whole_groups(now->minor.count)));
    TRY(lps_reserve_tallies(host, paired));
    now->tallies = host->tallies;
    return LPSCALE_OK;
}

/* The first sweep of any kind also checks the entries. */
static lpscale_status run_sweep(processor *host, orientation *lines, sweep now,
                                double *largest_step)
{
    const step_kernels *kernels = kernels_for(host, &now);
    TRY(equip(host, lines, &now));
    double step = 0;
    if (lines->plan.piece_count) {
        if (now.gather && lps_run_kernel(host, kernels->tally_pieces, &now).invalid)
            return LPSCALE_ERROR_MATRIX;
        step = lps_run_kernel(host, kernels->settle_pieces, &now).largest_step;
    }
    findings found = lps_run_kernel(host, kernels->sweep, &now);
    if (found.invalid) return LPSCALE_ERROR_MATRIX;
    if (has_trait(now.gather, CENTRES) && host->design == BY_TRANSPOSE)
        lps_run_kernel(host, host->has->kernels->unpack_logs, &now);

    host->is_checked = true;
    host->is_written |= now.scaled != NULL;
    if (now.gather) note_new_factors(&host->sides[lines->plan.major_axis], now.gather);
    if (lines == &host->given && (now.gather || now.scatter))
        host->tallied = now.both ? LPSCALE_RULE_NONE : now.scatter;
    if (now.summarize) {
        host->totals = found.totals;
        host->is_summarized = !now.logarithms;
    }
    if (now.summarize_given)
        *host->owed_before =
            (lpscale_totals){found.totals.count, host->seen.least_entry, host->seen.greatest_entry,
                             found.given_totals.sum, found.given_totals.sum_of_squares};
    if (largest_step) *largest_step = fmax(*largest_step, fmax(step, found.largest_step));
    return LPSCALE_OK;
}

static sweep gathering(const processor *host, const orientation *lines, const lpscale_step *step,
                       bool measure)
{
    sweep now = lps_new_sweep(host, lines);
    now.gather = step->rule;
    now.both = step->axis == LPSCALE_BOTH;
    now.measure = measure;
    now.limit = step->limit;
    now.power = power_for(step, lines->plan.major_axis);
    return now;
}

/* While a line's entries are in the cache, they also serve what the hints say will follow. */
static lpscale_status reduce_major(processor *host, const lpscale_step *step, double *largest_step)
{
    sweep now = gathering(host, &host->given, step, largest_step);
    bool can_scatter = step->next_rule == step->rule;
    if (!has_trait(step->rule, CENTRES)) {
        /* Writing takes the caller's arrays, which add up in another order than packed lines; and
         * asking for values must not change the factors. */
        bool has_order = host->given.magnitudes && !has_trait(step->rule, BY_MAX);
        if (step->is_last && now.is_safe && !has_order && !host->owed_before)
            now.scaled = host->problem.scaled;
        now.summarize = step->summary_follows;
        can_scatter = has_trait(step->next_rule, OF_MAGNITUDES) && !now.scaled;
    }
    if (can_scatter && host->design == BY_TALLIES) now.scatter = step->next_rule;
    return run_sweep(host, &host->given, now, largest_step);
}

static lpscale_status reduce_by_tallies(processor *host, const lpscale_step *step,
                                        double *largest_step)
{
    lpscale_rule rule = step->rule;
    sweep now = gathering(host, &host->given, step, largest_step);
    now.scatter = rule;
    if (!now.both) now.gather = LPSCALE_RULE_NONE;
    bool is_tallied = host->tallied == rule ||
                      (host->tallied == LPSCALE_RULE_MIN_MAX && rule == LPSCALE_RULE_MAX);
    bool adds_zeros = has_trait(rule, CENTRES) && now.major.all_ones && !now.major.logs_are_newer;
    bool needs_sweep = now.both || !(is_tallied || adds_zeros);
    if (needs_sweep) TRY(run_sweep(host, &host->given, now, largest_step));

    now.tallies = host->tallies;
    if (!needs_sweep && adds_zeros) now.tallies.numbers = NULL;
    findings found = lps_run_kernel(host, kernels_for(host, &now)->settle_minor, &now);
    host->has_nonzeros |= counts_nonzeros(rule);
    note_new_factors(&host->sides[!host->given.plan.major_axis], rule);
    if (largest_step) *largest_step = fmax(*largest_step, found.largest_step);
    return LPSCALE_OK;
}

/* The factors or their logarithms, which take eight bytes too. Those include the spare lines. */
static void copy_major(const sweep *now, worker *self)
{
    bool centres = has_trait(now->gather, CENTRES);
    const char *from = centres ? (char *)now->major.logs : (char *)now->major.factors;
    int64_t count = centres ? whole_groups(now->major.count) + ABREAST : now->major.count;
    range bytes = share_of(now, self, 8 * count);
    memcpy((char *)now->old_major + bytes.begin, from + bytes.begin,
           (size_t)(bytes.end - bytes.begin));
}

static lpscale_status reduce_by_transpose(processor *host, const lpscale_step *step,
                                          double *largest_step)
{
    orientation *copy = &host->transposed;
    if (!copy->plan.parts) TRY(lps_transpose(host));
    TRY(lps_pack(host, copy, step));
    if (step->axis != LPSCALE_BOTH)
        return run_sweep(host, copy, gathering(host, copy, step, largest_step), largest_step);

    /* The copy's lines go first, and must leave the old factors for the given lines to see. */
    if (!has_trait(step->rule, CENTRES)) lps_update_factors(host, false);
    sweep first = gathering(host, copy, step, largest_step),
          second = gathering(host, &host->given, step, largest_step);
    TRY(RESERVE(host, host->old_factors, whole_groups(first.major.count) + ABREAST));
    first.old_major = host->old_factors;
    lps_run_kernel(host, copy_major, &first);
    second.minor.factors = host->old_factors;
    second.minor.logs = first.old_major;
    TRY(run_sweep(host, copy, first, largest_step));
    return run_sweep(host, &host->given, second, largest_step);
}

lpscale_status lps_reduce(processor *host, const lpscale_step *step, double *largest_step)
{
    TRY(lps_choose_design(host, step));
    TRY(lps_pack(host, &host->given, step));
    host->are_powers_of_two = host->is_summarized = host->is_written = false;
    if (host->design == BY_TALLIES && step->rule == LPSCALE_RULE_LOG_MEAN &&
        may_overflow_tallies(&host->seen)) {
        lps_take_powers(host); /* which unpacks the logs */
        host->design = BY_TRANSPOSE;
    }
    if (step->axis == host->given.plan.major_axis) return reduce_major(host, step, largest_step);
    if (host->design == BY_TALLIES && can_be_tallied(step))
        return reduce_by_tallies(host, step, largest_step);
    return reduce_by_transpose(host, step, largest_step);
}

lpscale_status lps_summarize(processor *host, bool logarithms)
{
    if (host->is_summarized && !logarithms) return LPSCALE_OK;
    lps_take_powers(host);
    sweep now = lps_new_sweep(host, &host->given);
    now.summarize = true;
    now.logarithms = logarithms;
    return run_sweep(host, &host->given, now, NULL);
}

lpscale_status lps_write_scaled(processor *host)
{
    lps_update_factors(host, false);
    if (host->is_written) return LPSCALE_OK;
    if (!lps_is_safe(host)) {
        TRY(lps_summarize(host, false));
        if (host->totals.min == 0 || isinf(host->totals.max) || host->seen.lowest_factor == 0 ||
            isinf(host->seen.highest_factor))
            return LPSCALE_ERROR_RANGE;
    }
    sweep now = lps_new_sweep(host, &host->given);
    now.scaled = host->problem.scaled;
    now.summarize = now.logarithms = now.summarize_given = host->owed_before != NULL;
    if (now.scaled || now.summarize) TRY(run_sweep(host, &host->given, now, NULL));
    if (host->owed_after) *host->owed_after = host->totals;
    return LPSCALE_OK;
}
