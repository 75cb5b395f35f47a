#include "evaluation.h"

#include "model/extensions/indicators.h"
#include "model/extensions/quadratic.h"

static lps_sum sum_of(double term)
{
    return (lps_sum){.value = term, .size = fabs(term)};
}

static void add_term(lps_sum *sum, const lpscale_term *term, const double *x)
{
    lps_sum half = {0};
    lps_add_product(&half, lps_coefficient_of(term), x[term->first]);
    lps_add_multiple(sum, x[term->second], half);
}

void lps_evaluate_point(const lpscale_model *model, const double *x, lps_sum *z)
{
    memset(z, 0, (size_t)model->rows * sizeof *z);
    for (int64_t j = 0; j < model->columns; j++) {
        z[model->rows + j] = sum_of(x[j]);
        if (x[j] == 0) continue;
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            lps_add_product(&z[model->indices[k]], model->values[k], x[j]);
    }
    for (int64_t k = model->parts.objective_terms; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        add_term(&z[term->row], term, x);
    }
}

void lps_evaluate_duals(const lpscale_model *model, const double *x, const double *y,
                        lps_sum *multipliers)
{
    lps_sum *d = multipliers + model->rows;
    for (int64_t i = 0; i < model->rows; i++) multipliers[i] = sum_of(y[i]);
    for (int64_t j = 0; j < model->columns; j++) {
        d[j] = sum_of(model->cost[j]);
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            lps_add_product(&d[j], -model->values[k], y[model->indices[k]]);
    }

    /* A term q x_i x_j has the gradient (q x_j, q x_i). That of a row counts -y times. */
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        double weight = term->row == LPS_OBJECTIVE ? 1 : -y[term->row];
        double slope = weight * lps_coefficient_of(term);
        lps_add_product(&d[term->first], slope, x[term->second]);
        lps_add_product(&d[term->second], slope, x[term->first]);
    }
}

lps_sum lps_objective_at(const lpscale_model *model, const double *x)
{
    lps_sum objective = {0};
    for (int64_t k = 0; k < model->parts.objective_terms; k++) /* first, since they may cancel */
        add_term(&objective, &model->parts.terms[k], x);
    for (int64_t j = 0; j < model->columns; j++) lps_add_product(&objective, model->cost[j], x[j]);
    return objective;
}

double lps_nearest_allowed(const lpscale_model *model, const lps_sum *z, int64_t line)
{
    /* A row that its indicator switches off allows any value. */
    double value = z[line].value;
    const lpscale_indicator *indicator = lps_indicator_of(model, line);
    if (indicator && round(z[model->rows + indicator->column].value) == 1 - indicator->value)
        return value;

    double lower = lps_lower_of(model, line);
    double upper = lps_upper_of(model, line);
    bool is_in_lower_half = lower - value > value - upper;
    double nearest = is_in_lower_half ? fmax(value, lower) : fmin(value, upper);

    bool may_be_zero =
        line >= model->rows && model->kinds[line - model->rows] & LPSCALE_SEMICONTINUOUS;
    if (may_be_zero && fabs(value) < fabs(value - nearest)) return 0;
    return nearest;
}

double lps_violation_of(const lpscale_model *model, const lps_sum *z, int64_t line)
{
    if (!isfinite(z[line].value)) return INFINITY;
    double nearest = lps_nearest_allowed(model, z, line);
    if (nearest == z[line].value) return 0;
    return fabs(lps_excess(z[line], nearest));
}

double lps_bound_pushed(const lpscale_model *model, int64_t line, double multiplier)
{
    bool pushes_down = (multiplier > 0) != model->maximize;
    return pushes_down ? lps_lower_of(model, line) : lps_upper_of(model, line);
}

double lps_largest_bound(const lpscale_model *model)
{
    double largest = 0;
    for (int64_t line = 0; line < model->rows + model->columns; line++) {
        double lower = fabs(lps_lower_of(model, line));
        double upper = fabs(lps_upper_of(model, line));
        if (isfinite(lower) && lower > largest) largest = lower;
        if (isfinite(upper) && upper > largest) largest = upper;
    }
    return largest;
}

bool lps_is_continuous(const lpscale_model *model)
{
    for (int64_t j = 0; j < model->columns; j++)
        if (model->kinds[j]) return false;
    return model->parts.set_count == 0;
}

void lps_keep_worst(const lpscale_model *model, lpscale_place *worst, int64_t line,
                    double violation)
{
    if (isnan(violation)) violation = INFINITY;
    if (violation > worst->value) *worst = lps_place_of(model, line, violation);
}
