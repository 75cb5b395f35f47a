#include "reduce.h"

#include "extremes.h"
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
        ARRAY((own).axis->table), COUNT((own).axis->axis),                             \
        STEP(work, (own).step, power_for((own).step, (own).axis->axis))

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

/* The arguments that the kernels for tallies start with. */
#define TALLIES(work, own) AXIS(work, own), ARRAY((own).axis->chunk_starts), ARRAY((work)->partials)

static void reduce_magnitudes(plan *work, axis_step own)
{
    lpscale_rule rule = own.step->rule;
    uint32_t groups = own.axis->host_table[FIRST_GROUP(IDLE_BIN)];
    if (rule == LPSCALE_RULE_LOG_MEAN)
        LAUNCH(work, reduce_logs, groups, TALLIES(work, own));
    else
        LAUNCH(work, reduce_magnitudes, groups, TALLIES(work, own), COUNT(rule));
    LAUNCH(work, merge_chunks, count_huge_lines(own.axis), TALLIES(work, own), COUNT(rule));
}

static void reduce_levels(plan *work, axis_step own)
{
    lines *axis = own.axis, *crossing = crossing_lines(work, axis);
    bool is_mean = own.step->rule == LPSCALE_RULE_LEVEL_MEAN;
    LAUNCH(work, reduce_levels, axis->host_table[FIRST_GROUP(IDLE_BIN)], TALLIES(work, own),
           COUNT(own.step->rule), ARRAY(axis->cutoffs), ARRAY(crossing->cutoffs),
           ARRAY(axis->own_sums), COUNT(is_mean && axis->has_own_sums));
    LAUNCH(work, merge_level_chunks, count_huge_lines(axis), TALLIES(work, own),
           COUNT(own.step->rule), ARRAY(axis->cutoffs));
    if (is_mean) axis->has_own_sums = true;
    if (own.step->rule == LPS_RULE_CUTOFF) { /* other entries may be active now */
        axis->has_own_sums = false;
        crossing->has_own_sums = false;
    }
}

static void keep_factors(plan *work, lines *axis)
{
    if (!axis->old_factors) TAKE_ARRAYS(work, {&axis->old_factors, axis->count * sizeof(double)});
    LAUNCH(work, copy_factors, strips_of(work, axis->count), ARRAY(axis->factors),
           COUNT(axis->count), ARRAY(axis->old_factors));
}

static void reduce_axis(plan *work, axis_step own)
{
    if (has_trait((int)own.step->rule, OF_LEVELS))
        reduce_levels(work, own);
    else if (own.step->rule == LPSCALE_RULE_MEDIAN)
        find_medians(work, own);
    else
        reduce_magnitudes(work, own);
}

/* If both axes move, the rows go first, and the columns see a copy of their old factors. */
static void step_by_bins(plan *work, const lpscale_step *step)
{
    lines *rows = work->rows, *columns = work->columns;
    gpu_memory row_factors = rows->factors;
    if (step->axis == LPSCALE_BOTH) {
        keep_factors(work, rows);
        row_factors = rows->old_factors;
    }
    if (moves_axis(step, LPSCALE_ROWS))
        reduce_axis(work, (axis_step){step, rows, columns->factors});
    if (moves_axis(step, LPSCALE_COLUMNS))
        reduce_axis(work, (axis_step){step, columns, row_factors});
}

void reduce_step(plan *work, const lpscale_step *step, double *change)
{
    bool in_levels = has_trait((int)step->rule, OF_LEVELS);
    bool by_extremes = can_step_by_extremes(work, step);
    if (!by_extremes) prepare_lines(work);
    if (in_levels) start_cutoffs(work);
    if (work->status != LPSCALE_OK) return;

    begin_phase(work, PASS);
    for (lpscale_axis axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++)
        if (change && moves_axis(step, axis)) keep_factors(work, lines_of(work, axis));
    if (by_extremes)
        step_by_extremes(work, step);
    else
        step_by_bins(work, step);
    for (lpscale_axis axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++)
        if (change && moves_axis(step, axis))
            *change = fmax(*change, change_of(work, lines_of(work, axis), in_levels));
}
