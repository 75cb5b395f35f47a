/* Making a model from a caller's arrays. */
#include "builder.h"
#include "core/matrix.h"
#include "core/structs.h"
#include "extensions/building.h"
#include "solver_limits.h"

#include <inttypes.h>

#define BAD_LINE(builder, kind, k, cause) \
    LPS_BAD_ARGUMENT((builder)->context, "%s %" PRId64 " %s", kind, k, cause)

static double given_or(const double *array, int64_t k, double fallback)
{
    return array ? array[k] : fallback;
}

static lps_span name_or_number(const char *const *names, int64_t k, char letter, char *buffer)
{
    if (!names) return lps_numbered_name(buffer, letter, k);
    return lps_span_of(names[k] ? names[k] : "");
}

static lpscale_status copy_row(lps_builder *builder, const lpscale_lp *lp, int64_t i)
{
    char buffer[LPS_NUMBERED_NAME_SIZE];
    lps_span name = name_or_number(lp->row_names, i, 'R', buffer);
    double lower = given_or(lp->row_lower, i, -INFINITY);
    double upper = given_or(lp->row_upper, i, INFINITY);
    if (name.length == 0 || lps_find_row(builder, name) != LPS_NOT_FOUND)
        return BAD_LINE(builder, "row", i, "has no name, or that of an earlier row");
    if (isnan(lower) || isnan(upper)) return BAD_LINE(builder, "row", i, "has a bound that is NaN");
    return lps_add_row(builder, name, lps_limit(lower), lps_limit(upper));
}

static lpscale_status copy_column(lps_builder *builder, const lpscale_lp *lp, int64_t j)
{
    char buffer[LPS_NUMBERED_NAME_SIZE];
    lps_span name = name_or_number(lp->column_names, j, 'C', buffer);
    if (name.length == 0 || lps_find_column(builder, name) != LPS_NOT_FOUND)
        return BAD_LINE(builder, "column", j, "has no name, or that of an earlier column");
    LPS_TRY(lps_add_column(builder, name));

    lpscale_model *model = builder->model;
    model->cost[j] = given_or(lp->cost, j, 0);
    model->column_lower[j] = lps_limit(given_or(lp->column_lower, j, 0));
    model->column_upper[j] = lps_limit(given_or(lp->column_upper, j, INFINITY));
    model->kinds[j] = lp->column_kinds ? lp->column_kinds[j] : 0;

    if (!isfinite(model->cost[j]))
        return BAD_LINE(builder, "column", j, "has a cost that is not finite");
    if (isnan(model->column_lower[j]) || isnan(model->column_upper[j]))
        return BAD_LINE(builder, "column", j, "has a bound that is NaN");
    if (model->kinds[j] > (LPSCALE_INTEGER | LPSCALE_SEMICONTINUOUS))
        return BAD_LINE(builder, "column", j, "has an unknown kind");
    return LPSCALE_OK;
}

static lpscale_status copy_model(lps_builder *builder, const lpscale_lp *lp,
                                 const lpscale_matrix *a)
{
    lpscale_model *model = builder->model;
    for (int64_t i = 0; i < a->rows; i++) LPS_TRY(copy_row(builder, lp, i));
    for (int64_t j = 0; j < a->columns; j++) LPS_TRY(copy_column(builder, lp, j));
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);)
        LPS_TRY(lps_add_entry(builder, e.row, e.column, e.value));
    if (!isfinite(lp->constant))
        return LPS_BAD_ARGUMENT(builder->context, "the constant is not finite");
    model->constant = lp->constant;
    model->maximize = lp->maximize;
    if (lp->name && !lps_set_text(&model->name, lps_span_of(lp->name)))
        return LPS_NO_MEMORY(builder->context);
    if (lp->objective_name &&
        !lps_set_text(&model->objective_name, lps_span_of(lp->objective_name)))
        return LPS_NO_MEMORY(builder->context);
    LPS_TRY(lps_copy_extensions(builder, lp->extensions));
    return lps_finish_extensions(builder);
}

lpscale_status lpscale_model_create(lpscale_context *context, const lpscale_lp *lp,
                                    lpscale_model **model)
{
    LPS_REQUIRE(context, lp && model, "lp and model");
    *model = NULL;
    lpscale_lp own;
    lpscale_matrix a;
    LPS_TRY(lps_import(context, "lpscale_lp", lp, &own, sizeof own));
    LPS_REQUIRE(context, own.matrix, "the matrix");
    LPS_TRY(lps_import_matrix(context, own.matrix, &a));
    LPS_TRY(lps_check_entries(context, &a));
    if (a.symmetric)
        return LPS_BAD_ARGUMENT(context, "a model's matrix must be whole, not one triangle");

    lps_builder builder;
    lpscale_status status = lps_start_model(&builder, context);
    if (status == LPSCALE_OK) status = copy_model(&builder, &own, &a);
    if (status == LPSCALE_OK) status = lps_finish_model(&builder, model);
    lps_free_builder(&builder);

    /* The builder blames a file, but here the fault lies in the arguments. */
    return status == LPSCALE_ERROR_FORMAT ? LPSCALE_ERROR_ARGUMENT : status;
}
