#include "scaled_lp.h"

#include "model/scale.h"
#include "solve/derived.h"

static bool changes_anything(const lpscale_model *model, const lpscale_factors *factors)
{
    for (int64_t i = 0; i < model->rows; i++)
        if (factors->r[i] != 1) return true;
    for (int64_t j = 0; j < model->columns; j++)
        if (factors->s[j] != 1) return true;
    return factors->objective != 1;
}

static lpscale_status find_factors(lpscale_context *context, lps_arena *arena,
                                   const lpscale_model *model, const char *method,
                                   const lpscale_options *options, lps_scaled_lp *scaled_lp)
{
    lpscale_factors *factors;
    lpscale_status status = lps_find_factors(context, model, method, options, &factors);
    if (status == LPSCALE_ERROR_RANGE) {
        lps_warn(context, "%s; the model is solved as given", context->message);
        return LPSCALE_OK;
    }
    LPS_TRY(status);
    scaled_lp->method = method;
    if (changes_anything(model, factors)) {
        scaled_lp->objective_factor = factors->objective;
        scaled_lp->r = lps_take_copy(arena, factors->r, model->rows, 0, sizeof(double));
        scaled_lp->s = lps_take_copy(arena, factors->s, model->columns, 0, sizeof(double));
    }
    lpscale_factors_free(factors);
    return arena->is_exhausted ? LPS_NO_MEMORY(context) : LPSCALE_OK;
}

static void negate_objective(lpscale_model *lp)
{
    for (int64_t j = 0; j < lp->columns; j++) lp->cost[j] = 0 - lp->cost[j]; /* never -0 */
    for (int64_t k = 0; k < lp->parts.objective_terms; k++) {
        lp->parts.terms[k].value *= -1;
        lp->parts.values[k] *= -1;
    }
    lp->maximize = !lp->maximize;
}

/* GLPK refuses an integer column whose bounds are not whole. And a semicontinuous column whose
 * bounds allow 0 is a plain one, which more solvers take. */
static void simplify_columns(lpscale_model *lp)
{
    lps_round_integer_bounds(lp);
    for (int64_t j = 0; j < lp->columns; j++)
        if (lp->column_lower[j] <= 0 && lp->column_upper[j] >= 0)
            lp->kinds[j] &= ~LPSCALE_SEMICONTINUOUS;
}

/* In a solve, bounds that cross by more than their rounding never get here. */
static void uncross_bounds(lpscale_model *lp)
{
    for (int64_t i = 0; i < lp->rows; i++)
        lp->row_upper[i] = fmax(lp->row_lower[i], lp->row_upper[i]);
    for (int64_t j = 0; j < lp->columns; j++)
        if (!lp->kinds[j]) lp->column_upper[j] = fmax(lp->column_lower[j], lp->column_upper[j]);
}

/* A copy whose numbers may be changed. Unless `with_matrices`, it shares those with the model. */
static lpscale_model *copy_of(lps_arena *arena, const lpscale_model *model, bool with_matrices)
{
    if (with_matrices) return lps_copy_all(arena, model, 0, 0);
    return lps_copy_vectors(arena, model, 0);
}

/* Makes the LP from the factors, whose objective factor is still positive. */
static lpscale_status apply_factors(lpscale_context *context, lps_arena *arena,
                                    const lpscale_model *model, lps_scaled_lp *scaled_lp)
{
    bool changes_entries = scaled_lp->r || model->parts.term_count;
    lpscale_model *lp = copy_of(arena, model, changes_entries);
    if (!lp) return LPS_NO_MEMORY(context);

    simplify_columns(lp);
    if (scaled_lp->r) {
        lpscale_factors factors = {
            .r = scaled_lp->r, .s = scaled_lp->s, .objective = scaled_lp->objective_factor};
        lps_scale_numbers(lp, &factors);
    }
    if (model->maximize) {
        negate_objective(lp);
        scaled_lp->objective_factor *= -1;
    }
    uncross_bounds(lp);
    scaled_lp->constant = model->constant * scaled_lp->objective_factor;
    lp->constant = 0;
    scaled_lp->lp = lps_published(lp);
    return LPSCALE_OK;
}

lpscale_status lps_make_scaled_lp(lpscale_context *context, lps_arena *arena,
                                  const lpscale_model *model, const char *method,
                                  const lpscale_options *options, lps_scaled_lp *scaled_lp)
{
    *scaled_lp = (lps_scaled_lp){.method = "none", .objective_factor = 1};
    if (method) LPS_TRY(find_factors(context, arena, model, method, options, scaled_lp));
    return apply_factors(context, arena, model, scaled_lp);
}

lpscale_status lps_restore_objective(lpscale_context *context, lps_arena *arena,
                                     const lpscale_model *model, lps_scaled_lp *scaled_lp)
{
    if (fabs(scaled_lp->objective_factor) == 1) return LPSCALE_OK;
    scaled_lp->objective_factor = 1;
    return apply_factors(context, arena, model, scaled_lp);
}

const lpscale_model *lps_as_maximum(lps_arena *arena, const lpscale_model *lp)
{
    lpscale_model *maximum = copy_of(arena, lp, lp->parts.objective_terms > 0);
    if (!maximum) return NULL;
    negate_objective(maximum);
    return lps_published(maximum);
}

void lps_unscale_reply(lps_scaled_lp scaled_lp, lpscale_reply *reply)
{
    int64_t rows = scaled_lp.lp->rows;
    for (int64_t i = 0; i < rows; i++) {
        double unit = lps_unit_of(scaled_lp, i);
        if (reply->row_duals) reply->row_duals[i] /= unit * scaled_lp.objective_factor;
        if (reply->dual_ray) reply->dual_ray[i] /= unit;
    }
    for (int64_t j = 0; j < scaled_lp.lp->columns; j++) {
        double unit = lps_unit_of(scaled_lp, rows + j);
        if (reply->column_values) reply->column_values[j] *= unit;
        if (reply->primal_ray) reply->primal_ray[j] *= unit;
    }
    reply->bound /= scaled_lp.objective_factor;
}
