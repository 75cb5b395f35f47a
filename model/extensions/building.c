#include "building.h"

#include "core/matrix.h"
#include "core/structs.h"
#include "indicators.h"
#include "quadratic.h"
#include "sets.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define BAD_PART(builder, part, k, cause) \
    LPS_BAD_ARGUMENT((builder)->context, part " %" PRId64 " " cause, k)

static bool is_in_range(int64_t index, int64_t count)
{
    return index >= 0 && index < count;
}

static lpscale_status add_objective(lps_builder *builder, const lpscale_matrix *q,
                                    lps_given_matrix *given)
{
    for (lps_entry e = {.k = -1}; lps_next_entry(q, &e);) {
        lps_given_entry entry = {
            .first = e.row, .second = e.column, .place = e.k, .value = e.value};
        if (!lps_give_entry(given, entry)) return LPS_NO_MEMORY(builder->context);
    }
    const bool is_whole = !q->symmetric; /* that flag marks a matrix given as one triangle */
    lps_matrix_flaws flaws;
    LPS_TRY(lps_add_quadratic_matrix(builder, LPS_OBJECTIVE, given, is_whole, 1, &flaws));
    if (!flaws.lopsided) return LPSCALE_OK;
    return LPS_FAIL(builder->context, LPSCALE_ERROR_MATRIX,
                    "the quadratic objective is not symmetric in row %" PRId64 ", column %" PRId64,
                    flaws.lopsided->first + q->index_base, flaws.lopsided->second + q->index_base);
}

static lpscale_status copy_objective(lps_builder *builder, const lpscale_matrix *described)
{
    lpscale_matrix q;
    LPS_TRY(lps_import_matrix(builder->context, described, &q));
    LPS_TRY(lps_check_entries(builder->context, &q));
    if (q.rows != builder->model->columns || q.columns != q.rows)
        return LPS_FAIL(
            builder->context, LPSCALE_ERROR_MATRIX,
            "the quadratic objective must have a row and a column for each column of the model");
    lps_given_matrix given = {0};
    lpscale_status status = add_objective(builder, &q, &given);
    free(given.entry);
    return status;
}

static lpscale_status copy_term(lps_builder *builder, lpscale_term term, int64_t k)
{
    const lpscale_model *model = builder->model;
    if (!is_in_range(term.row, model->rows) || !is_in_range(term.first, model->columns) ||
        !is_in_range(term.second, model->columns) || !isfinite(term.value))
        return BAD_PART(builder, "quadratic term", k, "lies outside the model, or is not finite");
    return lps_add_quadratic_term(builder, term);
}

static lpscale_status copy_set(lps_builder *builder, const lpscale_set *set, int64_t k)
{
    if (set->type != 1 && set->type != 2)
        return BAD_PART(builder, "set", k, "has a type other than 1 and 2");
    if (set->count < 0 || (set->count && !set->members))
        return BAD_PART(builder, "set", k, "lacks its members");
    LPS_TRY(lps_add_set(builder, set->type, lps_span_of(set->name ? set->name : "")));
    for (int64_t n = 0; n < set->count; n++) {
        const lpscale_member member = set->members[n];
        if (!is_in_range(member.column, builder->model->columns) || !isfinite(member.weight))
            return BAD_PART(builder, "set", k,
                            "has a member outside the model, or a weight that is not finite");
        LPS_TRY(lps_add_member(builder, member.column, member.weight));
    }
    bool has_equal_weights;
    return lps_close_set(builder, &has_equal_weights);
}

static lpscale_status copy_indicator(lps_builder *builder, lpscale_indicator indicator, int64_t k)
{
    bool is_0_or_1 = indicator.value == 0 || indicator.value == 1;
    if (!is_in_range(indicator.row, builder->model->rows) ||
        !is_in_range(indicator.column, builder->model->columns) || !is_0_or_1)
        return BAD_PART(builder, "indicator", k,
                        "lies outside the model, or has a value other than 0 and 1");
    return lps_add_indicator(builder, indicator, 0);
}

lpscale_status lps_copy_extensions(lps_builder *builder, const lpscale_extensions *given)
{
    lpscale_extensions own;
    LPS_TRY(lps_import(builder->context, "lpscale_extensions", given, &own, sizeof own));
    if ((own.row_term_count && !own.row_terms) || (own.set_count && !own.sets) ||
        (own.indicator_count && !own.indicators))
        return LPS_BAD_ARGUMENT(builder->context, "the extensions have a count without its array");
    if (own.quadratic_objective) LPS_TRY(copy_objective(builder, own.quadratic_objective));
    for (int64_t k = 0; k < own.row_term_count; k++)
        LPS_TRY(copy_term(builder, own.row_terms[k], k));
    for (int64_t k = 0; k < own.set_count; k++) LPS_TRY(copy_set(builder, &own.sets[k], k));
    for (int64_t k = 0; k < own.indicator_count; k++)
        LPS_TRY(copy_indicator(builder, own.indicators[k], k));
    return LPSCALE_OK;
}

static bool has_any(const lps_parts *parts)
{
    return parts->term_count || parts->set_count || parts->indicator_count;
}

lpscale_status lps_finish_extensions(lps_builder *builder)
{
    lps_parts *parts = &builder->model->parts;
    if (!has_any(parts)) return LPSCALE_OK;
    parts->view.size = sizeof parts->view;
    parts->roles = lps_allocate_zeros(builder->model->rows + builder->model->columns, 1);
    if (!parts->roles) return LPS_NO_MEMORY(builder->context);
    LPS_TRY(lps_finish_terms(builder));
    lps_finish_sets(parts);
    LPS_TRY(lps_finish_indicators(builder));

    /* If all that it had were terms of zero, the model has no extensions after all. */
    if (!has_any(parts)) {
        free(parts->roles);
        parts->roles = NULL;
    }
    return LPSCALE_OK;
}
