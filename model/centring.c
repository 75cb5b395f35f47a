/* The least squares of Curtis and Reid on logarithms, with two additions. A quadratic term is an
 * entry with two columns, and the objective one more row. And a fading row, one that spans far more
 * than most rows do, shows its own nature and not its columns' units, so it has next to no say in
 * those. */
#include "centring.h"

#include "core/magnitudes.h"
#include "core/matrix.h"
#include "exponents.h"
#include "extensions/parts.h"
#include "round_off.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_PASSES = 30,
    FADING_BEYOND = 20, /* binary exponents, over the span of the median row */
    MOST_LIFT = 24      /* likewise; a side further down may be round-off */
};
#define FADING_WEIGHT 0x1p-12

typedef struct {
    lpscale_magnitudes given;
    double shift;       /* the logarithm of its factor, in levels */
    double sum, weight; /* of the residuals in this pass */
    bool is_fixed, is_fading;
} line;

typedef struct {
    const lpscale_model *model;
    line *rows, *objective, *columns; /* one array, in this order */
} centring;

static int span_of(const line *row)
{
    return ilogb(row->given.max) - ilogb(row->given.min);
}

static bool spans_enough_to_fade(const lpscale_model *model)
{
    lpscale_magnitudes all = {0};
    for (int64_t k = 0, end = model->offsets[model->columns]; k < end; k++)
        lps_widen(&all, fabs(model->values[k]));
    return all.count && span_of(&(line){all}) > FADING_BEYOND;
}

/* An equation always binds, so its entries all count. */
static bool find_fading_rows(const centring *self)
{
    const lpscale_model *model = self->model;
    lps_exponents spans = {0};
    for (const line *row = self->rows; row < self->objective; row++)
        if (row->given.count > 1) lps_add_exponent(&spans, span_of(row));
    int widest = lps_quantile(&spans, 0.5) + FADING_BEYOND;
    bool any = false;
    for (int64_t i = 0; i < model->rows; i++) {
        line *row = &self->rows[i];
        row->is_fading = row->given.count > 2 && span_of(row) > widest &&
                         model->row_lower[i] < model->row_upper[i];
        any |= row->is_fading;
    }
    return any;
}

/* `second` is NULL for an entry. All columns move at once, so each of two takes half of the step.
 */
static void add_number(line *row, line *first, line *second, double value)
{
    double beside = fmin(first->given.max, (second ? second : row)->given.max);
    if ((first->is_fixed && (!second || second->is_fixed)) ||
        (first != second && lps_is_round_off(value, beside, beside)))
        return;
    double residual = lps_level_of(value) - LEVEL_OF_ONE + row->shift + first->shift +
                      (second ? second->shift : 0),
           weight = row->is_fading ? FADING_WEIGHT : 1;
    line *const lines[] = {row, first, second};
    for (int k = 0; k < 3 && lines[k]; k++) {
        lines[k]->sum += weight * residual;
        lines[k]->weight += k > 0 && second ? 2 * weight : weight;
    }
}

/* Steps the lines from `first` up to `end` to their mean residual. Returns the largest step. */
static double centre_lines(const centring *self, line *first, line *end)
{
    const lpscale_model *model = self->model;
    for (line *own = first; own < end; own++) own->sum = own->weight = 0;
    for (lps_entry e = {.k = -1}; lps_next_entry(&model->matrix, &e);)
        add_number(&self->rows[e.row], &self->columns[e.column], NULL, e.value);
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        add_number(term->row == LPS_OBJECTIVE ? self->objective : &self->rows[term->row],
                   &self->columns[term->first], &self->columns[term->second], term->value);
    }
    double largest = 0;
    for (line *own = first; own < end; own++) {
        double step = own->weight == 0 || own->is_fixed ? 0 : own->sum / own->weight;
        own->shift -= step;
        largest = fmax(largest, fabs(step));
    }
    return largest;
}

static double power_within(const lpscale_problem *problem, double exponent)
{
    double factor = ldexp(1, (int)fmin(fmax(round(exponent), -300), 300));
    while (factor > problem->max_factor) factor /= 2;
    while (factor < problem->min_factor) factor *= 2;
    return factor;
}

/* The backend's factors are the best start, unless fading rows have bent them. */
static void centre(const centring *self, const lpscale_problem *problem, bool starts_afresh,
                   lpscale_factors *factors)
{
    const lpscale_model *model = self->model;
    line *const lines[] = {self->rows, self->columns};
    double *const found[] = {factors->r, factors->s};
    const uint8_t *const fixed[] = {problem->fixed_rows, problem->fixed_columns};
    const int64_t count[] = {model->rows, model->columns};
    for (int axis = 0; axis < 2; axis++)
        for (int64_t k = 0; k < count[axis]; k++) {
            line *own = &lines[axis][k];
            own->is_fixed = fixed[axis] && fixed[axis][k];
            own->shift = starts_afresh && !own->is_fixed ? 0 : OCTAVE * ilogb(found[axis][k]);
        }
    double step = INFINITY;
    for (int pass = 0; pass < MOST_PASSES && step > 1; pass++) {
        step = centre_lines(self, self->rows, self->columns);
        step = fmax(step, centre_lines(self, self->columns, self->columns + model->columns));
    }
    for (int axis = 0; axis < 2; axis++)
        for (int64_t k = 0; k < count[axis]; k++)
            if (!lines[axis][k].is_fixed)
                found[axis][k] = power_within(problem, lines[axis][k].shift / OCTAVE);
}

lpscale_status lps_centre_again(lpscale_context *context, const lpscale_model *model,
                                const lpscale_problem *problem, lpscale_factors *factors,
                                bool *has_changed)
{
    *has_changed = false;
    if (!model->parts.term_count && !spans_enough_to_fade(model)) return LPSCALE_OK;
    /* The columns' part of the array is not touched, and so not paid for, unless it is needed. */
    line *lines = lps_allocate_zeros(model->rows + 1 + model->columns, sizeof *lines);
    if (!lines) return LPS_NO_MEMORY(context);
    centring self = {model, lines, lines + model->rows, lines + model->rows + 1};
    for (int64_t j = 0; j < model->columns; j++)
        for (int64_t k = model->offsets[j]; !model->kinds[j] && k < model->offsets[j + 1]; k++)
            lps_widen(&self.rows[model->indices[k]].given, fabs(model->values[k]));
    bool has_fading_rows = find_fading_rows(&self);
    *has_changed = has_fading_rows || model->parts.term_count;
    if (*has_changed) {
        for (lps_entry e = {.k = -1}; lps_next_entry(&model->matrix, &e);)
            lps_widen(&self.columns[e.column].given, fabs(e.value));
        for (int64_t k = 0; k < model->parts.term_count; k++) {
            const lpscale_term *term = &model->parts.terms[k];
            lps_widen(&self.columns[term->first].given, fabs(term->value));
            lps_widen(&self.columns[term->second].given, fabs(term->value));
        }
        centre(&self, problem, has_fading_rows, factors);
    }
    free(lines);
    return LPSCALE_OK;
}

void lps_lift_quadratic_rows(const lpscale_model *model, const lpscale_problem *problem,
                             lpscale_factors *factors)
{
    for (int64_t i = 0; model->parts.term_count && i < model->rows; i++) {
        if (!(lps_role_of(model, i) & LPS_HAS_TERMS) ||
            (problem->fixed_rows && problem->fixed_rows[i]))
            continue;
        int centred = ilogb(factors->r[i]), exponent = centred;
        const double sides[] = {model->row_lower[i], model->row_upper[i]};
        for (int k = 0; k < 2; k++)
            if (sides[k] != 0 && !isinf(sides[k]))
                exponent =
                    higher_level(exponent, lower_level(-ilogb(sides[k]), centred + MOST_LIFT));
        factors->r[i] = power_within(problem, exponent);
    }
}
