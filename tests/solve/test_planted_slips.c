/* Whatever goes wrong in the simplex method, the checker lets no false proof through. */
#include "parts.h"

#include "solve/basis/simplex.h"

typedef enum {
    NO_SLIP,
    STOPS_AT_ONCE,
    EXCUSES_GAINS,
    EXCUSES_VIOLATIONS,
    DROPS_A_BOUND,
    INVENTS_A_BOUND,
    SLIP_COUNT
} slip;

static slip planted;

lps_ending run_simplex_with_slip(lps_simplex *simplex);

/* basis/linear.c calls this in the place of lps_run_simplex. */
lps_ending run_simplex_with_slip(lps_simplex *simplex)
{
    lps_basis *basis = simplex->basis;
    if (planted == STOPS_AT_ONCE) {
        simplex->is_feasible = true;
        return LPS_HAS_OPTIMUM;
    }
    for (int64_t v = 0; v < basis->variables; v++) {
        if (planted == EXCUSES_GAINS) simplex->shortfall[v] = INFINITY;
        if (planted == EXCUSES_VIOLATIONS) simplex->excess[v] = INFINITY;
        if (planted == DROPS_A_BOUND) basis->upper[v] = INFINITY;
        if (planted == INVENTS_A_BOUND && v >= basis->rows) basis->upper[v] = 0;
    }
    return lps_run_simplex(simplex);
}

/* With this solver, all that is found comes from our own pivots. */
static int cry_infeasible(void *data, const lpscale_request *request, lpscale_reply *reply)
{
    (void)data;
    (void)request;
    reply->claim = LPSCALE_CLAIMS_INFEASIBLE;
    return 0;
}

static lpscale_judgement solve(const char *text)
{
    lpscale_model *model = model_from_text("m.lp", text);
    lpscale_result *result;
    assert_ok(lpscale_solve(context, model, cry_infeasible, NULL, NULL, &result));
    lpscale_judgement found = *lpscale_result_view(result)->judgement;
    lpscale_result_free(result);
    lpscale_model_free(model);
    return found;
}

#define ROWS "max\n 3 x + 5 y\nst\n a: x + y >= 1\n b: x + 2 y <= 7\n c: 3 x + y <= 8\n"

TEST(each_slip_loses_the_proof)
{
    planted = NO_SLIP;
    assert_string_equal(solve(ROWS "end\n").reason_code, "proved_by_duals");
    for (planted = STOPS_AT_ONCE; planted < SLIP_COUNT; planted++) {
        lpscale_judgement found = solve(ROWS "end\n");
        if (found.proved || found.verdict == LPSCALE_OPTIMAL)
            fail_test("slip %d: %s", planted, found.reason);
    }
}

TEST(nor_does_our_own_branching_close_a_node_by_it)
{
    planted = NO_SLIP;
    assert_string_equal(solve(ROWS "general\n x y\nend\n").reason_code, "optimal_by_branching");
    for (planted = STOPS_AT_ONCE; planted < SLIP_COUNT; planted++) {
        lpscale_judgement found = solve(ROWS "general\n x y\nend\n");
        if (found.proved || strstr(found.reason_code, "by_branching"))
            fail_test("slip %d: %s", planted, found.reason);
    }
}

int test_planted_slips(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_slip_loses_the_proof),
        cmocka_unit_test(nor_does_our_own_branching_close_a_node_by_it)};
    return RUN_TESTS(tests);
}
