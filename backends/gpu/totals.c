#include "totals.h"

#include "buffers.h"
#include "faults.h"
#include "queue.h"

static void fold(plan *work, const buffer *partials, uint32_t groups, uint32_t slots)
{
    reserve(work, &work->totals, 2, sizeof(device_totals));
    LAUNCH(work, fold_totals, slots, MEMORY(*partials), COUNT(groups), MEMORY(work->totals),
           MEMORY(work->words));
}

device_totals fetch_totals(plan *work)
{
    device_totals totals = {0};
    download(work, &totals, work->totals.memory, 0, sizeof totals);
    fetch_status(work);
    return totals;
}

void summarize_on_device(plan *work, bool logarithms)
{
    uint32_t groups = tiles_of(work->entries);
    reserve(work, &work->partials, groups, sizeof(device_totals));
    LAUNCH(work, summarize_entries, groups, ENTRIES(work, &work->major), COUNT(logarithms),
           COUNT(false), MEMORY(work->partials), COUNT(0));
    fold(work, &work->partials, groups, 1);
}

/* The second is of the final values, and so checks them on its way. */
void summarize_for_later(plan *work, lpscale_totals *totals)
{
    uint32_t groups = tiles_of(work->entries);
    work->is_range_checked = work->late_count == 1;
    reserve(work, &work->late_partials, groups, 2 * sizeof(device_totals));
    LAUNCH(work, summarize_entries, groups, ENTRIES(work, &work->major), COUNT(true),
           COUNT(work->is_range_checked), MEMORY(work->late_partials), COUNT(work->late_count));
    work->late[work->late_count++] = totals;
}

void ask_for_late_totals(plan *work)
{
    if (work->late_count)
        fold(work, &work->late_partials, tiles_of(work->entries), (uint32_t)work->late_count);
    for (int k = 0; k < work->late_count; k++)
        download(work, work->late[k], work->totals.memory, (size_t)k * sizeof(device_totals),
                 sizeof(lpscale_totals));
}

double change_of(plan *work, const lines *axis, bool in_levels)
{
    uint32_t groups = tiles_of(axis->count);
    reserve(work, &work->partials, groups, sizeof(device_totals));
    LAUNCH(work, compare_factors, groups, MEMORY(axis->factors), MEMORY(axis->old_factors),
           COUNT(axis->count), COUNT(in_levels), MEMORY(work->partials));
    fold(work, &work->partials, groups, 1);
    return fetch_totals(work).totals.max;
}

void start_cutoffs(plan *work)
{
    for (lpscale_axis k = LPSCALE_ROWS; k <= LPSCALE_COLUMNS && !work->has_cutoffs; k++) {
        lines *axis = lines_of(work, k);
        reserve(work, &axis->cutoffs, axis->count, sizeof(int32_t));
        LAUNCH(work, start_cutoffs, tiles_of(axis->count), MEMORY(axis->marks),
               COUNT(axis->has_fixed), COUNT(k), COUNT(axis->count), MEMORY(axis->cutoffs));
    }
    work->has_cutoffs = true;
}

device_totals survey_entries(plan *work)
{
    uint32_t groups = tiles_of(work->entries);
    start_cutoffs(work);
    reserve(work, &work->partials, groups, sizeof(device_totals));
    LAUNCH(work, survey_entries, groups, ENTRIES(work, &work->major), MEMORY(work->rows->cutoffs),
           MEMORY(work->columns->cutoffs), MEMORY(work->partials));
    fold(work, &work->partials, groups, 1);
    return fetch_totals(work);
}
