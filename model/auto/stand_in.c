#include "stand_in.h"

#include "core/auto.h"
#include "core/level.h"
#include "model/exponents.h"
#include "model/shares.h"

#include <math.h>
#include <stdlib.h>

enum {
    WIDE_BEYOND = 20,    /* binary exponents, over the span of the median row */
    LEAST_TOWERING = 24, /* a span from which the small end is below 1e-7 of the large one */
    /* A square q x^2 stands in as an entry sqrt(q), whose logarithm is half as far from the aim. So
     * in least squares it takes four such entries to pull as hard. */
    ENTRIES_PER_SQUARE = 4
};

/* The levels of the entries that a row keeps. */
typedef struct {
    uint16_t least, greatest;
} kept_levels;

static const kept_levels all_levels = {0, UINT16_MAX};

typedef struct {
    const lps_lines *lines;
    kept_levels *kept; /* by row */
    int64_t rows, *offsets;
    int32_t *indices;
    double *values;
    uint8_t *fixed_rows;
} stand_in;

/* ---- Wide rows ------------------------------------------------------------------------------- */

static int span_between(int least, int greatest)
{
    return greatest / OCTAVE - least / OCTAVE;
}

/* A wide row spans far more than most rows do. That shows its own nature and not its columns'
 * units, so only one end of it has a say in those. */
static kept_levels levels_to_keep(const lps_lines *lines, int64_t i, int usual_span)
{
    const lps_row_range range = lines->ranges[i];
    const int widest = usual_span + WIDE_BEYOND;
    if (range.count <= 2) return all_levels;

    /* A towering row is wide even without its small entries, as is one that holds both ordinary
     * costs and penalties. It keeps the lower half. */
    int foot = higher_level(range.least, LPS_LEAST_MODERATE);
    int height = span_between(foot, range.greatest);
    if (height > widest && height >= LEAST_TOWERING)
        return (kept_levels){0, (uint16_t)((foot + range.greatest) / 2)};

    /* A fading row, such as a discounted sum, keeps its largest entries. But an equation always
     * binds, so there the small ones count too. */
    bool is_equation = lines->model->row_lower[i] >= lines->model->row_upper[i];
    if (!is_equation && span_between(range.least, range.greatest) > widest)
        return (kept_levels){range.greatest, UINT16_MAX};
    return all_levels;
}

static bool is_fading(kept_levels kept)
{
    return kept.least != all_levels.least;
}

static bool is_wide(kept_levels kept)
{
    return is_fading(kept) || kept.greatest != all_levels.greatest;
}

static bool has_wide_row(const lps_lines *lines, int usual_span)
{
    for (int64_t i = 0; i < lines->model->rows; i++)
        if (is_wide(levels_to_keep(lines, i, usual_span))) return true;
    return false;
}

static int median_span(const lps_lines *lines)
{
    lps_exponents spans = {0};
    for (int64_t i = 0; i < lines->model->rows; i++) {
        const lps_row_range range = lines->ranges[i];
        if (range.count > 1) lps_add_exponent(&spans, span_between(range.least, range.greatest));
    }
    lps_finish_exponents(&spans);
    return lps_quantile(&spans, 0.5);
}

static bool mark_wide_rows(stand_in *self, int usual_span)
{
    const lps_lines *lines = self->lines;
    self->kept = lps_allocate(lines->model->rows, sizeof *self->kept);
    if (!self->kept) return false;
    for (int64_t i = 0; i < lines->model->rows; i++)
        self->kept[i] = levels_to_keep(lines, i, usual_span);
    return true;
}

/* ---- The matrix ------------------------------------------------------------------------------ */

/* A fading row's largest entries stand in smaller than they are, so that centring puts them
 * above 1. Centred on 1 themselves, they would sink the rest of the row into the solvers'
 * tolerances. */
static double stand_in_for(const stand_in *self, int64_t i, double value)
{
    bool is_top = is_fading(self->kept[i]) && lps_level_of(value) >= self->kept[i].least;
    return is_top && !lps_is_fixed_row(self->lines, i) ? ldexp(value, -WIDE_BEYOND / 2) : value;
}

/* Counts the entries that a column keeps, and perhaps copies them. A column that has only wide
 * rows keeps them all. */
static inline int64_t take_column(const stand_in *self, int64_t j, bool copies)
{
    const lpscale_model *model = self->lines->model;
    const int32_t *indices = model->indices;
    const double *values = model->values;
    const kept_levels *kept = self->kept;
    const int64_t begin = model->offsets[j], end = model->offsets[j + 1];

    int64_t first_ordinary = begin;
    while (first_ordinary < end && is_wide(kept[indices[first_ordinary]])) first_ordinary++;
    bool keeps_all = first_ordinary == end;

    int64_t place = copies ? self->offsets[j] : 0;
    int64_t count = 0;
    for (int64_t k = begin; k < end; k++) {
        int32_t i = indices[k];
        int level = lps_level_of(values[k]);
        bool is_kept = keeps_all || (level >= kept[i].least && level <= kept[i].greatest);
        if (copies && is_kept) {
            self->indices[place + count] = i;
            self->values[place + count] = stand_in_for(self, i, values[k]);
        }
        count += is_kept;
    }
    return count;
}

static void count_entries(const void *job, int index)
{
    const stand_in *self = job;
    lps_model_share share = lps_share_of_model(self->lines->model, index, self->lines->shares);
    for (int64_t j = share.first_column; j < share.end_column; j++)
        self->offsets[j + 1] = take_column(self, j, false);
}

/* Moves each column's offset past its entries, where its squares will follow. */
static void copy_entries(const void *job, int index)
{
    const stand_in *self = job;
    lps_model_share share = lps_share_of_model(self->lines->model, index, self->lines->shares);
    for (int64_t j = share.first_column; j < share.end_column; j++)
        self->offsets[j] += take_column(self, j, true);
}

/* The squares of the objective, and those of each row, get a row of their own. A product of two
 * columns is left out: in a convex model both have squares too. */
static void add_squares(stand_in *self)
{
    const lpscale_model *model = self->lines->model;
    const lpscale_term *terms = model->parts.terms;
    self->rows = model->rows;
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        self->rows += k == 0 || terms[k].row != terms[k - 1].row;
        int64_t j = terms[k].first;
        if (terms[k].second != j) continue;
        if (!self->values) self->offsets[j + 1] += ENTRIES_PER_SQUARE;
        for (int copy = 0; self->values && copy < ENTRIES_PER_SQUARE; copy++) {
            self->indices[self->offsets[j]] = (int32_t)(self->rows - 1);
            self->values[self->offsets[j]++] = sqrt(fabs(terms[k].value));
        }
    }
}

static bool build_matrix(stand_in *self)
{
    int64_t columns = self->lines->model->columns;
    int64_t *offsets = self->offsets = lps_allocate(columns + 1, sizeof *offsets);
    if (!offsets) return false;
    offsets[0] = 0;
    lps_run_shares(self->lines->shares, count_entries, self);
    add_squares(self);
    for (int64_t j = 0; j < columns; j++) offsets[j + 1] += offsets[j];

    self->indices = lps_allocate(offsets[columns], sizeof *self->indices);
    self->values = lps_allocate(offsets[columns], sizeof *self->values);
    if (!self->indices || !self->values) return false;
    lps_run_shares(self->lines->shares, copy_entries, self);
    add_squares(self);
    memmove(offsets + 1, offsets,
            (size_t)columns * sizeof *offsets); /* each is at its column's end */
    offsets[0] = 0;
    return true;
}

/* With the options of the run, whose arrays by row grow by the rows of squares. */
static lpscale_status centre(lps_run *run, stand_in *self, lps_stand_in_factors *found)
{
    const lpscale_problem *given = &run->problem;
    const lpscale_model *model = self->lines->model;
    const double *start = run->start[LPSCALE_ROWS];
    found->r = lps_allocate(self->rows, sizeof *found->r);
    found->s = lps_allocate(model->columns, sizeof *found->s);
    self->fixed_rows = lps_allocate(self->rows, 1);
    if (!found->r || !found->s || !self->fixed_rows) return LPS_NO_MEMORY(run->context);
    for (int64_t i = 0; i < self->rows; i++) {
        found->r[i] = start && i < model->rows ? start[i] : 1;
        self->fixed_rows[i] = i < model->rows && lps_is_fixed_row(self->lines, i);
    }
    const lpscale_options options = {.size = sizeof options,
                                     .fixed_rows = given->fixed_rows ? self->fixed_rows : NULL,
                                     .fixed_columns = given->fixed_columns,
                                     .min_factor = given->min_factor,
                                     .max_factor = given->max_factor,
                                     .threads = given->threads,
                                     .start_rows = start ? found->r : NULL,
                                     .start_columns = run->start[LPSCALE_COLUMNS]};
    const lpscale_matrix a = lpscale_sparse(LPSCALE_CSC, self->rows, model->columns, self->offsets,
                                            8, self->indices, 4, self->values);
    lps_run own;
    lpscale_status status = lps_start_run(&own, run->context, &a, &options, false);
    own.problem.r = found->r;
    own.problem.s = found->s;
    if (status == LPSCALE_OK) status = lps_undo_units(&own, &(bool){false});
    if (status == LPSCALE_OK) status = lps_fetch_factors(&own);
    run->report.passes += own.report.passes;
    lps_end_run(&own);
    return status;
}

lpscale_status lps_centre_stand_in(lps_run *run, const lps_lines *lines,
                                   lps_stand_in_factors *found)
{
    const lpscale_model *model = lines->model;
    int usual_span = has_wide_row(lines, 0) ? median_span(lines) : 0;
    if (!model->parts.term_count && !has_wide_row(lines, usual_span)) return LPSCALE_OK;

    double start = lps_run_clock(run);
    stand_in self = {lines};
    lpscale_status status = mark_wide_rows(&self, usual_span) && build_matrix(&self)
                                ? centre(run, &self, found)
                                : LPS_NO_MEMORY(run->context);
    void *arrays[] = {self.kept, self.offsets, self.indices, self.values, self.fixed_rows};
    for (size_t k = 0; k < LPS_COUNT(arrays); k++) free(arrays[k]);
    run->report.pass_seconds += lps_run_clock(run) - start;
    return status;
}
