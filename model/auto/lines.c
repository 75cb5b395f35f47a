#include "lines.h"

#include "core/level.h"
#include "core/matrix.h"
#include "model/shares.h"
#include "model/solver_limits.h"

#include <stdatomic.h>
#include <stdlib.h>

/* ---- The ranges of the rows ------------------------------------------------------------------ */

/* Threads divide the columns, and any column may meet any row. So each share fills an array of
 * ranges of its own, and a second pass merges those into the first. */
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

/* The first column after `first` that differs from it in being fixed, or else `end`. */
static int64_t end_of_like_columns(const lps_lines *lines, int64_t first, int64_t end)
{
    if (!lines->problem->fixed_columns) return end;
    bool is_fixed = lps_is_fixed_column(lines, first);
    int64_t j = first + 1;
    while (j < end && lps_is_fixed_column(lines, j) == is_fixed) j++;
    return j;
}

static void find_ranges(const void *job, int index)
{
    const range_pass *pass = job;
    const lps_lines *lines = pass->lines;
    const lpscale_model model = *lines->model; /* a copy, which no store below can alias */
    const lps_model_share share = lps_share_of_model(&model, index, pass->shares);
    lps_row_range *ranges = lines->ranges + index * model.rows;
    for (int64_t i = 0; i < model.rows; i++) ranges[i] = (lps_row_range){.least = UINT16_MAX};

    /* One loop takes the entries of adjacent columns that are all fixed or all not. In most models
     * that is the whole share. */
    int64_t j = share.first_column;
    while (j < share.end_column) {
        const bool is_fixed = lps_is_fixed_column(lines, j);
        const int64_t next = end_of_like_columns(lines, j, share.end_column);
        const int64_t end = model.offsets[next];
        for (int64_t k = model.offsets[j]; k < end; k++) {
            uint16_t level = (uint16_t)lps_level_of(model.values[k]);
            lps_row_range entry = {.count = 1, .least = level, .greatest = level};
            if (!is_fixed)
                widen(&ranges[model.indices[k]], entry);
            else if (level < LONE_CUTOFF)
                *pass->has_tiny_entry = true;
        }
        j = next;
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

/* False when memory is out. */
static bool measure_rows(lps_lines *lines, atomic_bool *has_tiny_entry)
{
    const lpscale_model *model = lines->model;
    range_pass pass = {.lines = lines, .shares = lines->shares, .has_tiny_entry = has_tiny_entry};

    /* The further shares' ranges may take no more room than the matrix's values do. */
    int64_t affordable = 1 + model->offsets[model->columns] / (model->rows + 1);
    if (affordable < pass.shares) pass.shares = (int)affordable;

    lines->ranges = lps_allocate(pass.shares * model->rows, sizeof *lines->ranges);
    if (!lines->ranges) return false;
    lps_run_shares(pass.shares, find_ranges, &pass);
    lps_run_shares(pass.shares, merge_ranges, &pass);
    return true;
}

/* ---- Lines of nothing but round-off ---------------------------------------------------------- */

/* Such a line means nothing, but centred on 1 it would, so it is fixed. It is known by this: all of
 * its entries are tiny, and one of them lies in a line that has a real entry. A real entry is one
 * that is too large to be round-off. */
enum { HAS_REAL_ENTRY = 1, CROSSES_REAL_LINE = 2 };

static void mark_real_lines(const lpscale_model *model, uint8_t *of_rows, uint8_t *of_columns)
{
    for (lps_entry e = {.k = -1}; lps_next_entry(&model->matrix, &e);) {
        if (lps_level_of(e.value) < LONE_CUTOFF) continue;
        of_rows[e.row] = HAS_REAL_ENTRY;
        of_columns[e.column] = HAS_REAL_ENTRY;
    }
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
    double lower = model->row_lower[line];
    double upper = model->row_upper[line];
    return lower > 0 || upper < 0 || is_tiny(lower) || is_tiny(upper);
}

/* Turns the marks of mark_real_lines into marks of fixed lines, for `count` lines from `first`.
 * Those in `given`, which may be NULL, stay fixed. Returns the marks, or NULL if none is set. */
static const uint8_t *mark_fixed_lines(const lps_lines *lines, int64_t first, int64_t count,
                                       const uint8_t *given)
{
    uint8_t *marks = lines->fixed + first;
    for (int64_t k = 0; k < count; k++) {
        int64_t line = first + k;
        bool is_all_round_off = marks[k] == CROSSES_REAL_LINE &&
                                !needs_its_entries(lines->model, line) &&
                                !lps_has_free_term(lines, line);
        marks[k] = is_all_round_off || (given && given[k]);
    }
    return lps_has_any_mark(marks, count) ? marks : NULL;
}

static bool fix_lines_of_round_off(lps_lines *lines)
{
    const int64_t rows = lines->model->rows;
    const int64_t columns = lines->model->columns;
    lpscale_problem *problem = lines->problem;
    lines->fixed = lps_allocate_zeros(rows + columns, 1);
    if (!lines->fixed) return false;
    mark_real_lines(lines->model, lines->fixed, lines->fixed + rows);
    problem->fixed_rows = mark_fixed_lines(lines, 0, rows, problem->fixed_rows);
    problem->fixed_columns = mark_fixed_lines(lines, rows, columns, problem->fixed_columns);
    return true;
}

/* ---- All together ---------------------------------------------------------------------------- */

static bool find_free_terms(lps_lines *lines)
{
    const lpscale_model *model = lines->model;
    lines->has_free_term = lps_allocate_zeros(model->rows + model->columns, 1);
    if (!lines->has_free_term) return false;
    uint8_t *of_rows = lines->has_free_term;
    uint8_t *of_columns = lines->has_free_term + model->rows;
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        bool is_first_free = !lps_is_fixed_column(lines, term->first);
        bool is_second_free = !lps_is_fixed_column(lines, term->second);
        if (is_first_free) of_columns[term->first] = true;
        if (is_second_free) of_columns[term->second] = true;
        if (term->row != LPS_OBJECTIVE && (is_first_free || is_second_free))
            of_rows[term->row] = true;
    }
    return true;
}

bool lps_study_lines(lps_lines *lines)
{
    const lpscale_model *model = lines->model;
    lines->shares = lps_count_shares(model, lines->problem->threads);
    lines->has_callers_fixed_rows = lps_has_any_mark(lines->problem->fixed_rows, model->rows);
    if (model->parts.term_count > 0 && !find_free_terms(lines)) return false;

    atomic_bool has_tiny_entry = false;
    if (!measure_rows(lines, &has_tiny_entry)) return false;
    if (!has_tiny_entry) return true;
    return fix_lines_of_round_off(lines);
}

void lps_free_lines(lps_lines *lines)
{
    free(lines->ranges);
    free(lines->fixed);
    free(lines->has_free_term);
}

double lps_power_within(const lpscale_problem *problem, double exponent)
{
    enum { FARTHEST_EXPONENT = 300 }; /* a product of three such factors still fits a double */
    double nearest = fmin(fmax(round(exponent), -FARTHEST_EXPONENT), FARTHEST_EXPONENT);
    double factor = ldexp(1, (int)nearest);
    while (factor > problem->max_factor) factor /= 2;
    while (factor < problem->min_factor) factor *= 2;
    return factor;
}
