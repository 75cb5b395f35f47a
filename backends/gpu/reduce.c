#include "reduce.h"

#include "prepare.h"
#include "queue.h"
#include "totals.h"
#include "workspace.h"

#include <math.h>

/* One axis in one step. */
typedef struct {
    const lpscale_step *step;
    lines *axis;
    gpu_memory crossing; /* the other axis's factors */
} axis_step;

/* The AXIS_PARAMETERS. */
#define AXIS(work, own)                                                                \
    ARRAY((own).axis->offsets), ARRAY((own).axis->indices), ARRAY((own).axis->values), \
        ARRAY((own).crossing), ARRAY((own).axis->factors), ARRAY((own).axis->order),   \
        ARRAY((own).axis->table), ARRAY((work)->words), COUNT((work)->pass),           \
        COUNT((own).axis->axis), COUNT((own).step->axis == LPSCALE_BOTH),              \
        NUMBER((work)->problem.min_factor), NUMBER((work)->problem.max_factor),        \
        NUMBER((own).step->limit), NUMBER(power_for((own).step, (own).axis->axis)),    \
        NUMBER((own).step->tolerance)

static uint32_t count_huge_lines(const lines *axis)
{
    return axis->host_table[FIRST_LINE(IDLE_BIN)] - axis->host_table[FIRST_LINE(HUGE_BIN)];
}

/* A short line's median is found by ranking, and a long line's by radix selection in one group. For
 * a huge line all groups count the bytes, and a launch between their turns chooses the next byte.
 */
static void find_medians(plan *work, axis_step own)
{
    const uint32_t *table = own.axis->host_table, huge = count_huge_lines(own.axis),
                   chunks = table[FIRST_GROUP(IDLE_BIN)] - table[FIRST_GROUP(HUGE_BIN)];
    int bin = 0;
    while (BIN_LENGTH(bin) <= RANKED_LENGTH(work->limits.group_size)) bin++;
    LAUNCH(work, rank_medians, table[FIRST_GROUP(bin)], AXIS(work, own));
    LAUNCH(work, select_medians, table[FIRST_LINE(HUGE_BIN)] - table[FIRST_LINE(bin)],
           AXIS(work, own), COUNT(table[FIRST_LINE(bin)]));

    uint64_t most_huge =
        (uint64_t)most(count_huge_lines(work->rows), count_huge_lines(work->columns));
    if (!work->selections)
        TAKE_ARRAYS(work, {&work->selections, most_huge * SELECTION_SIZE * WORD});
#define HUGE_LINES AXIS(work, own), ARRAY(own.axis->chunk_starts), ARRAY(work->selections)
    LAUNCH(work, choose_huge_bytes, huge, ARRAY(work->selections), COUNT(0));
    for (size_t known = 0; known < sizeof(double); known++) {
        LAUNCH(work, count_huge_bytes, chunks, HUGE_LINES, COUNT(known));
        LAUNCH(work, choose_huge_bytes, huge, ARRAY(work->selections), COUNT(known + 1));
    }
    LAUNCH(work, find_next_above, chunks, HUGE_LINES, ARRAY(work->partials));
    LAUNCH(work, update_huge_medians, huge, HUGE_LINES, ARRAY(work->partials));
#undef HUGE_LINES
}

static void merge_tallies(plan *work, axis_step own)
{
    const lines *axis = own.axis;
    uint32_t groups = axis->host_table[FIRST_GROUP(IDLE_BIN)], huge = count_huge_lines(axis);
#define TALLIES \
    AXIS(work, own), COUNT(own.step->rule), ARRAY(axis->chunk_starts), ARRAY(work->partials)
    if (has_trait((int)own.step->rule, OF_LEVELS)) {
        LAUNCH(work, reduce_levels, groups, TALLIES, ARRAY(axis->cutoffs),
               ARRAY(crossing_lines(work, axis)->cutoffs));
        LAUNCH(work, merge_level_chunks, huge, TALLIES, ARRAY(axis->cutoffs));
    } else {
        LAUNCH(work, reduce_lines, groups, TALLIES);
        LAUNCH(work, merge_chunks, huge, TALLIES);
    }
#undef TALLIES
}

/* In the orientation of the lines if there is one, where their atomics lie side by side. */
static void tally_extremes(plan *work, const lpscale_step *step)
{
    const lines *source =
        step->axis == work->minor.axis && work->minor.has_entries ? &work->minor : &work->major;
    LAUNCH(work, tally_extremes, tiles_of(work->entries), ENTRIES(work, source),
           COUNT(step->axis != LPSCALE_COLUMNS), COUNT(step->axis != LPSCALE_ROWS),
           COUNT(step->rule == LPSCALE_RULE_MIN_MAX), ARRAY(work->rows->extremes),
           ARRAY(work->columns->extremes));
}

static void update_by_extremes(plan *work, axis_step own)
{
    const lines *axis = own.axis;
    LAUNCH(work, update_by_extremes, tiles_of(axis->count), AXIS(work, own), COUNT(own.step->rule),
           COUNT(axis->count), ARRAY(axis->extremes), ARRAY(axis->marks),
           COUNT(axis->marks != NULL));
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

static void keep_factors(plan *work, const lines *axis)
{
    if (!axis->old_factors)
        TAKE_ARRAYS(work, {&work->rows->old_factors, work->rows->count * sizeof(double)},
                    {&work->columns->old_factors, work->columns->count * sizeof(double)});
    LAUNCH(work, copy_factors, tiles_of(axis->count), ARRAY(axis->factors), COUNT(axis->count),
           ARRAY(axis->old_factors));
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
        axis_step own = {step, lines_of(work, k), crossing_lines(work, lines_of(work, k))->factors};
        if (keeps_rows && k == LPSCALE_COLUMNS) own.crossing = work->rows->old_factors;
        if (change || (keeps_rows && k == LPSCALE_ROWS)) keep_factors(work, own.axis);
        if (by_atomics)
            update_by_extremes(work, own);
        else if (step->rule == LPSCALE_RULE_MEDIAN)
            find_medians(work, own);
        else
            merge_tallies(work, own);
        if (change) *change = fmax(*change, change_of(work, own.axis, in_levels));
    }
}
