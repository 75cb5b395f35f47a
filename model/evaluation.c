#include "evaluation.h"

#include "extensions/indicators.h"
#include "extensions/quadratic.h"

static double value_of_term(const lpscale_term *term, const double *x)
{
    return lps_coefficient_of(term) * x[term->first] * x[term->second];
}

lps_sum *lps_evaluate_point(const lpscale_model *model, const double *x)
{
    lps_sum *lines = lps_allocate_zeros(model->rows + model->columns, sizeof *lines);
    if (!lines) return NULL;
    for (int64_t j = 0; j < model->columns; j++) {
        lps_add_term(&lines[model->rows + j], x[j]);
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            lps_add_term(&lines[model->indices[k]], model->values[k] * x[j]);
    }
    for (int64_t k = model->parts.objective_terms; k < model->parts.term_count; k++)
        lps_add_term(&lines[model->parts.terms[k].row], value_of_term(&model->parts.terms[k], x));
    return lines;
}

lps_sum *lps_evaluate_duals(const lpscale_model *model, const double *x, const double *y,
                            double sign)
{
    lps_sum *lines = lps_allocate_zeros(model->rows + model->columns, sizeof *lines);
    if (!lines) return NULL;
    for (int64_t i = 0; i < model->rows; i++) lps_add_term(&lines[i], sign * y[i]);
    for (int64_t j = 0; j < model->columns; j++) {
        lps_sum *reduced = &lines[model->rows + j];
        lps_add_term(reduced, model->cost[j]);
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            lps_add_term(reduced, -model->values[k] * lines[model->indices[k]].value);
    }
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        double slope =
            lps_coefficient_of(term) * (term->row == LPS_OBJECTIVE ? 1 : -lines[term->row].value);
        lps_add_term(&lines[model->rows + term->first], slope * x[term->second]);
        lps_add_term(&lines[model->rows + term->second], slope * x[term->first]);
    }
    return lines;
}

lps_sum lps_objective_at(const lpscale_model *model, const double *x)
{
    lps_sum objective = {0};
    lps_add_term(&objective, model->constant);
    for (int64_t j = 0; j < model->columns; j++) lps_add_term(&objective, model->cost[j] * x[j]);
    for (int64_t k = 0; k < model->parts.objective_terms; k++)
        lps_add_term(&objective, value_of_term(&model->parts.terms[k], x));
    return objective;
}

double lps_violation_of(const lpscale_model *model, const lps_sum *point, int64_t line)
{
    const lpscale_indicator *indicator = lps_indicator_of(model, line);
    if (indicator && round(point[model->rows + indicator->column].value) == 1 - indicator->value)
        return 0;
    double value = point[line].value, lower = lps_lower_of(model, line),
           upper = lps_upper_of(model, line);
    double outside = value >= lower && value <= upper ? 0 : fmax(lower - value, value - upper);
    bool may_be_zero =
        line >= model->rows && model->kinds[line - model->rows] & LPSCALE_SEMICONTINUOUS;
    return may_be_zero ? fmin(outside, fabs(value)) : outside;
}

double lps_side_pushed(const lpscale_model *model, int64_t line, double multiplier)
{
    return (multiplier > 0) != model->maximize ? lps_lower_of(model, line)
                                               : lps_upper_of(model, line);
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
    if (violation > worst->value)
        *worst = (lpscale_place){line < model->rows ? line : -1,
                                 line < model->rows ? -1 : line - model->rows, violation};
}
