#include "factors.h"

#include <inttypes.h>
#include <stdlib.h>

void lps_free_spelling(lps_spelling *spelling)
{
    lps_dictionary_free(&spelling->invented);
    free(spelling->rows.name);
    free(spelling->columns.name);
    free(spelling->twins.name);
    *spelling = (lps_spelling){0};
}

bool lps_set_alias(lps_aliases *aliases, int64_t count, int64_t line, const char *name)
{
    if (!aliases->name) aliases->name = lps_allocate_zeros(count, sizeof *aliases->name);
    if (!aliases->name) return false;
    aliases->name[line] = name;
    return name != NULL;
}

lpscale_factors *lps_new_factors(const lpscale_model *model)
{
    lpscale_factors *factors = calloc(1, sizeof *factors);
    if (!factors) return NULL;
    factors->r = lps_allocate(model->rows, sizeof *factors->r);
    factors->s = lps_allocate(model->columns, sizeof *factors->s);
    factors->objective = 1;
    factors->row_names = lps_names_share(model->row_names);
    factors->column_names = lps_names_share(model->column_names);
    factors->objective_name = strdup(model->objective_name);
    if (factors->r && factors->s && factors->objective_name) return factors;
    lpscale_factors_free(factors);
    return NULL;
}

lpscale_factors *lps_unit_factors(const lpscale_model *model)
{
    lpscale_factors *factors = lps_new_factors(model);
    if (!factors) return NULL;
    for (int64_t i = 0; i < model->rows; i++) factors->r[i] = 1;
    for (int64_t j = 0; j < model->columns; j++) factors->s[j] = 1;
    return factors;
}

void lps_publish_factors(lpscale_factors *factors)
{
    factors->view = (lpscale_factor_arrays){
        .rows = factors->row_names->count,
        .columns = factors->column_names->count,
        .r = factors->r,
        .s = factors->s,
        .objective = factors->objective,
        .row_names = factors->row_names->name,
        .column_names = factors->column_names->name,
    };
}

const lpscale_factor_arrays *lpscale_factors_view(const lpscale_factors *factors)
{
    return factors ? &factors->view : NULL;
}

void lpscale_factors_free(lpscale_factors *factors)
{
    if (!factors) return;
    free(factors->r);
    free(factors->s);
    free(factors->objective_name);
    lps_names_release(factors->row_names);
    lps_names_release(factors->column_names);
    lps_free_spelling(&factors->spelling);
    free(factors);
}

/* `kind` is "row" or "column". */
static lpscale_status check_names(lpscale_context *context, const char *kind,
                                  const lps_names *of_factors, const lps_names *of_model)
{
    if (of_factors == of_model) return LPSCALE_OK; /* the two share one list */
    if (of_factors->count != of_model->count)
        return LPS_BAD_ARGUMENT(context,
                                "the factors are for another model: they have %" PRId64
                                " %ss and it has %" PRId64,
                                of_factors->count, kind, of_model->count);
    for (int64_t k = 0; k < of_factors->count; k++)
        if (!lps_same(lps_trim(lps_name_at(of_factors, k)), lps_trim(lps_name_at(of_model, k))))
            return LPS_BAD_ARGUMENT(
                context,
                "the factors are for another model: they have the %s %.200s where it has %.200s",
                kind, of_factors->name[k], of_model->name[k]);
    return LPSCALE_OK;
}

lpscale_status lps_check_factors_fit(lpscale_context *context, const lpscale_factors *factors,
                                     const lpscale_model *model)
{
    LPS_TRY(check_names(context, "row", factors->row_names, model->row_names));
    return check_names(context, "column", factors->column_names, model->column_names);
}

static int64_t count_of(const lpscale_factor_arrays *factors, lpscale_quantity quantity)
{
    switch (quantity) {
    case LPSCALE_OBJECTIVE_VALUE: return 1;
    case LPSCALE_ROW_ACTIVITIES:
    case LPSCALE_ROW_DUALS:
    case LPSCALE_DUAL_RAY: return factors->rows;
    default: return factors->columns;
    }
}

lpscale_status lpscale_factors_map(lpscale_context *context, const lpscale_factors *factors,
                                   lpscale_quantity quantity, lpscale_direction direction,
                                   double *values, int64_t count)
{
    LPS_REQUIRE(context, factors && (values || count == 0), "factors and values");
    const lpscale_factor_arrays *view = &factors->view;

    /* lpscale_map refuses a quantity that is unknown. */
    bool is_known = (unsigned)quantity <= LPSCALE_DUAL_RAY;
    if (is_known && count != count_of(view, quantity))
        return LPS_BAD_ARGUMENT(context,
                                "there are %" PRId64 " values, but the factors are for %" PRId64,
                                count, count_of(view, quantity));
    const lpscale_program program = {.size = sizeof program,
                                     .bound_factor = 1,
                                     .objective_factor = view->objective,
                                     .rows = view->rows,
                                     .columns = view->columns,
                                     .r = view->r,
                                     .s = view->s,
                                     .value_bytes = sizeof *values};
    return lpscale_map(context, &program, quantity, direction, values, values);
}
