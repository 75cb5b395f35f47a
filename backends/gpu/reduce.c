#include "reduce.h"

#include "buffers.h"
#include "prepare.h"
#include "queue.h"
#include "totals.h"

#include <math.h>

/* One axis in one step. */
typedef struct {
    const lpscale_step *step;
    lines *axis;
    const buffer *crossing; /* the other axis's factors */
} turn;

/* The AXIS_PARAMETERS. */
#define AXIS(work, own)                                                                   \
    MEMORY((own).axis->offsets), MEMORY((own).axis->indices), MEMORY((own).axis->values), \
        MEMORY(*(own).crossing), MEMORY((own).axis->factors), MEMORY((own).axis->order),  \
        MEMORY((own).axis->table), MEMORY((work)->words), COUNT((own).axis->axis),        \
        COUNT((own).step->axis == LPSCALE_BOTH), NUMBER((work)->problem.min_factor),      \
        NUMBER((work)->problem.max_factor), NUMBER((own).step->tolerance)

static uint32_t count_huge_lines(const lines *axis)
{
    return axis->host_table[FIRST_LINE(IDLE_BIN)] - axis->host_table[FIRST_LINE(HUGE_BIN)];
}

/* A short line's median is found by ranking, and a long line's by radix selection in one group. For
 * a huge line all groups count the bytes, and a launch between their turns chooses the next byte.
 */
static void find_medians(plan *work, turn own)
{
    const uint32_t *table = own.axis->host_table, huge = count_huge_lines(own.axis),
                   chunks = table[FIRST_GROUP(IDLE_BIN)] - table[FIRST_GROUP(HUGE_BIN)];
    int bin = 0;
    while (BIN_LENGTH(bin) <= RANKED_LENGTH(work->limits.group_size)) bin++;
    LAUNCH(work, rank_medians, table[FIRST_GROUP(bin)], AXIS(work, own));
    LAUNCH(work, select_medians, table[FIRST_LINE(HUGE_BIN)] - table[FIRST_LINE(bin)],
           AXIS(work, own), COUNT(table[FIRST_LINE(bin)]));

    reserve(work, &work->selections, (uint64_t)huge * SELECTION_SIZE, WORD);
#define HUGE_LINES AXIS(work, own), MEMORY(own.axis->chunk_starts), MEMORY(work->selections)
    LAUNCH(work, choose_huge_bytes, huge, MEMORY(work->selections), COUNT(0));
    for (size_t known = 0; known < sizeof(double); known++) {
        LAUNCH(work, count_huge_bytes, chunks, HUGE_LINES, COUNT(known));
        LAUNCH(work, choose_huge_bytes, huge, MEMORY(work->selections), COUNT(known + 1));
    }
    LAUNCH(work, find_next_above, chunks, HUGE_LINES, MEMORY(work->partials));
    LAUNCH(work, settle_huge_medians, huge, HUGE_LINES, MEMORY(work->partials));
#undef HUGE_LINES
}

static void merge_tallies(plan *work, turn own)
{
    const lines *axis = own.axis;
    LAUNCH(work, reduce_lines, axis->host_table[FIRST_GROUP(IDLE_BIN)], AXIS(work, own),
           COUNT(own.step->rule), MEMORY(axis->chunk_starts), MEMORY(work->partials),
           MEMORY(axis->cutoffs), MEMORY(crossing_lines(work, axis)->cutoffs));
    LAUNCH(work, merge_chunks, count_huge_lines(axis), AXIS(work, own), COUNT(own.step->rule),
           MEMORY(axis->chunk_starts), MEMORY(work->partials), MEMORY(axis->cutoffs));
}

/* In the orientation of the lines if there is one, where their atomics lie side by side. */
static void tally_extremes(plan *work, const lpscale_step *step)
{
    const lines *source =
        step->axis == work->minor.axis && work->minor.has_entries ? &work->minor : &work->major;
    LAUNCH(work, tally_extremes, tiles_of(work->entries), ENTRIES(work, source),
           COUNT(step->axis != LPSCALE_COLUMNS), COUNT(step->axis != LPSCALE_ROWS),
           COUNT(step->rule == LPSCALE_RULE_MIN_MAX), MEMORY(work->rows->extremes),
           MEMORY(work->columns->extremes));
}

static void settle_extremes(plan *work, turn own)
{
    const lines *axis = own.axis;
    LAUNCH(work, settle_extremes, tiles_of(axis->count), AXIS(work, own), COUNT(own.step->rule),
           COUNT(axis->count), MEMORY(axis->extremes), MEMORY(axis->marks), COUNT(axis->has_fixed));
}

/* Groups of one thread mean a CPU, whose atomics are so slow that many passes pay for a
 * transpose. */
static bool uses_atomics(const plan *work, const lpscale_step *step)
{
    enum { MANY_PASSES = 6 };
    if (work->limits.group_size == 1 && step->passes_ahead >= MANY_PASSES) return false;
    return has_trait((int)step->rule, BY_MAX) && has_trait((int)step->rule, OF_MAGNITUDES) &&
           work->limits.has_wide_atomics && !work->has_bins;
}

void reduce_step(plan *work, const lpscale_step *step, double *change)
{
    bool in_levels = has_trait((int)step->rule, OF_LEVELS), by_atomics = uses_atomics(work, step),
         keeps_rows = step->axis == LPSCALE_BOTH && !by_atomics;
    if (!by_atomics) prepare_lines(work);
    if (in_levels) start_cutoffs(work);
    begin_phase(work, PASS);
    if (by_atomics) tally_extremes(work, step);
    for (lpscale_axis k = LPSCALE_ROWS; k <= LPSCALE_COLUMNS && work->status == LPSCALE_OK; k++) {
        if (step->axis != LPSCALE_BOTH && step->axis != k) continue;
        turn own = {step, lines_of(work, k), &crossing_lines(work, lines_of(work, k))->factors};
        if (keeps_rows && k == LPSCALE_COLUMNS) own.crossing = &work->rows->old_factors;
        if (change || (keeps_rows && k == LPSCALE_ROWS)) {
            reserve(work, &own.axis->old_factors, own.axis->count, sizeof(double));
            LAUNCH(work, copy_factors, tiles_of(own.axis->count), MEMORY(own.axis->factors),
                   COUNT(own.axis->count), MEMORY(own.axis->old_factors));
        }
        if (by_atomics)
            settle_extremes(work, own);
        else if (step->rule == LPSCALE_RULE_MEDIAN)
            find_medians(work, own);
        else
            merge_tallies(work, own);
        if (change) *change = fmax(*change, change_of(work, own.axis, in_levels));
    }
}
