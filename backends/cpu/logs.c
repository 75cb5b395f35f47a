#include "logs.h"

#include "plan.h"
#include "team.h"
#include "transpose.h"

static void *reserve_lines(job *work, int which, size_t item_size)
{
    return lps_reserve_buffer(work, which, (size_t)(work->major->count + MAX_LANES) * item_size);
}

lpscale_status lps_take_powers(processor *host, lpscale_fault *fault)
{
    if (!host->axes[LPSCALE_ROWS].logs_are_newer && !host->axes[LPSCALE_COLUMNS].logs_are_newer)
        return LPSCALE_OK;
    TRY(lps_run_task(&host->given, host->kernels->take_powers, fault));
    for (side *lines = host->axes; lines < host->axes + 2; lines++) {
        lines->all_ones &= !lines->logs_are_newer;
        lines->logs_are_newer = false;
    }
    return LPSCALE_OK;
}

static lpscale_status take_logs(processor *host, log_scale scale, lpscale_fault *fault)
{
    if (host->scale == scale) return LPSCALE_OK;
    TRY(lps_take_powers(host, fault));
    for (lpscale_axis axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++)
        if (!(host->axes[axis].logs = reserve_lines(job_for(host, axis), LOGS, sizeof(int64_t))))
            return FAULT_NO_MEMORY(fault);
    host->scale = scale;
    lps_run_parts(&host->given, host->kernels->take_logs);
    return LPSCALE_OK;
}

/* This also checks the entries, and surveys them as they are given. */
static lpscale_status make_levels(processor *host, lpscale_fault *fault)
{
    job *given = &host->given;
    if (given->levels) return LPSCALE_OK;
    given->levels =
        lps_reserve_buffer(given, ENTRY_LEVELS, (size_t)given->problem->entries * sizeof(uint16_t));
    if (!given->levels) return FAULT_NO_MEMORY(fault);
    TRY(lps_run_task(given, host->kernels->make_levels, fault));
    host->checked = true;
    return LPSCALE_OK;
}

static lpscale_status make_both_levels(processor *host, lpscale_fault *fault)
{
    TRY(make_levels(host, fault));
    return lps_transpose_levels(host, fault);
}

static bool reserve_sums(job *work)
{
    size_t tiles = (size_t)(work->problem->entries / TILE_ENTRIES + 1);
    work->major->own_sums = reserve_lines(work, OWN_SUMS, sizeof(int64_t));
    work->major->steering = reserve_lines(work, STEERING, sizeof(uint16_t));
    work->long_sums = lps_reserve_buffer(work, LONG_SUMS, tiles * sizeof(long_sum));
    return work->major->own_sums && work->major->steering && work->long_sums;
}

static lpscale_status centre(job *work, bool both, lpscale_fault *fault)
{
    const processor *host = work->host;
    if (!reserve_sums(work)) return FAULT_NO_MEMORY(fault);
    work->now = (sweep){.both = both};
    lps_run_parts(work, host->kernels->centre);
    if (work->has_pieces) host->kernels->centre_pieces(work);
    work->major->summed = host->scale;
    work->major->logs_are_newer = true;
    return LPSCALE_OK;
}

static lpscale_status centre_both(processor *host, lpscale_fault *fault)
{
    job *given = &host->given, *copy = &host->transposed;
    side old = *given->major;
    old.logs = lps_copy_of_major(given, old.logs);
    if (!old.logs) return FAULT_NO_MEMORY(fault);
    TRY(centre(given, true, fault));
    copy->minor = &old;
    lpscale_status status = centre(copy, true, fault);
    copy->minor = given->major;
    return status;
}

lpscale_status lps_reduce_logs(processor *host, const lpscale_step *step, lpscale_fault *fault)
{
    bool is_fine = step->rule == LPSCALE_RULE_LOG_MEAN;
    TRY(is_fine ? lps_transpose_values(host, fault) : make_both_levels(host, fault));
    TRY(take_logs(host, is_fine ? FINE_LOGS : LEVELS, fault));
    if (step->axis == LPSCALE_BOTH) return centre_both(host, fault);
    job *work = job_for(host, step->axis);
    if (has_trait(step->rule, CENTRES)) return centre(work, false, fault);
    /* These change few lines, whose factors they write as they go. */
    TRY(lps_take_powers(host, fault));
    lps_fill_ones(host);
    switch (step->rule) {
    case LPSCALE_RULE_LIFT: return lps_run_task(work, host->kernels->lift, fault);
    case LPSCALE_RULE_PROTECT: return lps_run_task(work, host->kernels->protect, fault);
    default: return FAULT(fault, LPSCALE_ERROR_UNSUPPORTED, "rule %d has no kernel", step->rule);
    }
}

/* Work that goes line by line is quicker in the orientation with the longer lines. */
static job *job_with_fewer_lines(processor *host)
{
    job *given = &host->given;
    return host->transposed.levels && given->minor->count < given->major->count ? &host->transposed
                                                                                : given;
}

lpscale_status lps_survey_levels(processor *host, lpscale_fault *fault)
{
    bool is_as_given = !host->given.levels && host->scale == NO_LOGS &&
                       host->axes[LPSCALE_ROWS].all_ones && host->axes[LPSCALE_COLUMNS].all_ones;
    TRY(make_levels(host, fault));
    if (is_as_given) return LPSCALE_OK;
    lps_clear_findings(&host->given);
    TRY(take_logs(host, LEVELS, fault));
    lps_run_parts(job_with_fewer_lines(host), host->kernels->survey);
    return LPSCALE_OK;
}

/* Returns how many lines have an entry below their cutoff, or how many entries were marked. */
static int64_t count_round_off(job *work, task *run)
{
    int64_t count = 0;
    lps_clear_findings(work);
    lps_run_parts(work, run);
    for (int p = 0; p < work->part_count; p++) count += work->parts[p].found.round_off;
    return count;
}

lpscale_status lps_ignore_round_off(processor *host, int64_t *count, lpscale_fault *fault)
{
    *count = 0;
    TRY(make_both_levels(host, fault));
    TRY(lps_take_powers(host, fault));
    job *first = job_with_fewer_lines(host),
        *second = first == &host->given ? &host->transposed : &host->given;
    for (job *work = first; work; work = work == first ? second : NULL) {
        if (!(work->major->cutoffs = reserve_lines(work, CUTOFFS, sizeof(int32_t))))
            return FAULT_NO_MEMORY(fault);
        if (count_round_off(work, host->kernels->find_cutoffs) == 0) return LPSCALE_OK;
    }
    *count = count_round_off(first, host->kernels->mark_round_off);
    if (*count) count_round_off(second, host->kernels->mark_round_off);
    host->has_round_off |= *count > 0;
    first->major->summed = second->major->summed = NO_LOGS;
    return LPSCALE_OK;
}
