#include "sweeps.h"

#include "plan.h"
#include "team.h"
#include "transpose.h"

#include <math.h>

/* Packing costs about what it saves in this many further passes. */
enum { PASSES_WORTH_PACKING = 2 };

/* The first sweep of any kind also checks the entries. */
static lpscale_status run_sweep(job *work, sweep now, lpscale_fault *fault)
{
    processor *host = work->host;
    now.paired =
        has_trait(now.scatter, USES_B) || (has_trait(now.scatter, USES_COUNT) && !work->counted);
    work->now = now;
    if (!lps_reserve_for_sweep(work)) return FAULT_NO_MEMORY(fault);
    if (work->has_pieces && now.gather) TRY(lps_run_task(work, host->kernels->tally_pieces, fault));
    if (work->has_pieces && now.gather == LPSCALE_RULE_MEDIAN)
        lps_run_parts(work, host->kernels->find_shared_medians);
    if (work->has_pieces) host->kernels->settle_pieces(work);
    TRY(lps_run_task(work, host->kernels->sweep, fault));
    host->checked = true;
    host->written |= now.write;
    if (now.gather) work->major->all_ones = false;
    if (now.gather || now.scatter) {
        work->tallied = now.scatter;
        work->tallied_in_pairs = now.paired;
    }
    if (now.summarize) {
        host->totals = work->parts[0].found.totals;
        for (int p = 1; p < work->part_count; p++)
            add_totals(&host->totals, &work->parts[p].found.totals);
        host->summarized = !now.logarithms;
    }
    return LPSCALE_OK;
}

static lpscale_status pack_if_worthwhile(job *work, const lpscale_step *step, lpscale_fault *fault)
{
    if (work->packed || step->passes_ahead < PASSES_WORTH_PACKING ||
        step->rule == LPSCALE_RULE_MEDIAN || step->summary_follows || !lps_reserve_packing(work))
        return LPSCALE_OK;
    lps_fill_ones(work->host);
    TRY(lps_run_task(work, work->host->kernels->pack, fault));
    work->packed = true;
    return LPSCALE_OK;
}

/* In nanoseconds, as measured on two cores. Each thread's tallies cross the memory in every pass,
 * so more threads make that slower; the copy is made once, by all of them. */
static bool is_copy_quicker(const job *work, int passes)
{
    const double pass = 1.5, merge = 0.3, copy = 6.0;
    double entries = (double)work->problem->entries, tallying = lps_tallying_threads(work);
    double by_tallies =
        passes * (pass * entries / tallying + merge * tallying * (double)work->minor->count);
    return (copy + passes * pass) * entries / work->host->threads < by_tallies;
}

static lpscale_status choose_design(processor *host, const lpscale_step *step, lpscale_fault *fault)
{
    job *given = &host->given;
    if (host->is_planned) return LPSCALE_OK;
    host->is_planned = true;
    host->gathers_only = host->transposed.matrix.values || step->rule == LPSCALE_RULE_MEDIAN ||
                         is_copy_quicker(given, step->passes_ahead + 1);
    int threads = lps_tallying_threads(given);
    if (host->gathers_only || threads == given->thread_count) return LPSCALE_OK;
    if (!lps_choose_parts(given, threads)) return FAULT_NO_MEMORY(fault);
    lps_divide_entries(given);
    lps_clear_findings(given);
    return LPSCALE_OK;
}

static lpscale_status reduce_major(job *work, const lpscale_step *step, bool measure,
                                   lpscale_fault *fault)
{
    const processor *host = work->host;
    sweep now = {.gather = step->rule, .measure = measure, .summarize = step->summary_follows};
    /* Writing takes the caller's arrays, which add up in another order than packed lines; and
     * asking for values must not change the factors. */
    bool has_order = work->packed && !has_trait(step->rule, BY_MAX);
    now.write = step->is_last && work->problem->scaled && host->checked &&
                !host->out_of_safe_range && !has_order;
    bool can_scatter = !host->gathers_only && has_trait(step->next_rule, OF_MAGNITUDES);
    if (can_scatter && !now.write) now.scatter = step->next_rule;
    return run_sweep(work, now, fault);
}

static lpscale_status settle_minor(job *work, sweep now, lpscale_fault *fault)
{
    work->now = now;
    TRY(lps_run_task(work, work->host->kernels->settle_minor, fault));
    work->counted |= has_trait(now.scatter, USES_COUNT);
    work->minor->all_ones = false;
    return LPSCALE_OK;
}

static lpscale_status reduce_by_tallies(job *work, const lpscale_step *step, bool measure,
                                        lpscale_fault *fault)
{
    lpscale_rule rule = step->rule;
    sweep now = {.scatter = rule, .both = step->axis == LPSCALE_BOTH, .measure = measure};
    bool is_tallied = work->tallied == rule ||
                      (work->tallied == LPSCALE_RULE_MIN_MAX && rule == LPSCALE_RULE_MAX);
    if (now.both) {
        now.gather = rule;
        TRY(run_sweep(work, now, fault));
        work->tallied = LPSCALE_RULE_NONE;
    } else if (!is_tallied) {
        TRY(run_sweep(work, (sweep){.scatter = rule}, fault));
    }
    return settle_minor(work, now, fault);
}

static lpscale_status reduce_by_copy(processor *host, const lpscale_step *step, bool measure,
                                     lpscale_fault *fault)
{
    job *given = &host->given, *copy = &host->transposed;
    sweep now = {.gather = step->rule, .both = step->axis == LPSCALE_BOTH, .measure = measure};
    TRY(lps_transpose_values(host, fault));
    TRY(pack_if_worthwhile(copy, step, fault));
    if (!now.both) return run_sweep(copy, now, fault);

    lps_fill_ones(host);
    side old = *given->major;
    old.factors = lps_copy_of_major(given, old.factors);
    if (!old.factors) return FAULT_NO_MEMORY(fault);
    TRY(run_sweep(given, now, fault));
    copy->minor = &old;
    lpscale_status status = run_sweep(copy, now, fault);
    copy->minor = given->major;
    return status;
}

lpscale_status lps_reduce_magnitudes(processor *host, const lpscale_step *step, bool measure,
                                     lpscale_fault *fault)
{
    job *given = &host->given;
    TRY(choose_design(host, step, fault));
    TRY(pack_if_worthwhile(given, step, fault));
    if (step->axis != LPSCALE_BOTH && job_for(host, step->axis) == given)
        return reduce_major(given, step, measure, fault);
    if (host->gathers_only || step->rule == LPSCALE_RULE_MEDIAN)
        return reduce_by_copy(host, step, measure, fault);
    return reduce_by_tallies(given, step, measure, fault);
}

lpscale_status lps_summarize(processor *host, bool logarithms, lpscale_fault *fault)
{
    if (host->summarized && !logarithms) return LPSCALE_OK;
    return run_sweep(&host->given, (sweep){.summarize = true, .logarithms = logarithms}, fault);
}

lpscale_status lps_write_scaled(processor *host, lpscale_fault *fault)
{
    if (host->written) return LPSCALE_OK;
    if (host->out_of_safe_range || !host->checked) {
        TRY(lps_summarize(host, false, fault));
        host->out_of_range |= host->totals.min == 0 || isinf(host->totals.max);
    }
    if (host->out_of_range) return FAULT_RANGE(fault);
    if (!host->given.problem->scaled) return LPSCALE_OK;
    return run_sweep(&host->given, (sweep){.write = true}, fault);
}
