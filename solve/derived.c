#include "derived.h"

#include "model/by_rows.h"
#include "model/extensions/indicators.h"
#include "rounding.h"

lpscale_model *lps_copy_vectors(lps_arena *arena, const lpscale_model *model, int64_t more)
{
    lpscale_model *copy = lps_take_copy(arena, model, 1, 0, sizeof *copy);
    if (!copy) return NULL;
    LPS_OWN(arena, copy->row_lower, model->rows, 0);
    LPS_OWN(arena, copy->row_upper, model->rows, 0);
    LPS_OWN(arena, copy->cost, model->columns, more);
    LPS_OWN(arena, copy->column_lower, model->columns, more);
    LPS_OWN(arena, copy->column_upper, model->columns, more);
    LPS_OWN(arena, copy->kinds, model->columns, more);
    return arena->is_exhausted ? NULL : copy;
}

lpscale_model *lps_copy_all(lps_arena *arena, const lpscale_model *model, int64_t more_columns,
                            int64_t more_entries)
{
    lpscale_model *copy = lps_copy_vectors(arena, model, more_columns);
    if (!copy) return NULL;
    lps_parts *parts = &copy->parts;
    LPS_OWN(arena, copy->offsets, model->columns + 1, more_columns);
    LPS_OWN(arena, copy->indices, model->offsets[model->columns], more_entries);
    LPS_OWN(arena, copy->values, model->offsets[model->columns], more_entries);
    LPS_OWN(arena, parts->terms, parts->term_count, 0);
    LPS_OWN(arena, parts->values, parts->objective_terms, 0);
    if (parts->objective_terms) LPS_OWN(arena, parts->offsets, model->columns + 1, more_columns);
    return arena->is_exhausted ? NULL : copy;
}

void lps_append_column(lpscale_model *lp, double cost, double lower, double upper)
{
    int64_t j = lp->columns++;
    lp->cost[j] = cost;
    lp->column_lower[j] = lower;
    lp->column_upper[j] = upper;
    lp->offsets[j + 1] = lp->offsets[j];
    if (lp->parts.objective_terms) lp->parts.offsets[j + 1] = lp->parts.offsets[j];
}

void lps_append_entry(lpscale_model *lp, int64_t row, double value)
{
    int64_t k = lp->offsets[lp->columns]++;
    lp->indices[k] = (int32_t)row;
    lp->values[k] = value;
}

static void free_row(lpscale_model *lp, int64_t i)
{
    lp->row_lower[i] = -INFINITY;
    lp->row_upper[i] = INFINITY;
}

lpscale_model *lps_published(lpscale_model *lp)
{
    lps_parts *parts = &lp->parts;
    parts->objective.rows = parts->objective.columns = lp->columns;
    parts->objective.offsets = parts->offsets;
    parts->objective.values = parts->values;
    parts->view.quadratic_objective = parts->objective_terms ? &parts->objective : NULL;
    parts->view.row_terms = parts->terms ? parts->terms + parts->objective_terms : NULL;
    lps_publish_model(lp);
    return lp;
}

void lps_round_integer_bounds(lpscale_model *lp)
{
    for (int64_t j = 0; j < lp->columns; j++) {
        if (!(lp->kinds[j] & LPSCALE_INTEGER)) continue;
        lp->column_lower[j] = lps_whole_lower(lp->column_lower[j]);
        lp->column_upper[j] = lps_whole_upper(lp->column_upper[j]);
    }
}

lpscale_model *lps_without_objective(lps_arena *arena, const lpscale_model *model)
{
    lpscale_model *lp = lps_copy_vectors(arena, model, 0);
    if (!lp) return NULL;
    memset(lp->cost, 0, (size_t)lp->columns * sizeof *lp->cost);
    lp->maximize = false;
    lp->constant = 0;
    if (lp->parts.objective_terms) lp->parts.terms += lp->parts.objective_terms;
    lp->parts.term_count -= lp->parts.objective_terms;
    lp->parts.objective_terms = 0;
    return lps_published(lp);
}

lpscale_model *lps_constraints_alone(lps_arena *arena, const lpscale_model *model)
{
    lpscale_model *lp = lps_without_objective(arena, model);
    if (!lp) return NULL;
    lps_round_integer_bounds(lp);

    /* A row with quadratic terms or an indicator goes. A semicontinuous range takes in 0. */
    for (int64_t i = 0; i < lp->rows; i++)
        if (lps_role_of(model, i)) free_row(lp, i);
    for (int64_t j = 0; j < lp->columns; j++) {
        if (lp->kinds[j] & LPSCALE_SEMICONTINUOUS) {
            lp->column_lower[j] = fmin(lp->column_lower[j], 0);
            lp->column_upper[j] = fmax(lp->column_upper[j], 0);
        }
        lp->kinds[j] = 0;
    }
    lp->parts = (lps_parts){0};
    return lps_published(lp);
}

lpscale_model *lps_relaxation(lps_arena *arena, const lpscale_model *model)
{
    lpscale_model *lp = lps_constraints_alone(arena, model);
    if (!lp) return NULL;
    memcpy(lp->cost, model->cost, (size_t)lp->columns * sizeof *lp->cost);
    lp->maximize = model->maximize;
    lp->constant = model->constant;
    for (int64_t k = 0; k < model->parts.indicator_count; k++) {
        lpscale_indicator on = model->parts.indicators[k];
        bool is_always_on =
            lp->column_lower[on.column] == on.value && lp->column_upper[on.column] == on.value;
        if (!is_always_on || lps_role_of(model, on.row) & LPS_HAS_TERMS) continue;
        lp->row_lower[on.row] = model->row_lower[on.row];
        lp->row_upper[on.row] = model->row_upper[on.row];
    }
    return lps_published(lp);
}

static void fix_column(lpscale_model *lp, int64_t j, double value)
{
    lp->column_lower[j] = lp->column_upper[j] = value;
}

/* Leaves the quadratic terms as the only extension. False when memory is out. */
static bool drop_sets_and_indicators(lps_arena *arena, lpscale_model *lp)
{
    lps_parts *parts = &lp->parts;
    if (parts->term_count == 0) {
        *parts = (lps_parts){0};
        return true;
    }
    parts->set_count = parts->member_count = parts->indicator_count = 0;
    parts->view.set_count = parts->view.indicator_count = 0;
    if (!parts->roles) return true;
    if (!LPS_OWN(arena, parts->roles, lp->rows + lp->columns, 0)) return false;
    for (int64_t line = 0; line < lp->rows + lp->columns; line++)
        parts->roles[line] &= LPS_HAS_TERMS;
    return true;
}

lpscale_model *lps_with_choices_fixed(lps_arena *arena, const lpscale_model *model, const double *x)
{
    lpscale_model *lp = lps_copy_vectors(arena, model, 0);
    if (!lp) return NULL;
    for (int64_t j = 0; j < lp->columns; j++) {
        bool is_off = lp->kinds[j] & LPSCALE_SEMICONTINUOUS && x[j] == 0;
        if (is_off || lp->kinds[j] & LPSCALE_INTEGER) fix_column(lp, j, x[j]);
        lp->kinds[j] = 0;
    }

    /* The members of sets that are 0 stay so, and the rows that are switched off go. */
    for (int64_t k = 0; k < model->parts.member_count; k++)
        if (x[model->parts.members[k].column] == 0)
            fix_column(lp, model->parts.members[k].column, 0);
    for (int64_t k = 0; k < model->parts.indicator_count; k++) {
        const lpscale_indicator *indicator = &model->parts.indicators[k];
        if (x[indicator->column] != indicator->value) free_row(lp, indicator->row);
    }
    if (!drop_sets_and_indicators(arena, lp)) return NULL;
    return lps_published(lp);
}

lpscale_model *lps_recession_cone(lps_arena *arena, const lpscale_model *model, double box)
{
    lpscale_model *lp = lps_copy_vectors(arena, model, 0);
    if (!lp) return NULL;

    /* No line may move towards a finite bound. */
    for (int64_t i = 0; i < lp->rows; i++) {
        if (isfinite(lp->row_lower[i])) lp->row_lower[i] = 0;
        if (isfinite(lp->row_upper[i])) lp->row_upper[i] = 0;
    }
    for (int64_t j = 0; j < lp->columns; j++) {
        bool moves = !(lp->kinds[j] & LPSCALE_SEMICONTINUOUS);
        lp->kinds[j] = 0;
        lp->column_lower[j] = moves && isinf(lp->column_lower[j]) ? -box : 0;
        lp->column_upper[j] = moves && isinf(lp->column_upper[j]) ? box : 0;
        if (lp->column_lower[j] == lp->column_upper[j]) lp->cost[j] = 0;
    }
    for (int64_t k = 0; k < model->parts.member_count; k++)
        fix_column(lp, model->parts.members[k].column, 0);
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        fix_column(lp, model->parts.terms[k].first, 0);
        fix_column(lp, model->parts.terms[k].second, 0);
    }
    lp->parts = (lps_parts){0};
    return lps_published(lp);
}

bool lps_list_by_rows(lps_arena *arena, const lpscale_model *lp, lps_rows *rows)
{
    int64_t entries = lp->offsets[lp->columns];
    LPS_TAKE(arena, rows->offsets, lp->rows + 2);
    LPS_TAKE(arena, rows->columns, entries);
    LPS_TAKE(arena, rows->values, entries);
    if (arena->is_exhausted) return false;
    lps_fill_rows(lp, rows->offsets, rows->columns, rows->values);
    return true;
}
