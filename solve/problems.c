#include "problems.h"

lpscale_model *lps_least_violation(lps_arena *arena, const lpscale_model *model)
{
    const lpscale_model *constraints = lps_constraints_alone(arena, model);
    lpscale_model *lp =
        constraints ? lps_copy_all(arena, constraints, 2 * model->rows, 2 * model->rows) : NULL;
    if (!lp) return NULL;
    for (int64_t i = 0; i < lp->rows; i++)
        for (int sign = 1; sign >= -1; sign -= 2) {
            if (isinf(sign > 0 ? lp->row_lower[i] : lp->row_upper[i])) continue;
            lps_append_column(lp, 1, 0, INFINITY);
            lps_append_entry(lp, i, sign);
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

/* Maximise the bounds times their multipliers, subject to A'y + d = c. */
lpscale_model *lps_dual_problem(lps_arena *arena, const lpscale_model *lp, int64_t **line_of)
{
    int64_t lines = lp->rows + lp->columns, no_entries = 0;
    lpscale_model empty = {
        .rows = lp->columns, .offsets = &no_entries, .row_lower = lp->cost, .row_upper = lp->cost};
    lps_rows rows;
    if (!lps_list_by_rows(arena, lp, &rows) || !LPS_TAKE(arena, *line_of, 2 * lines)) return NULL;
    lpscale_model *dual =
        lps_copy_all(arena, &empty, 2 * lines, 2 * (rows.offsets[lp->rows] + lp->columns));
    if (!dual) return NULL;
    for (int64_t line = 0; line < lines; line++) {
        const double bounds[] = {lps_lower_of(lp, line), lps_upper_of(lp, line)};
        bool is_equality = bounds[0] == bounds[1];
        for (int is_upper = 0; is_upper <= !is_equality; is_upper++) {
            if (isinf(bounds[is_upper])) continue;
            (*line_of)[dual->columns] = line;
            lps_append_column(dual, -bounds[is_upper], is_upper || is_equality ? -INFINITY : 0,
                              is_upper ? 0 : INFINITY);
            if (line >= lp->rows) lps_append_entry(dual, line - lp->rows, 1);
            for (int64_t k = line < lp->rows ? rows.offsets[line] : 0;
                 line < lp->rows && k < rows.offsets[line + 1]; k++)
                lps_append_entry(dual, rows.columns[k], rows.values[k]);
        }
    }
    return lps_published(dual);
}

lpscale_model *lps_with_cutoff(lps_arena *arena, const lpscale_model *lp, double objective)
{
    lpscale_model *cut = lps_copy_all(arena, lp, 0, lp->columns);
    if (!cut || !LPS_OWN(arena, cut->row_lower, lp->rows, 1) ||
        !LPS_OWN(arena, cut->row_upper, lp->rows, 1))
        return NULL;
    cut->row_lower[lp->rows] = lp->maximize ? objective - lp->constant : -INFINITY;
    cut->row_upper[lp->rows] = lp->maximize ? INFINITY : objective - lp->constant;
    cut->rows++;
    cut->columns = 0;
    cut->maximize = false;
    cut->constant = 0;
    for (int64_t j = 0; j < lp->columns; j++) {
        lps_append_column(cut, 0, lp->column_lower[j], lp->column_upper[j]);
        for (int64_t k = lp->offsets[j]; k < lp->offsets[j + 1]; k++)
            lps_append_entry(cut, lp->indices[k], lp->values[k]);
        if (lp->cost[j] != 0) lps_append_entry(cut, lp->rows, lp->cost[j]);
    }
    return lps_published(cut);
}
