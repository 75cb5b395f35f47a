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
    gpu_memory crossing_factors; /* those of the other axis */
} axis_step;

/* The AXIS_PARAMETERS. */
#define AXIS(work, task)                                                                        \
    ARRAY((task).axis->offsets), ARRAY((task).axis->indices), ARRAY((task).axis->values),       \
        ARRAY((task).crossing_factors), ARRAY((task).axis->factors), ARRAY((task).axis->order), \
        ARRAY((task).axis->table), COUNT((task).axis->axis),                                    \
        STEP(work, (task).step, power_for((task).step, (task).axis->axis))

static uint32_t count_huge_lines(const lines *axis)
{
    return axis->host_table[FIRST_LINE(IDLE_BIN)] - axis->host_table[FIRST_LINE(HUGE_BIN)];
}

/* ---- Medians --------------------------------------------------------------------------------- */

/* The HUGE_PARAMETERS. */
#define HUGE_LINES(work, task) \
    AXIS(work, task), ARRAY((task).axis->chunk_starts), ARRAY((work)->selections)

/* The launches of kernels/huge_median.h: all groups count the next byte, and a launch between their
 * turns chooses it. */
static void find_huge_medians(plan *work, axis_step task)
{
    const uint32_t *table = task.axis->host_table;
    const uint32_t huge_lines = count_huge_lines(task.axis);
    const uint32_t chunks = table[FIRST_GROUP(IDLE_BIN)] - table[FIRST_GROUP(HUGE_BIN)];
    if (!work->selections) { /* they serve both axes */
        uint64_t count =
            (uint64_t)most(count_huge_lines(work->rows), count_huge_lines(work->columns));
        TAKE_ARRAYS(work, {&work->selections, count * SELECTION_SIZE * WORD});
    }

    LAUNCH(work, choose_huge_bytes, huge_lines, ARRAY(work->selections), COUNT(0));
    for (size_t known_bytes = 0; known_bytes < sizeof(double); known_bytes++) {
        LAUNCH(work, count_huge_bytes, chunks, HUGE_LINES(work, task), COUNT(known_bytes));
        LAUNCH(work, choose_huge_bytes, huge_lines, ARRAY(work->selections),
               COUNT(known_bytes + 1));
    }
    LAUNCH(work, find_next_above, chunks, HUGE_LINES(work, task), ARRAY(work->partials));
    LAUNCH(work, update_huge_medians, huge_lines, HUGE_LINES(work, task), ARRAY(work->partials));
}

/* A short line's median is found by ranking, a long line's by radix selection in one group, and a
 * huge line's by radix selection in many. */
static void find_medians(plan *work, axis_step task)
{
    const uint32_t *table = task.axis->host_table;
    int first_long_bin = 0;
    while (BIN_LENGTH(first_long_bin) <= RANKED_LENGTH(work->limits.group_size)) first_long_bin++;
    const uint32_t groups_of_short_lines = table[FIRST_GROUP(first_long_bin)];
    const uint32_t first_long_line = table[FIRST_LINE(first_long_bin)];
    const uint32_t long_lines = table[FIRST_LINE(HUGE_BIN)] - first_long_line;

    LAUNCH(work, rank_medians, groups_of_short_lines, AXIS(work, task));
    LAUNCH(work, select_medians, long_lines, AXIS(work, task), COUNT(first_long_line));
    find_huge_medians(work, task);
}

/* ---- Rules whose tallies merge --------------------------------------------------------------- */

/* Of a launch that serves all bins. */
static uint32_t count_groups(const lines *axis)
{
    return axis->host_table[FIRST_GROUP(IDLE_BIN)];
}

/* The arguments that the kernels for tallies start with. */
#define TALLIES(work, task) \
    AXIS(work, task), ARRAY((task).axis->chunk_starts), ARRAY((work)->partials)

static void reduce_magnitudes(plan *work, axis_step task)
{
    lpscale_rule rule = task.step->rule;
    uint32_t groups = count_groups(task.axis);
    if (rule == LPSCALE_RULE_LOG_MEAN)
        LAUNCH(work, reduce_logs, groups, TALLIES(work, task));
    else
        LAUNCH(work, reduce_magnitudes, groups, TALLIES(work, task), COUNT(rule));
    LAUNCH(work, merge_chunks, count_huge_lines(task.axis), TALLIES(work, task), COUNT(rule));
}

static void reduce_levels(plan *work, axis_step task)
{
    lines *axis = task.axis;
    lines *crossing = crossing_lines(work, axis);
    bool is_mean = task.step->rule == LPSCALE_RULE_LEVEL_MEAN;
    LAUNCH(work, reduce_levels, count_groups(axis), TALLIES(work, task), COUNT(task.step->rule),
           ARRAY(axis->cutoffs), ARRAY(crossing->cutoffs), ARRAY(axis->level_sums),
           COUNT(is_mean && axis->has_level_sums));
    LAUNCH(work, merge_level_chunks, count_huge_lines(axis), TALLIES(work, task),
           COUNT(task.step->rule), ARRAY(axis->cutoffs));

    /* The mean leaves its level sums for later passes, until new cutoffs change which entries are
     * active. */
    if (is_mean) axis->has_level_sums = true;
    if (task.step->rule == LPS_RULE_CUTOFF) {
        axis->has_level_sums = false;
        crossing->has_level_sums = false;
    }
}

/* ---- A step ---------------------------------------------------------------------------------- */

/* Copies the factors of an axis into its old_factors. */
static void keep_factors(plan *work, lines *axis)
{
    if (!axis->old_factors) TAKE_ARRAYS(work, {&axis->old_factors, axis->count * sizeof(double)});
    LAUNCH(work, copy_factors, strips_of(work, axis->count), ARRAY(axis->factors),
           COUNT(axis->count), ARRAY(axis->old_factors));
}

static void reduce_axis(plan *work, axis_step task)
{
    if (has_trait((int)task.step->rule, OF_LEVELS))
        reduce_levels(work, task);
    else if (task.step->rule == LPSCALE_RULE_MEDIAN)
        find_medians(work, task);
    else
        reduce_magnitudes(work, task);
}

/* If both axes move, the rows go first, and the columns see a copy of their old factors. */
static void step_by_bins(plan *work, const lpscale_step *step)
{
    lines *rows = work->rows;
    lines *columns = work->columns;
    gpu_memory row_factors = rows->factors;
    if (step->axis == LPSCALE_BOTH) {
        keep_factors(work, rows);
        row_factors = rows->old_factors;
    }
    if (moves_axis(step, LPSCALE_ROWS))
        reduce_axis(work,
                    (axis_step){.step = step, .axis = rows, .crossing_factors = columns->factors});
    if (moves_axis(step, LPSCALE_COLUMNS))
        reduce_axis(work,
                    (axis_step){.step = step, .axis = columns, .crossing_factors = row_factors});
}

void reduce_step(plan *work, const lpscale_step *step, double *change)
{
    bool in_levels = has_trait((int)step->rule, OF_LEVELS);
    bool by_extremes = can_step_by_extremes(work, step);
    if (!by_extremes) prepare_lines(work);
    if (in_levels) start_cutoffs(work);
    if (work->status != LPSCALE_OK) return;

    /* A change is measured against a copy of the factors from before the step. */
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
