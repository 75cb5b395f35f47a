#include "variants.h"

#include "matrix.h"
#include "memory.h"

#include <math.h>
#include <stdlib.h>

/* r_i /= sqrt(sum_j |x_ij|^(2 - alpha)) and s_j /= sqrt(sum_i |x_ij|^alpha), where x is the matrix
 * as scaled so far. `sums` has the rows and then the columns, and starts as zeros. */
static void step_with_alpha(const lpscale_problem *problem, double alpha, double *sums)
{
    const lpscale_matrix *a = problem->matrix;
    double *r = problem->r, *s = problem->s, *of_columns = sums + a->rows;
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) {
        double x = fabs(e.value) * r[e.row] * s[e.column];
        if (x == 0) continue;
        sums[e.row] += pow(x, 2 - alpha);
        of_columns[e.column] += pow(x, alpha);
    }
    for (int64_t i = 0; i < a->rows; i++)
        if (sums[i] > 0 && !(problem->fixed_rows && problem->fixed_rows[i]))
            r[i] = fmin(fmax(r[i] / sqrt(sums[i]), problem->min_factor), problem->max_factor);
    for (int64_t j = 0; j < a->columns; j++)
        if (of_columns[j] > 0 && !(problem->fixed_columns && problem->fixed_columns[j]))
            s[j] = fmin(fmax(s[j] / sqrt(of_columns[j]), problem->min_factor), problem->max_factor);
}

/* Returns the largest change, as a backend measures it. */
static double limit_steps(double *factors, const double *old, int64_t count, double limit)
{
    double change = 0;
    for (int64_t k = 0; k < count; k++) {
        if (limit != 0) factors[k] = fmin(fmax(factors[k], old[k] / limit), old[k] * limit);
        change = fmax(change, fmax(factors[k] / old[k], old[k] / factors[k]) - 1);
    }
    return change;
}

/* `room` has twice as many zeros as there are lines. */
static lpscale_status take_step(lps_run *run, const lps_stage *stage, const lpscale_step *step,
                                double *room, double *change)
{
    const lpscale_problem *problem = &run->problem;
    int64_t rows = problem->matrix->rows, columns = problem->matrix->columns;
    LPS_TRY(lps_fetch_factors(run));
    memcpy(room, problem->r, (size_t)rows * sizeof *room);
    memcpy(room + rows, problem->s, (size_t)columns * sizeof *room);
    if (stage->skew != 0) {
        step_with_alpha(problem, 1 + stage->skew, room + rows + columns);
    } else {
        LPS_TRY(LPS_CALL(run, reduce, step, NULL));
        LPS_TRY(lps_fetch_factors(run));
    }
    double largest = fmax(limit_steps(problem->r, room, rows, stage->limit),
                          limit_steps(problem->s, room + rows, columns, stage->limit));
    if (change) *change = largest;
    if (stage->skew != 0)
        LPS_TRY(lps_check_range(run->context, problem->matrix, problem->r, problem->s));
    return lps_send_factors(run);
}

lpscale_status lps_check_variant(lps_run *run, const lps_stage *stage)
{
    if (run->is_unseen || !run->backend->table.set_factors || !run->backend->table.get_factors)
        return LPS_FAIL(run->context, LPSCALE_ERROR_UNSUPPORTED,
                        "limit and alpha need a whole matrix on the host, and a plugin that can "
                        "set factors");
    if (stage->skew != 0 && run->given.symmetric)
        return LPS_FAIL(run->context, LPSCALE_ERROR_METHOD,
                        "an alpha other than 1 cannot keep a matrix symmetric");
    /* A step with alpha reads the entries on the host, before any backend has checked them. */
    return stage->skew != 0 ? lps_check_entries(run->context, &run->given) : LPSCALE_OK;
}

lpscale_status lps_reduce_variant(lps_run *run, const lps_stage *stage, lpscale_step step,
                                  double *change)
{
    /* The factors change after the step, so the backend must not act on them yet. */
    step = (lpscale_step){.size = sizeof step, .axis = step.axis, .rule = step.rule};
    double *room = lps_allocate_zeros(2 * (run->given.rows + run->given.columns), sizeof *room);
    lpscale_status status =
        room ? take_step(run, stage, &step, room, change) : LPS_NO_MEMORY(run->context);
    free(room);
    return status;
}
