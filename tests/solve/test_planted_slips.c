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
        if (planted == EXCUSES_GAINS) simplex->excused_d[v] = INFINITY;
        if (planted == EXCUSES_VIOLATIONS) simplex->excused_z[v] = INFINITY;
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

/* A slip may still end at the optimum by chance. Returns how many do not. */
static int claims_withheld(const char *text, const char *code, double optimum)
{
    int withheld = 0;
    for (planted = NO_SLIP; planted < SLIP_COUNT; planted++) {
        lpscale_judgement found = solve(text);
        if (strcmp(found.reason_code, code) == 0) {
            assert_number(found.objective, optimum, 1e-12);
            continue;
        }
        if (planted == NO_SLIP || found.proved || strstr(found.reason_code, "by_branching"))
            fail_test("slip %d: %s", planted, found.reason);
        withheld++;
    }
    return withheld;
}

TEST(a_slip_loses_the_proof)
{
    assert_true(claims_withheld(ROWS "end\n", "proved_by_duals", 18.4) >= 3);
}

TEST(nor_does_our_own_branching_close_a_node_by_it)
{
    assert_true(claims_withheld(ROWS "general\n x y\nend\n", "optimal_by_branching", 18) >= 3);
}

int test_planted_slips(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slip_loses_the_proof),
        cmocka_unit_test(nor_does_our_own_branching_close_a_node_by_it)};
    return RUN_TESTS(tests);
}
