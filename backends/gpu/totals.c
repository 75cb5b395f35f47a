#include "totals.h"

#include "faults.h"
#include "queue.h"

static void fold(plan *work, gpu_memory partials, uint32_t groups, uint32_t slots)
{
    LAUNCH(work, fold_totals, slots, ARRAY(partials), COUNT(groups), ARRAY(work->totals),
           ARRAY(work->words), COUNT(work->pass));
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
    uint32_t groups = tiles_of(work->entries);
    LAUNCH(work, summarize_entries, groups, ENTRIES(work, &work->major), COUNT(logarithms),
           ARRAY(work->partials), COUNT(0));
    fold(work, work->partials, groups, 1);
}

void summarize_for_later(plan *work, lpscale_totals *totals)
{
    uint32_t groups = tiles_of(work->entries);
    LAUNCH(work, summarize_entries, groups, ENTRIES(work, &work->major), COUNT(true),
           ARRAY(work->late_partials), COUNT(work->late_count));
    work->late[work->late_count++] = totals;
}

void ask_for_late_totals(plan *work)
{
    if (work->late_count)
        fold(work, work->late_partials, tiles_of(work->entries), (uint32_t)work->late_count);
    for (int k = 0; k < work->late_count; k++)
        download(work, work->late[k], work->totals, (size_t)k * sizeof(device_totals),
                 sizeof(lpscale_totals));
}

double change_of(plan *work, const lines *axis, bool in_levels)
{
    uint32_t groups = tiles_of(axis->count);
    LAUNCH(work, compare_factors, groups, ARRAY(axis->factors), ARRAY(axis->old_factors),
           COUNT(axis->count), COUNT(in_levels), ARRAY(work->partials));
    fold(work, work->partials, groups, 1);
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
    fold(work, work->partials, groups, 1);
    return fetch_totals(work);
}
