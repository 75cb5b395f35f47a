/* Reads a linear program, and has lpscale solve it with GLPK as a library. */
#include <glpk.h>
#include <lpscale/solve.h>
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
    if (isinf(lower) && isinf(upper)) return GLP_FR;
    if (isinf(lower)) return GLP_UP;
    if (isinf(upper)) return GLP_LO;
    return lower == upper ? GLP_FX : GLP_DB;
}

static lpscale_claim claim_of(int status)
{
    switch (status) {
    case GLP_OPT: return LPSCALE_CLAIMS_OPTIMAL;
    case GLP_NOFEAS: return LPSCALE_CLAIMS_INFEASIBLE;
    case GLP_UNBND: return LPSCALE_CLAIMS_UNBOUNDED;
    default: return LPSCALE_CLAIMS_STOPPED;
    }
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
    for (int i = 0; i < a->rows; i++)
        glp_set_row_bnds(problem, glp_add_rows(problem, 1),
                         bound_type(lp->row_lower[i], lp->row_upper[i]), lp->row_lower[i],
                         lp->row_upper[i]);
    for (int j = 0; j < a->columns; j++) {
        int column = glp_add_cols(problem, 1);
        int count = 0;
        for (int64_t k = offsets[j]; k < offsets[j + 1]; k++) {
            count++;
            rows[count] = indices[k] + 1;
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

/* The request may be the model, scaled or not, or a problem that lpscale has derived from it. */
static int run_glpk(void *unused, const lpscale_request *request, lpscale_reply *reply)
{
    (void)unused;
    const lpscale_matrix *a = request->lp->matrix;
    glp_prob *problem = to_glpk(request->lp);
    glp_smcp settings;
    glp_init_smcp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    if (request->seconds < 1e6) settings.tm_lim = (int)(1000 * request->seconds);
    if (glp_simplex(problem, &settings) == GLP_ETMLIM) reply->stop = LPSCALE_AT_LIMIT;

    reply->claim = claim_of(glp_get_status(problem));
    for (int i = 0; i < a->rows; i++) {
        reply->row_duals[i] = glp_get_row_dual(problem, i + 1);
        reply->row_basis[i] =
            glp_get_row_stat(problem, i + 1) == GLP_BS ? LPSCALE_BASIC : LPSCALE_AT_LOWER;
    }
    for (int j = 0; j < a->columns; j++) {
        reply->column_values[j] = glp_get_col_prim(problem, j + 1);
        reply->column_basis[j] =
            glp_get_col_stat(problem, j + 1) == GLP_BS ? LPSCALE_BASIC : LPSCALE_AT_LOWER;
    }
    reply->has_values = reply->has_duals = reply->has_basis = 1;
    glp_delete_prob(problem);
    return 0;
}

int main(int count, char **words)
{
    if (count != 2) {
        fputs("usage: solve_with_glpk MODEL\n", stderr);
        return 2;
    }
    lpscale_context *context = lpscale_create();
    lpscale_model *model;
    lpscale_result *result;
    check(context, lpscale_model_read(context, words[1], NULL, &model));
    check(context, lpscale_solve(context, model, run_glpk, NULL, NULL, &result));

    const lpscale_result_arrays *found = lpscale_result_view(result);
    const lpscale_lp *lp = lpscale_model_view(model);
    printf("objective %.10g\n", found->judgement->objective);
    if (found->column_values)
        for (int64_t j = 0; j < lp->matrix->columns; j++)
            printf("%s = %.10g\n", lp->column_names[j], found->column_values[j]);
    printf("%s: %s\n", lpscale_outcome_name(found->judgement->verdict), found->judgement->reason);
    lpscale_result_free(result);
    lpscale_model_free(model);
    lpscale_destroy(context);
}
