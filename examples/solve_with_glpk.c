/* Reads a linear program, scales it, solves it with GLPK, and prints the answer in its
 * own units. */
#include <glpk.h>
#include <lpscale/model.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void check(const lpscale_context *context, lpscale_status status)
{
    if (status == LPSCALE_OK) return;
    fprintf(stderr, "%s\n", lpscale_message(context));
    exit(EXIT_FAILURE);
}

static int bound_type(double lower, double upper)
{
    if (isinf(lower)) return isinf(upper) ? GLP_FR : GLP_UP;
    return isinf(upper) ? GLP_LO : lower == upper ? GLP_FX : GLP_DB;
}

/* GLPK counts from 1. */
static glp_prob *to_glpk(const lpscale_lp *lp)
{
    const lpscale_matrix *a = lp->matrix;
    const int64_t *offsets = a->offsets;
    const int32_t *indices = a->indices;
    int *rows = glp_alloc((int)a->rows + 1, sizeof *rows);
    double *values = glp_alloc((int)a->rows + 1, sizeof *values);
    glp_prob *problem = glp_create_prob();
    glp_set_obj_dir(problem, lp->maximize ? GLP_MAX : GLP_MIN);
    glp_set_obj_coef(problem, 0, lp->constant);
    for (int i = 0; i < a->rows; i++)
        glp_set_row_bnds(problem, glp_add_rows(problem, 1),
                         bound_type(lp->row_lower[i], lp->row_upper[i]), lp->row_lower[i],
                         lp->row_upper[i]);
    for (int j = 0; j < a->columns; j++) {
        int column = glp_add_cols(problem, 1), count = 0;
        for (int64_t k = offsets[j]; k < offsets[j + 1]; k++) {
            rows[++count] = indices[k] + 1;
            values[count] = a->values[k];
        }
        glp_set_mat_col(problem, column, count, rows, values);
        glp_set_obj_coef(problem, column, lp->cost[j]);
        glp_set_col_bnds(problem, column, bound_type(lp->column_lower[j], lp->column_upper[j]),
                         lp->column_lower[j], lp->column_upper[j]);
    }
    glp_free(rows);
    glp_free(values);
    return problem;
}

static void print_answer(lpscale_context *context, glp_prob *problem,
                         const lpscale_factors *factors)
{
    const lpscale_factor_arrays *lines = lpscale_factors_view(factors);
    double objective = glp_get_obj_val(problem), *x = glp_alloc((int)lines->columns + 1, sizeof *x);
    for (int j = 0; j < lines->columns; j++) x[j] = glp_get_col_prim(problem, j + 1);
    check(context, lpscale_factors_map(context, factors, LPSCALE_OBJECTIVE_VALUE,
                                       LPSCALE_TO_ORIGINAL, &objective, 1));
    check(context, lpscale_factors_map(context, factors, LPSCALE_COLUMN_VALUES, LPSCALE_TO_ORIGINAL,
                                       x, lines->columns));
    printf("objective %.10g\n", objective);
    for (int j = 0; j < lines->columns; j++) printf("%s %.10g\n", lines->column_names[j], x[j]);
    glp_free(x);
}

int main(int count, char **words)
{
    if (count != 2) {
        fputs("Usage: solve_with_glpk MODEL\n", stderr);
        return EXIT_FAILURE;
    }
    lpscale_context *context = lpscale_create();
    lpscale_model *model = NULL;
    lpscale_factors *factors = NULL;
    check(context, lpscale_model_read(context, words[1], NULL, &model));
    check(context, lpscale_model_scale(context, model, "auto", NULL, &factors, NULL));

    glp_term_out(GLP_OFF);
    glp_prob *problem = to_glpk(lpscale_model_view(model));
    int is_solved = glp_simplex(problem, NULL) == 0 && glp_get_status(problem) == GLP_OPT;
    if (is_solved)
        print_answer(context, problem, factors);
    else
        fputs("GLPK found no optimum\n", stderr);

    glp_delete_prob(problem);
    lpscale_factors_free(factors);
    lpscale_model_free(model);
    lpscale_destroy(context);
    return is_solved ? EXIT_SUCCESS : EXIT_FAILURE;
}
