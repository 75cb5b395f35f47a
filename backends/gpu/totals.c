#include "totals.h"

#include "faults.h"
#include "queue.h"

/* Merges the totals that `groups` groups have left in each of the slots, into work->totals. */
static void fold_slots(plan *work, gpu_memory partials, uint32_t groups, uint32_t slots)
{
    LAUNCH(work, fold_totals, slots, ARRAY(partials), COUNT(groups), ARRAY(work->totals),
           ARRAY(work->device_status), COUNT(work->pass));
}

static void fold_partials(plan *work, uint32_t groups)
{
    fold_slots(work, work->partials, groups, 1);
}

device_totals fetch_totals(plan *work)
{
    device_totals totals = {0};
    download(work, &totals, work->totals, 0, sizeof totals);
    fetch_status(work);
    return totals;
}

void summarize_on_device(plan *work, bool logarithms)
{
    const uint32_t slot = 0;
    uint32_t groups = tiles_of(work->entries);
    LAUNCH(work, summarize_entries, groups, ENTRIES(work, &work->major), COUNT(logarithms),
           ARRAY(work->partials), COUNT(slot));
    fold_partials(work, groups);
}

void summarize_for_later(plan *work, lpscale_totals *totals)
{
    const bool logarithms = true;
    const int slot = work->late_count;
    LAUNCH(work, summarize_entries, tiles_of(work->entries), ENTRIES(work, &work->major),
           COUNT(logarithms), ARRAY(work->late_partials), COUNT(slot));
    work->late_totals[slot] = totals;
    work->late_count++;
}

void ask_for_late_totals(plan *work)
{
    if (work->late_count)
        fold_slots(work, work->late_partials, tiles_of(work->entries), (uint32_t)work->late_count);
    for (int k = 0; k < work->late_count; k++)
        download(work, work->late_totals[k], work->totals, (size_t)k * sizeof(device_totals),
                 sizeof(lpscale_totals));
}

double change_of(plan *work, const lines *axis, bool in_levels)
{
    uint32_t groups = tiles_of(axis->count);
    LAUNCH(work, compare_factors, groups, ARRAY(axis->factors), ARRAY(axis->old_factors),
           COUNT(axis->count), COUNT(in_levels), ARRAY(work->partials));
    fold_partials(work, groups);
    return fetch_totals(work).totals.max;
}

void start_cutoffs(plan *work)
{
    if (work->has_cutoffs) return;
    const lines *rows = work->rows, *columns = work->columns;
    LAUNCH(work, start_cutoffs, strips_of_both(work), COUNT(rows->count), FIXED(rows),
           ARRAY(rows->cutoffs), COUNT(columns->count), FIXED(columns), ARRAY(columns->cutoffs));
    work->has_cutoffs = true;
}

device_totals survey_entries(plan *work)
{
    uint32_t groups = tiles_of(work->entries);
    start_cutoffs(work);
    LAUNCH(work, survey_entries, groups, ENTRIES(work, &work->major), ARRAY(work->rows->cutoffs),
           ARRAY(work->columns->cutoffs), ARRAY(work->partials));
    fold_partials(work, groups);
    return fetch_totals(work);
}
