#include "evaluation.h"

#include "model/extensions/indicators.h"
#include "model/extensions/quadratic.h"

static void add_term(lps_sum *sum, const lpscale_term *term, const double *x)
{
    lps_sum half = {0};
    lps_add_product(&half, lps_coefficient_of(term), x[term->first]);
    lps_add_multiple(sum, x[term->second], half);
}

void lps_evaluate_point(const lpscale_model *model, const double *x, lps_sum *lines)
{
    memset(lines, 0, (size_t)model->rows * sizeof *lines);
    for (int64_t j = 0; j < model->columns; j++) {
        lines[model->rows + j] = (lps_sum){.value = x[j], .size = fabs(x[j])};
        for (int64_t k = model->offsets[j]; x[j] != 0 && k < model->offsets[j + 1]; k++)
            lps_add_product(&lines[model->indices[k]], model->values[k], x[j]);
    }
    for (int64_t k = model->parts.objective_terms; k < model->parts.term_count; k++)
        add_term(&lines[model->parts.terms[k].row], &model->parts.terms[k], x);
}

void lps_evaluate_duals(const lpscale_model *model, const double *x, const double *y,
                        lps_sum *lines)
{
    lps_sum *reduced = lines + model->rows;
    for (int64_t i = 0; i < model->rows; i++)
        lines[i] = (lps_sum){.value = y[i], .size = fabs(y[i])};
    for (int64_t j = 0; j < model->columns; j++) {
        reduced[j] = (lps_sum){.value = model->cost[j], .size = fabs(model->cost[j])};
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            lps_add_product(&reduced[j], -model->values[k], y[model->indices[k]]);
    }
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        double slope = lps_coefficient_of(term) * (term->row == LPS_OBJECTIVE ? 1 : -y[term->row]);
        lps_add_product(&reduced[term->first], slope, x[term->second]);
        lps_add_product(&reduced[term->second], slope, x[term->first]);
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

double lps_nearest_allowed(const lpscale_model *model, const lps_sum *point, int64_t line)
{
    double value = point[line].value, lower = lps_lower_of(model, line),
           upper = lps_upper_of(model, line);
    const lpscale_indicator *indicator = lps_indicator_of(model, line);
    if (indicator && round(point[model->rows + indicator->column].value) == 1 - indicator->value)
        return value;
    double nearest = lower - value > value - upper ? fmax(value, lower) : fmin(value, upper);
    bool may_be_zero =
        line >= model->rows && model->kinds[line - model->rows] & LPSCALE_SEMICONTINUOUS;
    return may_be_zero && fabs(value) < fabs(value - nearest) ? 0 : nearest;
}

double lps_violation_of(const lpscale_model *model, const lps_sum *point, int64_t line)
{
    double nearest = lps_nearest_allowed(model, point, line);
    if (!isfinite(point[line].value)) return INFINITY;
    return nearest == point[line].value ? 0 : fabs(lps_excess(point[line], nearest));
}

double lps_bound_pushed(const lpscale_model *model, int64_t line, double multiplier)
{
    return (multiplier > 0) != model->maximize ? lps_lower_of(model, line)
                                               : lps_upper_of(model, line);
}

double lps_largest_bound(const lpscale_model *model)
{
    double largest = 0;
    for (int64_t line = 0; line < model->rows + model->columns; line++) {
        double lower = fabs(lps_lower_of(model, line)), upper = fabs(lps_upper_of(model, line));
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
