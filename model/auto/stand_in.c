#include "stand_in.h"

#include "core/auto.h"
#include "core/level.h"
#include "model/exponents.h"
#include "model/shares.h"

#include <math.h>
#include <stdlib.h>

enum {
    FADING_BEYOND = 20, /* binary exponents, over the span of the median row */
    /* A square q x^2 stands in as an entry sqrt(q), whose logarithm is half as far from the aim. So
     * in least squares it takes four such entries to pull as hard. */
    ENTRIES_PER_SQUARE = 4
};

typedef struct {
    const lps_lines *lines;
    uint16_t *least_kept; /* the level, for each row; 0 unless it fades */
    int64_t rows, *offsets;
    int32_t *indices;
    double *values;
    uint8_t *fixed_rows;
} stand_in;

static int span_of(lps_row_range range)
{
    return range.greatest / OCTAVE - range.least / OCTAVE;
}

/* An equation always binds, so all its entries count. */
static bool fades(const lps_lines *lines, int64_t i, int usual_span)
{
    return lines->model->row_lower[i] < lines->model->row_upper[i] && lines->ranges[i].count > 2 &&
           span_of(lines->ranges[i]) > usual_span + FADING_BEYOND;
}

static bool has_fading_row(const lps_lines *lines, int usual_span)
{
    for (int64_t i = 0; i < lines->model->rows; i++)
        if (fades(lines, i, usual_span)) return true;
    return false;
}

static int median_span(const lps_lines *lines)
{
    lps_exponents spans = {0};
    for (int64_t i = 0; i < lines->model->rows; i++)
        if (lines->ranges[i].count > 1) lps_add_exponent(&spans, span_of(lines->ranges[i]));
    lps_finish_exponents(&spans);
    return lps_quantile(&spans, 0.5);
}

/* A fading row is an inequality that spans far more than most rows do, such as a discounted sum.
 * That shows its own nature and not its columns' units, so only its largest entries have a say in
 * those. */
static bool mark_fading_rows(stand_in *self, int usual_span)
{
    const lps_lines *lines = self->lines;
    self->least_kept = lps_allocate(lines->model->rows, sizeof *self->least_kept);
    for (int64_t i = 0; self->least_kept && i < lines->model->rows; i++)
        self->least_kept[i] = fades(lines, i, usual_span) ? lines->ranges[i].greatest : 0;
    return self->least_kept != NULL;
}

/* A fading row's largest entries stand in smaller than they are, so that centring puts them
 * above 1. Centred on 1 themselves, they would sink the rest of the row into the solvers'
 * tolerances. */
static double stand_in_for_largest(const stand_in *self, int64_t i, double value)
{
    return lps_is_fixed_row(self->lines, i) ? value : ldexp(value, -FADING_BEYOND / 2);
}

/* Counts the entries that a column keeps, and perhaps copies them. A column that has only fading
 * rows keeps them all. */
static inline int64_t take_column(const stand_in *self, int64_t j, bool copies)
{
    const lpscale_model *model = self->lines->model;
    const int32_t *indices = model->indices;
    const double *values = model->values;
    const uint16_t *least_kept = self->least_kept;
    int64_t begin = model->offsets[j], end = model->offsets[j + 1], k = begin, count = 0;
    while (k < end && least_kept[indices[k]]) k++;
    bool keeps_all = k == end;
    int64_t place = copies ? self->offsets[j] : 0;
    for (k = begin; k < end; k++) {
        int32_t i = indices[k];
        bool is_high = lps_level_of(values[k]) >= least_kept[i], is_kept = keeps_all | is_high;
        if (copies && is_kept) {
            self->indices[place + count] = i;
            self->values[place + count] =
                least_kept[i] && is_high ? stand_in_for_largest(self, i, values[k]) : values[k];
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
    int usual_span = has_fading_row(lines, 0) ? median_span(lines) : 0;
    if (!model->parts.term_count && !has_fading_row(lines, usual_span)) return LPSCALE_OK;

    double start = lps_run_clock(run);
    stand_in self = {lines};
    lpscale_status status = mark_fading_rows(&self, usual_span) && build_matrix(&self)
                                ? centre(run, &self, found)
                                : LPS_NO_MEMORY(run->context);
    void *arrays[] = {self.least_kept, self.offsets, self.indices, self.values, self.fixed_rows};
    for (size_t k = 0; k < LPS_COUNT(arrays); k++) free(arrays[k]);
    run->report.pass_seconds += lps_run_clock(run) - start;
    return status;
}
