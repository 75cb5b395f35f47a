/* lpscale_solve from C, with a solver that is a callback. */
#include "support/check.h"

#include <math.h>

/* Minimises c x subject to a x >= b and x >= 0, which is all that the model below leads to. */
static int solve_one_row(void *calls, const lpscale_request *request, lpscale_reply *reply)
{
    const lpscale_lp *lp = request->lp;
    double a = lp->matrix->values[0];
    ++*(int *)calls;
    reply->column_values[0] = lp->row_lower[0] / a;
    reply->row_duals[0] = lp->cost[0] / a;
    reply->has_values = reply->has_duals = true;
    reply->claim = LPSCALE_CLAIMS_OPTIMAL;
    return 0;
}

static int cry_infeasible(void *calls, const lpscale_request *request, lpscale_reply *reply)
{
    (void)request;
    ++*(int *)calls;
    reply->claim = LPSCALE_CLAIMS_INFEASIBLE;
    return 0;
}

static int cancel(void *calls, const lpscale_request *request, lpscale_reply *reply)
{
    (void)calls, (void)request, (void)reply;
    return 1;
}

static lpscale_status solve_by(lpscale_solver_callback solver, lpscale_judgement *found, double *x)
{
    const char *path = write_scratch("m.lp", "min\n 3e-9 x\nst\n r: 2e-12 x >= 5\nend\n");
    lpscale_model *model;
    lpscale_result *result = NULL;
    int calls = 0;
    assert_int_equal(lpscale_model_read(context, path, NULL, &model), LPSCALE_OK);
    lpscale_status status = lpscale_solve(context, model, solver, &calls, NULL, &result);
    if (status == LPSCALE_OK) {
        const lpscale_result_arrays *view = lpscale_result_view(result);
        assert_int_equal(view->attempt_count, calls);
        *found = *view->judgement;
        *x = view->column_values ? view->column_values[0] : NAN;
    }
    lpscale_result_free(result);
    lpscale_model_free(model);
    return status;
}

TEST(an_optimum_comes_back_proved_in_the_original_units)
{
    lpscale_judgement found = {0};
    double x = 0;
    assert_int_equal(solve_by(solve_one_row, &found, &x), LPSCALE_OK);
    assert_true(found.verdict == LPSCALE_OPTIMAL && found.proved);
    assert_true(fabs(x / 2.5e12 - 1) < 1e-14);
}

TEST(a_false_claim_is_overruled_and_a_solver_can_cancel)
{
    lpscale_judgement found = {0};
    double x;
    assert_int_equal(solve_by(cry_infeasible, &found, &x), LPSCALE_OK);
    assert_true(found.verdict == LPSCALE_OPTIMAL && found.proved);
    assert_int_equal(solve_by(cancel, &found, &x), LPSCALE_ERROR_CANCELLED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_optimum_comes_back_proved_in_the_original_units),
        cmocka_unit_test(a_false_claim_is_overruled_and_a_solver_can_cancel)};
    return RUN_TESTS(tests);
}
