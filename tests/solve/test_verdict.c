/* From facts to a reason. The table reaches every reason. */
#include "parts.h"

#include "solve/check/verdict.h"

#define CLAIMS(what) .was_examined = true, .claim = LPSCALE_CLAIMS_##what
#define LINEAR(what) CLAIMS(what), .is_continuous = true, .convexity = LPS_CONVEX
#define QUADRATIC(shape) CLAIMS(OPTIMAL), .is_continuous = true, .convexity = (shape)
#define INTEGER(what) CLAIMS(what), .convexity = LPS_CONVEX
#define HOLDS .gives_point = true, .point_holds = true
#define STATIONARY HOLDS, .checks.is_stationary = true, .ending = LPS_HAS_OPTIMUM
#define DEPENDENT HOLDS, .checks.is_stationary = true, .ending = LPS_HAS_OPTIMUM_IF_DEPENDENT
#define RAY HOLDS, .checks.is_unbounded = true, .ending = LPS_HAS_RAY
#define CONFLICT .checks.is_infeasible = true, .ending = LPS_HAS_CONFLICT
#define RUNS(...) (&(const lps_history){__VA_ARGS__})
#define SAID(what) .has_claimed[LPSCALE_CLAIMS_##what] = true

// clang-format off
static const struct {
    lps_reason expected;
    lps_facts facts;
    const lps_history *history;
} cases[] = {
    {LPS_PROVED_BY_DUALS, {LINEAR(OPTIMAL), STATIONARY, .is_determined = true}},
    {LPS_PROVED_BY_DUALS, {LINEAR(INFEASIBLE), STATIONARY, .is_determined = true, .is_replaced = true}},
    {LPS_PROVED_BY_CONFLICT, {LINEAR(INFEASIBLE), CONFLICT}},
    {LPS_PROVED_BY_CONFLICT, {LINEAR(OPTIMAL), CONFLICT, .gives_point = true, .is_about_model = true}},
    {LPS_PROVED_BY_RANGE, {LINEAR(OPTIMAL), .has_empty_range = true}},
    {LPS_PROVED_BY_RAY, {LINEAR(OPTIMAL), RAY}},

    {LPS_CLAIMED_OPTIMAL, {INTEGER(OPTIMAL), HOLDS}, RUNS(.ending = LPS_SEARCH_HOLDS)},
    {LPS_CLAIMED_OPTIMAL, {LINEAR(OPTIMAL), HOLDS, .ending = LPS_HAS_OPTIMUM, .is_rejected = true}},
    {LPS_PROOF_TOO_COSTLY, {LINEAR(OPTIMAL), HOLDS}},
    {LPS_WITHIN_LOOSE_TOLERANCE, {LINEAR(STOPPED), HOLDS, .gives_duals = true, .has_loose_goal = true}},
    {LPS_OPTIMAL_BY_BRANCHING, {INTEGER(NOTHING), HOLDS}, RUNS(.is_exhaustive = true)},
    {LPS_GLOBAL_CLAIM, {QUADRATIC(LPS_NOT_CONVEX), STATIONARY, .is_determined = true}},
    {LPS_CONVEXITY_UNCHECKED, {QUADRATIC(LPS_TOO_LARGE_TO_TELL), STATIONARY, .is_determined = true}},
    {LPS_DEPENDENT_COLUMNS, {LINEAR(OPTIMAL), DEPENDENT, .is_determined = true}},
    {LPS_CONFLICT_BY_DECIMALS, {LINEAR(OPTIMAL), HOLDS, CONFLICT, .is_about_model = true, .is_by_cut_decimals = true}},
    {LPS_OPTIMUM_BY_DECIMALS, {LINEAR(OPTIMAL), RAY, .is_by_cut_decimals = true}},

    {LPS_BETTER_POINT, {LINEAR(OPTIMAL), STATIONARY, .comparison = LPS_WORSE}},
    {LPS_WRONG_DUAL_SIGN, {LINEAR(OPTIMAL), HOLDS, .has_wrong_dual_sign = true}},
    {LPS_DUAL_GAP, {LINEAR(OPTIMAL), HOLDS, .leaves_dual_gap = true}},
    {LPS_NEARLY_SINGULAR, {LINEAR(OPTIMAL), HOLDS, .ending = LPS_SINGULAR}},
    {LPS_IN_DOUBT, {LINEAR(OPTIMAL), HOLDS, .ending = LPS_HAS_RAY, .is_rejected = true}},
    {LPS_OPTIMUM_UNDETERMINED, {LINEAR(OPTIMAL), STATIONARY}},
    {LPS_ROUNDING_DECIDES_OPTIMUM, {LINEAR(OPTIMAL), HOLDS, .ending = LPS_UNDECIDED}},
    {LPS_ROUNDING_DECIDES_OPTIMUM, {LINEAR(UNBOUNDED), DEPENDENT, .is_determined = true}},
    {LPS_LOCAL_OPTIMUM, {QUADRATIC(LPS_NOT_CONVEX), STATIONARY, .is_determined = true, .gives_duals = true}},
    {LPS_BARELY_NOT_CONVEX, {QUADRATIC(LPS_SEEMS_CONVEX), STATIONARY, .is_determined = true}},
    {LPS_LEAK, {INTEGER(OPTIMAL), HOLDS, .leaks = true}},
    {LPS_BRANCHING_UNFINISHED, {INTEGER(OPTIMAL), HOLDS}, RUNS(.ending = LPS_SEARCH_LEAKS)},
    {LPS_BIG_M, {INTEGER(OPTIMAL), HOLDS}, RUNS(.ending = LPS_SEARCH_HOLDS, .has_huge_number = true)},
    {LPS_LARGE_ENTRY, {INTEGER(OPTIMAL), HOLDS}, RUNS(.ending = LPS_SEARCH_MISLED)},
    {LPS_NO_OPTIMUM_FOUND, {LINEAR(OPTIMAL), HOLDS, .is_replaced = true}},
    {LPS_NO_RAY_FOUND, {LINEAR(UNBOUNDED), HOLDS}, RUNS(SAID(UNBOUNDED))},
    {LPS_STOPPED, {LINEAR(STOPPED), HOLDS}},
    {LPS_AT_LIMIT, {INTEGER(OPTIMAL), HOLDS}, RUNS(.is_at_users_limit = true)},
    {LPS_OTHER_STATUS, {INTEGER(INFEASIBLE), HOLDS}},
    {LPS_NO_STATUS, {LINEAR(NOTHING), HOLDS}},
    {LPS_ONLY_DUALS, {LINEAR(OPTIMAL), .gives_duals = true}},

    {LPS_CLAIMED_INFEASIBLE, {INTEGER(INFEASIBLE)}, RUNS(.ending = LPS_SEARCH_INFEASIBLE)},
    {LPS_CLAIMED_INFEASIBLE, {LINEAR(INFEASIBLE)}, RUNS(SAID(INFEASIBLE), .is_out_of_time = true)},
    {LPS_INFEASIBLE_BY_BRANCHING, {INTEGER(NOTHING)}, RUNS(.is_exhaustive = true)},
    {LPS_CLAIMED_UNBOUNDED, {LINEAR(UNBOUNDED), HOLDS}, RUNS(SAID(UNBOUNDED), .may_lack_a_ray = true)},

    {LPS_VIOLATION, {LINEAR(OPTIMAL), .gives_point = true, .flaw = LPS_BREAKS_A_BOUND}},
    {LPS_FRACTIONAL, {INTEGER(OPTIMAL), .gives_point = true, .flaw = LPS_IS_FRACTIONAL}},
    {LPS_BROKEN_SET, {INTEGER(OPTIMAL), .gives_point = true, .flaw = LPS_BREAKS_A_SET}},
    {LPS_NOT_FINITE, {LINEAR(OPTIMAL), .gives_point = true, .flaw = LPS_IS_NOT_FINITE}},
    {LPS_ONLY_WITHIN_TOLERANCE, {LINEAR(OPTIMAL), CONFLICT, .gives_point = true}},
    {LPS_BEATS_OPTIMUM, {LINEAR(OPTIMAL), STATIONARY, .is_determined = true, .comparison = LPS_BETTER}},
    {LPS_MISSTATED_OBJECTIVE, {LINEAR(OPTIMAL), HOLDS, .misstates_objective = true}},
    {LPS_ONLY_WRONG_DUALS, {LINEAR(OPTIMAL), .gives_duals = true, .has_wrong_dual_sign = true}},

    {LPS_ROUNDING_DECIDES, {LINEAR(INFEASIBLE), .ending = LPS_UNDECIDED}},
    {LPS_DECIMALS_DECIDE, {LINEAR(NOTHING), CONFLICT, .is_by_cut_decimals = true}, RUNS(SAID(OPTIMAL))},
    {LPS_CLAIM_REFUTED, {LINEAR(INFEASIBLE), .checks.is_exact = true}},
    {LPS_CLAIM_UNPROVED, {LINEAR(INFEASIBLE)}, RUNS(SAID(INFEASIBLE))},
    {LPS_INFEASIBLE_OR_UNBOUNDED, {INTEGER(UNBOUNDED)}},
    {LPS_BIG_M_WITHOUT_POINT, {INTEGER(INFEASIBLE)}, RUNS(.ending = LPS_SEARCH_INFEASIBLE, .has_huge_number = true)},
    {LPS_LARGE_ENTRY_WITHOUT_POINT, {INTEGER(INFEASIBLE)}, RUNS(.ending = LPS_SEARCH_MISLED)},
    {LPS_RUNS_DISAGREE, {INTEGER(INFEASIBLE)}, RUNS(SAID(INFEASIBLE), SAID(OPTIMAL))},
    {LPS_CUT_OFF, {INTEGER(NOTHING), HOLDS}, RUNS(.is_cut_off = true)},
    {LPS_STOPPED_WITHOUT_POINT, {LINEAR(STOPPED)}},
    {LPS_NOTHING_SHOWN, {LINEAR(NOTHING), .is_auxiliary = true}},
    {LPS_NO_POINT, {LINEAR(OPTIMAL)}},
    {LPS_NO_ANSWER, {LINEAR(NOTHING), .gives_status = true}},
    {LPS_NO_TIME, {0}},
};
// clang-format on

TEST(each_case_gets_its_reason_and_each_reason_has_a_case)
{
    bool is_reached[LPS_REASON_COUNT] = {0};
    for (size_t k = 0; k < COUNT(cases); k++) {
        lps_reason found = lps_decide(&cases[k].facts, cases[k].history).reason;
        assert_string_equal(lps_reasons[found].code, lps_reasons[cases[k].expected].code);
        is_reached[found] = true;
    }
    for (int reason = 0; reason < LPS_REASON_COUNT; reason++)
        if (!is_reached[reason]) fail_test("no case reaches %s", lps_reasons[reason].code);
}

TEST(without_the_checker_no_case_is_proved)
{
    for (size_t k = 0; k < COUNT(cases); k++) {
        lps_facts facts = cases[k].facts;
        facts.checks = (lps_checks){0};
        facts.has_empty_range = false;
        assert_false(lps_decide(&facts, cases[k].history).is_proved);
    }
}

TEST(the_manual_lists_each_code)
{
    const char *manual = read_text(DATA_FOLDER "/../../docs/reasons.md");
    for (int reason = 0; reason < LPS_REASON_COUNT; reason++) {
        char quoted[64];
        snprintf(quoted, sizeof quoted, "`%s`", lps_reasons[reason].code);
        assert_contains(manual, quoted);
    }
}

int test_verdict(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_case_gets_its_reason_and_each_reason_has_a_case),
        cmocka_unit_test(without_the_checker_no_case_is_proved),
        cmocka_unit_test(the_manual_lists_each_code)};
    return RUN_TESTS(tests);
}
