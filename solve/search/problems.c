#include "problems.h"

static void append_violation(lpscale_model *lp, int64_t row, double sign)
{
    lps_append_column(lp, 1, 0, INFINITY);
    lps_append_entry(lp, row, sign);
}

lpscale_model *lps_least_violation(lps_arena *arena, const lpscale_model *model)
{
    const lpscale_model *constraints = lps_constraints_alone(arena, model);
    if (!constraints) return NULL;
    lpscale_model *lp = lps_copy_all(arena, constraints, 2 * model->rows, 2 * model->rows);
    if (!lp) return NULL;
    for (int64_t i = 0; i < lp->rows; i++) {
        if (isfinite(lp->row_lower[i])) append_violation(lp, i, 1);
        if (isfinite(lp->row_upper[i])) append_violation(lp, i, -1);
    }
    return lps_published(lp);
}

lpscale_model *lps_with_activities(lps_arena *arena, const lpscale_model *lp)
{
    lpscale_model *wide = lps_copy_all(arena, lp, lp->rows, lp->rows);
    if (!wide) return NULL;
    for (int64_t i = 0; i < lp->rows; i++) {
        lps_append_column(wide, 0, lp->row_lower[i], lp->row_upper[i]);
        lps_append_entry(wide, i, -1);
        wide->row_lower[i] = wide->row_upper[i] = 0;
    }
    return lps_published(wide);
}

/* The dual problem: maximise the bounds times their multipliers, subject to A'y + d = c. It is
 * posed as the minimisation of the negative. */
typedef struct {
    const lpscale_model *primal;
    lps_rows rows; /* of the primal */
    lpscale_model *lp;
    int64_t *line_of;
} dual_problem;

static void append_multiplier(dual_problem *dual, int64_t line, double bound, double least,
                              double most)
{
    dual->line_of[dual->lp->columns] = line;
    lps_append_column(dual->lp, -bound, least, most);
    if (line >= dual->primal->rows) {
        lps_append_entry(dual->lp, line - dual->primal->rows, 1);
        return;
    }
    for (int64_t k = dual->rows.offsets[line]; k < dual->rows.offsets[line + 1]; k++)
        lps_append_entry(dual->lp, dual->rows.columns[k], dual->rows.values[k]);
}

lpscale_model *lps_dual_problem(lps_arena *arena, const lpscale_model *lp, int64_t **line_of)
{
    int64_t lines = lp->rows + lp->columns;
    dual_problem dual = {.primal = lp};
    if (!lps_list_by_rows(arena, lp, &dual.rows)) return NULL;
    if (!LPS_TAKE(arena, dual.line_of, 2 * lines)) return NULL;
    lpscale_model empty = {.rows = lp->columns,
                           .offsets = &(int64_t){0},
                           .row_lower = lp->cost,
                           .row_upper = lp->cost};
    dual.lp = lps_copy_all(arena, &empty, 2 * lines, 2 * (lp->offsets[lp->columns] + lp->columns));
    if (!dual.lp) return NULL;

    for (int64_t line = 0; line < lines; line++) {
        double lower = lps_lower_of(lp, line);
        double upper = lps_upper_of(lp, line);
        if (lower == upper) {
            append_multiplier(&dual, line, lower, -INFINITY, INFINITY);
            continue;
        }
        if (isfinite(lower)) append_multiplier(&dual, line, lower, 0, INFINITY);
        if (isfinite(upper)) append_multiplier(&dual, line, upper, -INFINITY, 0);
    }
    *line_of = dual.line_of;
    return lps_published(dual.lp);
}

lpscale_model *lps_with_cutoff(lps_arena *arena, const lpscale_model *lp, double objective)
{
    lpscale_model *cut = lps_copy_all(arena, lp, 0, lp->columns);
    if (!cut) return NULL;
    LPS_OWN(arena, cut->row_lower, lp->rows, 1);
    LPS_OWN(arena, cut->row_upper, lp->rows, 1);
    if (arena->is_exhausted) return NULL;
    cut->row_lower[lp->rows] = lp->maximize ? objective - lp->constant : -INFINITY;
    cut->row_upper[lp->rows] = lp->maximize ? INFINITY : objective - lp->constant;
    cut->rows++;

    /* The columns are written anew, each with its cost as a last entry. */
    cut->columns = 0;
    for (int64_t j = 0; j < lp->columns; j++) {
        lps_append_column(cut, lp->cost[j], lp->column_lower[j], lp->column_upper[j]);
        for (int64_t k = lp->offsets[j]; k < lp->offsets[j + 1]; k++)
            lps_append_entry(cut, lp->indices[k], lp->values[k]);
        if (lp->cost[j] != 0) lps_append_entry(cut, lp->rows, lp->cost[j]);
    }
    return lps_published(cut);
}
