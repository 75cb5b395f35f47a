#include "stand_in.h"

#include "core/auto.h"
#include "core/level.h"
#include "model/shares.h"
#include "wide_rows.h"

#include <math.h>
#include <stdlib.h>

/* A square q x^2 stands in as an entry sqrt(q), whose logarithm is half as far from the aim. So in
 * least squares it takes four such entries to pull as hard. */
enum { ENTRIES_PER_SQUARE = 4 };

typedef struct {
    const lps_lines *lines;
    lps_kept_levels *kept; /* by row of the model */

    /* The matrix, as CSC. It has the model's columns and rows, and then the rows of squares. */
    int64_t rows;
    int64_t *offsets;
    int32_t *indices;
    double *values;
    uint8_t *fixed_rows;
} stand_in;

/* ---- The model's entries --------------------------------------------------------------------- */

/* Such a column keeps all of its entries, since nothing else tells its units. */
static inline bool has_only_wide_rows(const stand_in *self, int64_t j)
{
    const lpscale_model *model = self->lines->model;
    for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
        if (!lps_is_wide(self->kept[model->indices[k]])) return false;
    return true;
}

static inline bool is_kept(const lps_kept_levels *kept, double value)
{
    int level = lps_level_of(value);
    return level >= kept->least && level <= kept->greatest;
}

/* A fading row's largest entries stand in smaller than they are, so that centring puts them
 * above 1. Centred on 1 themselves, they would sink the rest of the row into the solvers'
 * tolerances. */
static double stand_in_for(const stand_in *self, int64_t i, double value)
{
    const lps_kept_levels kept = self->kept[i];
    bool is_top_of_fading_row = lps_is_fading(kept) && lps_level_of(value) >= kept.least;
    if (!is_top_of_fading_row || lps_is_fixed_row(self->lines, i)) return value;
    return ldexp(value, -LPS_WIDE_BEYOND / 2);
}

/* Sets offsets[j + 1] to the number of entries that column j keeps. */
static void count_entries(const void *job, int index)
{
    const stand_in *self = job;
    const lpscale_model *model = self->lines->model;
    const lps_model_share share = lps_share_of_model(model, index, self->lines->shares);
    for (int64_t j = share.first_column; j < share.end_column; j++) {
        const bool keeps_all = has_only_wide_rows(self, j);
        int64_t count = 0;
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            if (keeps_all || is_kept(&self->kept[model->indices[k]], model->values[k])) count++;
        self->offsets[j + 1] = count;
    }
}

/* Moves offsets[j] past the entries of column j, to where its squares will follow. */
static void copy_entries(const void *job, int index)
{
    const stand_in *self = job;
    const lpscale_model *model = self->lines->model;
    const lps_model_share share = lps_share_of_model(model, index, self->lines->shares);
    const int32_t *indices = model->indices;
    const double *values = model->values;
    const lps_kept_levels *kept = self->kept;
    for (int64_t j = share.first_column; j < share.end_column; j++) {
        const bool keeps_all = has_only_wide_rows(self, j);
        const int64_t end = model->offsets[j + 1];
        int64_t to = self->offsets[j];
        for (int64_t k = model->offsets[j]; k < end; k++) {
            int32_t i = indices[k];
            if (!keeps_all && !is_kept(&kept[i], values[k])) continue;
            self->indices[to] = i;
            self->values[to] = stand_in_for(self, i, values[k]);
            to++;
        }
        self->offsets[j] = to;
    }
}

/* ---- The quadratic terms --------------------------------------------------------------------- */

/* Only the squares stand in. A product of two columns is left out: in a convex model both have
 * squares too. */
static void count_squares(stand_in *self)
{
    const lps_parts *parts = &self->lines->model->parts;
    for (int64_t k = 0; k < parts->term_count; k++) {
        const lpscale_term *term = &parts->terms[k];
        if (term->first == term->second) self->offsets[term->first + 1] += ENTRIES_PER_SQUARE;
    }
}

/* The squares of the objective, and those of each row, get a new row of their own. */
static void append_squares(stand_in *self)
{
    const lps_parts *parts = &self->lines->model->parts;
    for (int64_t k = 0; k < parts->term_count; k++) {
        const lpscale_term *term = &parts->terms[k];
        bool is_first_of_row = k == 0 || term->row != parts->terms[k - 1].row;
        if (is_first_of_row) self->rows++;
        if (term->first != term->second) continue;
        for (int copy = 0; copy < ENTRIES_PER_SQUARE; copy++) {
            int64_t to = self->offsets[term->first]++;
            self->indices[to] = (int32_t)(self->rows - 1);
            self->values[to] = sqrt(fabs(term->value));
        }
    }
}

/* ---- Building and centring ------------------------------------------------------------------- */

/* False when memory is out. */
static bool build_matrix(stand_in *self, int usual_span)
{
    const lps_lines *lines = self->lines;
    const int64_t columns = lines->model->columns;
    self->rows = lines->model->rows;
    self->kept = lps_find_kept_levels(lines, usual_span);
    self->offsets = lps_allocate(columns + 1, sizeof *self->offsets);
    if (!self->kept || !self->offsets) return false;

    /* Count the entries of each column, and sum the counts up to offsets. */
    int64_t *offsets = self->offsets;
    offsets[0] = 0;
    lps_run_shares(lines->shares, count_entries, self);
    count_squares(self);
    for (int64_t j = 0; j < columns; j++) offsets[j + 1] += offsets[j];

    self->indices = lps_allocate(offsets[columns], sizeof *self->indices);
    self->values = lps_allocate(offsets[columns], sizeof *self->values);
    if (!self->indices || !self->values) return false;
    lps_run_shares(lines->shares, copy_entries, self);
    append_squares(self);

    /* Filling has moved each offset to the end of its column, where the next one starts. */
    memmove(offsets + 1, offsets, (size_t)columns * sizeof *offsets);
    offsets[0] = 0;
    return true;
}

/* Extends the run's starting factors and fixed rows by the rows of squares, which start from 1 and
 * are not fixed. */
static void describe_rows(const lps_run *run, stand_in *self, double *r)
{
    const int64_t model_rows = self->lines->model->rows;
    const double *start = run->start[LPSCALE_ROWS];
    for (int64_t i = 0; i < model_rows; i++) {
        r[i] = start ? start[i] : 1;
        self->fixed_rows[i] = lps_is_fixed_row(self->lines, i);
    }
    for (int64_t i = model_rows; i < self->rows; i++) {
        r[i] = 1;
        self->fixed_rows[i] = false;
    }
}

/* Centres the stand-in as a bare matrix, in a run of its own with the options of the model's. */
static lpscale_status centre(lps_run *run, stand_in *self, lps_stand_in_factors *found)
{
    const lpscale_problem *given = &run->problem;
    const int64_t columns = self->lines->model->columns;
    found->r = lps_allocate(self->rows, sizeof *found->r);
    found->s = lps_allocate(columns, sizeof *found->s);
    self->fixed_rows = lps_allocate(self->rows, 1);
    if (!found->r || !found->s || !self->fixed_rows) return LPS_NO_MEMORY(run->context);
    describe_rows(run, self, found->r);

    const lpscale_options options = {.size = sizeof options,
                                     .fixed_rows = given->fixed_rows ? self->fixed_rows : NULL,
                                     .fixed_columns = given->fixed_columns,
                                     .min_factor = given->min_factor,
                                     .max_factor = given->max_factor,
                                     .threads = given->threads,
                                     .start_rows = run->start[LPSCALE_ROWS] ? found->r : NULL,
                                     .start_columns = run->start[LPSCALE_COLUMNS]};
    const lpscale_matrix a =
        lpscale_sparse(LPSCALE_CSC, self->rows, columns, self->offsets, sizeof *self->offsets,
                       self->indices, sizeof *self->indices, self->values);
    lps_run inner;
    lpscale_status status = lps_start_run(&inner, run->context, &a, &options, false);
    inner.problem.r = found->r;
    inner.problem.s = found->s;
    bool may_endanger; /* unused: only the model's own entries matter */
    if (status == LPSCALE_OK) status = lps_undo_units(&inner, &may_endanger);
    if (status == LPSCALE_OK) status = lps_fetch_factors(&inner);
    run->report.passes += inner.report.passes;
    lps_end_run(&inner);
    return status;
}

static void free_stand_in(stand_in *self)
{
    free(self->kept);
    free(self->offsets);
    free(self->indices);
    free(self->values);
    free(self->fixed_rows);
}

lpscale_status lps_centre_stand_in(lps_run *run, const lps_lines *lines,
                                   lps_stand_in_factors *found)
{
    const int usual_span = lps_usual_span(lines);
    const bool is_quadratic = lines->model->parts.term_count > 0;
    if (!is_quadratic && !lps_has_wide_row(lines, usual_span)) return LPSCALE_OK;

    double started = lps_run_clock(run);
    stand_in self = {.lines = lines};
    lpscale_status status = LPSCALE_OK;
    if (!build_matrix(&self, usual_span)) status = LPS_NO_MEMORY(run->context);
    if (status == LPSCALE_OK) status = centre(run, &self, found);
    free_stand_in(&self);
    run->report.pass_seconds += lps_run_clock(run) - started;
    return status;
}
