#include "lines.h"

#include "core/level.h"
#include "core/matrix.h"
#include "model/shares.h"
#include "model/solver_limits.h"

#include <stdatomic.h>
#include <stdlib.h>

/* ---- The ranges of the rows ------------------------------------------------------------------ */

/* Each share has ranges of its own for all rows, and the first share's become the result. */
typedef struct {
    const lps_lines *lines;
    int shares;
    atomic_bool *has_tiny_entry; /* one that could be round-off even where it stands alone */
} range_pass;

static void widen(lps_row_range *range, lps_row_range more)
{
    range->count += more.count;
    range->least = more.least < range->least ? more.least : range->least;
    range->greatest = more.greatest > range->greatest ? more.greatest : range->greatest;
}

/* Takes a run of columns that are all fixed or all free at a time, which is mostly the whole. */
static void find_ranges(const void *job, int index)
{
    const range_pass *pass = job;
    const lps_lines *lines = pass->lines;
    const lpscale_model model = *lines->model;
    const lps_model_share share = lps_share_of_model(&model, index, pass->shares);
    lps_row_range *ranges = lines->ranges + index * model.rows;
    for (int64_t i = 0; i < model.rows; i++) ranges[i] = (lps_row_range){.least = UINT16_MAX};
    for (int64_t j = share.first_column, next; j < share.end_column; j = next) {
        bool is_fixed = lps_is_fixed_column(lines, j);
        next = lines->problem->fixed_columns ? j + 1 : share.end_column;
        while (next < share.end_column && lps_is_fixed_column(lines, next) == is_fixed) next++;
        for (int64_t k = model.offsets[j], end = model.offsets[next]; k < end; k++) {
            uint16_t level = (uint16_t)lps_level_of(model.values[k]);
            if (!is_fixed)
                widen(&ranges[model.indices[k]], (lps_row_range){1, level, level});
            else if (level < LONE_CUTOFF)
                *pass->has_tiny_entry = true;
        }
    }
}

static void merge_ranges(const void *job, int index)
{
    const range_pass *pass = job;
    const int64_t rows = pass->lines->model->rows;
    const lps_model_share share = lps_share_of_model(pass->lines->model, index, pass->shares);
    lps_row_range *ranges = pass->lines->ranges;
    for (int64_t i = share.first_row; i < share.end_row; i++) {
        for (int other = 1; other < pass->shares; other++)
            widen(&ranges[i], ranges[other * rows + i]);
        if (ranges[i].least < LONE_CUTOFF) *pass->has_tiny_entry = true;
    }
}

/* ---- Lines of nothing but round-off ---------------------------------------------------------- */

/* A real entry is one that is too large to be round-off. */
enum { HAS_REAL_ENTRY = 1, CROSSES_REAL_LINE = 2 };

static void find_real_lines(const lpscale_model *model, uint8_t *of_rows, uint8_t *of_columns)
{
    for (lps_entry e = {.k = -1}; lps_next_entry(&model->matrix, &e);)
        if (lps_level_of(e.value) >= LONE_CUTOFF)
            of_rows[e.row] = of_columns[e.column] = HAS_REAL_ENTRY;
    for (lps_entry e = {.k = -1}; lps_next_entry(&model->matrix, &e);) {
        if (of_columns[e.column] & HAS_REAL_ENTRY) of_rows[e.row] |= CROSSES_REAL_LINE;
        if (of_rows[e.row] & HAS_REAL_ENTRY) of_columns[e.column] |= CROSSES_REAL_LINE;
    }
}

static bool is_tiny(double value)
{
    return value != 0 && fabs(value) < LPS_HIGHS_DROPS;
}

/* Tiny entries are meant if the line's right-hand side or cost is tiny too, or if the row cannot
 * hold without them. */
static bool needs_its_entries(const lpscale_model *model, int64_t line)
{
    if (line >= model->rows) return is_tiny(model->cost[line - model->rows]);
    double lower = model->row_lower[line], upper = model->row_upper[line];
    return lower > 0 || upper < 0 || is_tiny(lower) || is_tiny(upper);
}

/* Such a line means nothing, and scaled up it would. */
static bool fix_lines_of_round_off(lps_lines *lines)
{
    const lpscale_model *model = lines->model;
    const uint8_t **given[] = {&lines->problem->fixed_rows, &lines->problem->fixed_columns};
    const int64_t first[] = {0, model->rows, model->rows + model->columns};
    uint8_t *marks = lines->fixed = lps_allocate_zeros(first[2], 1);
    if (!marks) return false;
    find_real_lines(model, marks, marks + model->rows);
    for (int axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        bool any = false;
        for (int64_t line = first[axis]; line < first[axis + 1]; line++) {
            bool is_round_off = marks[line] == CROSSES_REAL_LINE &&
                                !needs_its_entries(model, line) &&
                                !(lines->has_free_term && lines->has_free_term[line]);
            marks[line] = is_round_off || (*given[axis] && (*given[axis])[line - first[axis]]);
            any |= marks[line];
        }
        *given[axis] = any ? marks + first[axis] : NULL;
    }
    return true;
}

/* ---- All together ---------------------------------------------------------------------------- */

static bool find_free_terms(lps_lines *lines)
{
    const lpscale_model *model = lines->model;
    uint8_t *marks = lines->has_free_term = lps_allocate_zeros(model->rows + model->columns, 1);
    for (int64_t k = 0; marks && k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        bool is_first_free = !lps_is_fixed_column(lines, term->first),
             is_second_free = !lps_is_fixed_column(lines, term->second);
        marks[model->rows + term->first] |= is_first_free;
        marks[model->rows + term->second] |= is_second_free;
        if (term->row != LPS_OBJECTIVE) marks[term->row] |= is_first_free || is_second_free;
    }
    return marks != NULL;
}

bool lps_study_lines(lps_lines *lines)
{
    const lpscale_model *model = lines->model;
    lines->shares = lps_count_shares(model, lines->problem->threads);
    for (int64_t i = 0; lines->problem->fixed_rows && i < model->rows; i++)
        lines->has_callers_fixed_rows |= lps_is_fixed_row(lines, i);
    if (model->parts.term_count && !find_free_terms(lines)) return false;

    /* The shares' ranges may take no more room than the values do. */
    int64_t affordable = 1 + model->offsets[model->columns] / (model->rows + 1);
    atomic_bool has_tiny_entry = false;
    range_pass pass = {lines, affordable < lines->shares ? (int)affordable : lines->shares,
                       &has_tiny_entry};
    lines->ranges = lps_allocate(pass.shares * model->rows, sizeof *lines->ranges);
    if (!lines->ranges) return false;
    lps_run_shares(pass.shares, find_ranges, &pass);
    lps_run_shares(pass.shares, merge_ranges, &pass);
    return !has_tiny_entry || fix_lines_of_round_off(lines);
}

void lps_free_lines(lps_lines *lines)
{
    free(lines->ranges);
    free(lines->fixed);
    free(lines->has_free_term);
}

double lps_power_within(const lpscale_problem *problem, double exponent)
{
    double factor = ldexp(1, (int)fmin(fmax(round(exponent), -300), 300));
    while (factor > problem->max_factor) factor /= 2;
    while (factor < problem->min_factor) factor *= 2;
    return factor;
}
