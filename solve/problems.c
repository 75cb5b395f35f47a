#include "problems.h"

#include "evaluation.h"
#include "model/extensions/indicators.h"
#include "model/scale.h"

/* A copy with vectors of its own, and room in them for more columns. */
static lpscale_model *copy_vectors(lps_arena *arena, const lpscale_model *model, int64_t more)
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

/* The same with matrices of its own, too. */
static lpscale_model *copy_all(lps_arena *arena, const lpscale_model *model, int64_t more_columns,
                               int64_t more_entries)
{
    lpscale_model *copy = copy_vectors(arena, model, more_columns);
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

static void add_column(lpscale_model *lp, double cost, double lower, double upper)
{
    int64_t j = lp->columns++;
    lp->cost[j] = cost;
    lp->column_lower[j] = lower;
    lp->column_upper[j] = upper;
    lp->offsets[j + 1] = lp->offsets[j];
    if (lp->parts.objective_terms) lp->parts.offsets[j + 1] = lp->parts.offsets[j];
}

static void add_entry(lpscale_model *lp, int64_t row, double value)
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

static lpscale_model *published(lpscale_model *lp)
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

static void round_integer_bounds(lpscale_model *lp)
{
    const double slack = 1e-9;
    for (int64_t j = 0; j < lp->columns; j++) {
        if (!(lp->kinds[j] & LPSCALE_INTEGER)) continue;
        lp->column_lower[j] = ceil(lp->column_lower[j] - slack) + 0.0;
        lp->column_upper[j] = floor(lp->column_upper[j] + slack);
    }
}

lpscale_model *lps_scaled_problem(lps_arena *arena, const lpscale_model *model,
                                  const lpscale_factors *factors)
{
    lpscale_model *lp = copy_all(arena, model, 0, 0);
    if (!lp) return NULL;
    lpscale_factors to_minimum = *factors;
    to_minimum.objective *= model->maximize ? -1 : 1;
    round_integer_bounds(lp);
    lps_scale_numbers(lp, &to_minimum);
    /* Sides that cross by more than round-off never get here. */
    for (int64_t i = 0; i < lp->rows; i++)
        lp->row_upper[i] = fmax(lp->row_lower[i], lp->row_upper[i]);
    for (int64_t j = 0; j < lp->columns; j++)
        if (!lp->kinds[j]) lp->column_upper[j] = fmax(lp->column_lower[j], lp->column_upper[j]);
    lp->maximize = false;
    lp->constant = 0;
    return published(lp);
}

lpscale_model *lps_without_objective(lps_arena *arena, const lpscale_model *model)
{
    lpscale_model *lp = copy_vectors(arena, model, 0);
    if (!lp) return NULL;
    memset(lp->cost, 0, (size_t)lp->columns * sizeof *lp->cost);
    lp->maximize = false;
    if (lp->parts.objective_terms) lp->parts.terms += lp->parts.objective_terms;
    lp->parts.term_count -= lp->parts.objective_terms;
    lp->parts.objective_terms = 0;
    return published(lp);
}

lpscale_model *lps_constraints_alone(lps_arena *arena, const lpscale_model *model)
{
    lpscale_model *lp = lps_without_objective(arena, model);
    if (!lp) return NULL;
    round_integer_bounds(lp);
    for (int64_t i = 0; i < lp->rows; i++)
        if (lps_role_of(model, i)) free_row(lp, i);
    for (int64_t j = 0; j < lp->columns; lp->kinds[j++] = 0) {
        if (!(lp->kinds[j] & LPSCALE_SEMICONTINUOUS)) continue;
        lp->column_lower[j] = fmin(lp->column_lower[j], 0);
        lp->column_upper[j] = fmax(lp->column_upper[j], 0);
    }
    lp->parts = (lps_parts){0};
    return published(lp);
}

static void fix_column(lpscale_model *lp, int64_t j, double value)
{
    lp->column_lower[j] = lp->column_upper[j] = value;
}

lpscale_model *lps_with_choices_fixed(lps_arena *arena, const lpscale_model *model, const double *x)
{
    lpscale_model *lp = copy_vectors(arena, model, 0);
    if (!lp) return NULL;
    for (int64_t j = 0; j < lp->columns; lp->kinds[j++] = 0)
        if (lp->kinds[j] & LPSCALE_INTEGER || (lp->kinds[j] && x[j] == 0)) fix_column(lp, j, x[j]);
    for (int64_t k = 0; k < model->parts.member_count; k++)
        if (x[model->parts.members[k].column] == 0)
            fix_column(lp, model->parts.members[k].column, 0);
    for (int64_t k = 0; k < model->parts.indicator_count; k++) {
        const lpscale_indicator *indicator = &model->parts.indicators[k];
        if (x[indicator->column] != indicator->value) free_row(lp, indicator->row);
    }
    lp->parts = (lps_parts){0};
    return published(lp);
}

lpscale_model *lps_recession_cone(lps_arena *arena, const lpscale_model *model, double box)
{
    lpscale_model *lp = copy_vectors(arena, model, 0);
    if (!lp) return NULL;
    for (int64_t i = 0; i < lp->rows; i++) {
        if (isfinite(lp->row_lower[i])) lp->row_lower[i] = 0;
        if (isfinite(lp->row_upper[i])) lp->row_upper[i] = 0;
    }
    for (int64_t j = 0; j < lp->columns; lp->kinds[j++] = 0) {
        bool moves = !(lp->kinds[j] & LPSCALE_SEMICONTINUOUS);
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
    return published(lp);
}

lpscale_model *lps_least_violation(lps_arena *arena, const lpscale_model *constraints,
                                   const double *misses)
{
    int64_t rows = constraints->rows;
    lpscale_model *lp = copy_all(arena, constraints, 2 * rows + 1, 2 * rows);
    if (!lp) return NULL;
    if (misses) add_column(lp, 1, 0, INFINITY);
    for (int64_t i = 0; misses && i < rows; i++)
        if (misses[i] != 0) add_entry(lp, i, misses[i]);
    for (int64_t i = 0; !misses && i < rows; i++)
        for (int sign = 1; sign >= -1; sign -= 2) {
            if (isinf(sign > 0 ? lp->row_lower[i] : lp->row_upper[i])) continue;
            add_column(lp, 1, 0, INFINITY);
            add_entry(lp, i, sign);
        }
    return published(lp);
}

lpscale_model *lps_with_activities(lps_arena *arena, const lpscale_model *lp)
{
    lpscale_model *wide = copy_all(arena, lp, lp->rows, lp->rows);
    if (!wide) return NULL;
    for (int64_t i = 0; i < lp->rows; i++) {
        add_column(wide, 0, lp->row_lower[i], lp->row_upper[i]);
        add_entry(wide, i, -1);
        wide->row_lower[i] = wide->row_upper[i] = 0;
    }
    return published(wide);
}

/* [A' I] by columns, which has one for each line of `lp`, and no vectors. */
static bool transpose(lps_arena *arena, const lpscale_model *lp, lpscale_model *to)
{
    int64_t entries = lp->offsets[lp->columns];
    if (!LPS_TAKE(arena, to->offsets, lp->rows + lp->columns + 2) ||
        !LPS_TAKE(arena, to->indices, entries + lp->columns) ||
        !LPS_TAKE(arena, to->values, entries + lp->columns))
        return false;
    int64_t *next = to->offsets + 1;
    for (int64_t k = 0; k < entries; k++) next[lp->indices[k] + 1]++;
    for (int64_t line = 0; line < lp->rows + lp->columns; line++)
        next[line + 1] += next[line] + (line >= lp->rows);
    for (int32_t j = 0; j < lp->columns; j++)
        for (int64_t k = lp->offsets[j]; k <= lp->offsets[j + 1]; k++) {
            bool is_identity = k == lp->offsets[j + 1];
            int64_t at = next[is_identity ? lp->rows + j : lp->indices[k]]++;
            to->indices[at] = j;
            to->values[at] = is_identity ? 1 : lp->values[k];
        }
    return true;
}

/* Maximise the sides times their multipliers, subject to A'y + d = c. */
lpscale_model *lps_dual_problem(lps_arena *arena, const lpscale_model *lp, int64_t **line_of)
{
    int64_t lines = lp->rows + lp->columns, no_entries = 0;
    lpscale_model by_lines = {0}, empty = {.rows = lp->columns,
                                           .offsets = &no_entries,
                                           .row_lower = lp->cost,
                                           .row_upper = lp->cost,
                                           .name = lp->name,
                                           .objective_name = lp->objective_name};
    if (!transpose(arena, lp, &by_lines) || !LPS_TAKE(arena, *line_of, 2 * lines)) return NULL;
    lpscale_model *dual = copy_all(arena, &empty, 2 * lines, 2 * by_lines.offsets[lines]);
    if (!dual) return NULL;
    for (int64_t line = 0; line < lines; line++) {
        const double sides[] = {lps_lower_of(lp, line), lps_upper_of(lp, line)};
        bool is_equality = sides[0] == sides[1];
        for (int is_upper = 0; is_upper <= !is_equality; is_upper++) {
            if (isinf(sides[is_upper])) continue;
            (*line_of)[dual->columns] = line;
            add_column(dual, -sides[is_upper], is_upper || is_equality ? -INFINITY : 0,
                       is_upper ? 0 : INFINITY);
            for (int64_t k = by_lines.offsets[line]; k < by_lines.offsets[line + 1]; k++)
                add_entry(dual, by_lines.indices[k], by_lines.values[k]);
        }
    }
    return published(dual);
}
