/* What to try next, given what was seen. docs/solve.md describes it for users. */
#include "examination.h"
#include "hazards.h"
#include "model/warnings.h"
#include "platform/platform.h"
#include "steps.h"

static bool has_run(const lps_search *search)
{
    return search->has_run_given || search->has_run_scaled;
}

static bool has_point(const lps_search *search)
{
    return lps_best(search)->is_feasible;
}

static bool may_be_unbounded(const lps_search *search)
{
    const bool *claimed = search->history.has_claimed;
    return claimed[LPSCALE_CLAIMS_UNBOUNDED] || claimed[LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED];
}

/* ---- What may be seen of any model ----------------------------------------------------------- */

static bool is_at_limit(const lps_search *search)
{
    const lps_runner *runner = search->runner;
    return search->history.is_at_users_limit ||
           (runner->attempt_count > 0 && lps_seconds_now() > runner->deadline);
}

/* A run has found no optimum, and no feasible point is known. A ray needs an exact one. */
static bool lacks_optimum_and_point(const lps_search *search)
{
    const lps_facts *best = &search->best.facts;
    bool is_denied =
        may_be_unbounded(search) || search->history.has_claimed[LPSCALE_CLAIMS_INFEASIBLE];
    bool has_good_point = lps_has_duals(search->model) ? best->checks.is_exact : has_point(search);
    return is_denied && !has_good_point && !lps_best(search)->proved && !search->needs_optimum;
}

/* A run has found no optimum, though a point is known. */
static bool lacks_optimum(const lps_search *search)
{
    bool is_refuted =
        lps_has_duals(search->model) && search->history.has_claimed[LPSCALE_CLAIMS_INFEASIBLE];
    return has_point(search) && (may_be_unbounded(search) || is_refuted) && !search->needs_optimum;
}

/* ---- Of a continuous one --------------------------------------------------------------------- */

/* A conflict of cut decimals yields to the solver's view of the model as given. */
static bool is_proved(const lps_search *search)
{
    if (!lps_best(search)->proved) return false;
    if (!search->best.facts.is_by_cut_decimals || search->purpose) return true;
    return search->has_run_given && !search->history.has_claimed[LPSCALE_CLAIMS_OPTIMAL];
}

/* No further run would tell more. */
static bool is_as_good_as_it_gets(const lps_search *search)
{
    const lps_facts *best = &search->best.facts;
    bool is_up_to_rounding =
        best->ending == LPS_UNDECIDED || best->ending == LPS_HAS_OPTIMUM_IF_DEPENDENT;
    bool has_convex_optimum =
        lps_ends_at_optimum(best) && best->checks.is_stationary && best->convexity == LPS_CONVEX;
    bool has_errors = search->iterate.z || search->point_without_duals;
    bool is_unproved_optimum = lps_best(search)->verdict == LPSCALE_OPTIMAL && !has_errors;
    return search->meets_goal || is_up_to_rounding || has_convex_optimum || is_unproved_optimum;
}

/* The problem is one of our own, and may be small. */
static bool is_worth_own_pivots(const lps_search *search)
{
    return search->purpose && !search->caller_has_pivoted;
}

/* A few entries that the solver drops seldom change its basis, and the proof has them all. */
static bool is_fit_as_given(const lps_search *search)
{
    const lps_runner *runner = search->runner;
    const double few = 0.01;
    if (has_run(search) || runner->scaling != LPS_DEFAULT_SCALING) return false;
    return lps_share_lost(search->model, runner->solver->limits) <= few;
}

static bool lacks_duals(const lps_search *search)
{
    return search->point_without_duals;
}

/* The solver's optimum has errors that a few pivots do not mend. */
static bool is_nearly_optimal(const lps_search *search)
{
    return search->iterate.z;
}

static bool is_unbounded_without_ray(const lps_search *search)
{
    return lps_decide(&search->best.facts, &search->history).verdict == LPSCALE_UNBOUNDED &&
           search->history.may_lack_a_ray;
}

static bool has_not_run_scaled(const lps_search *search)
{
    return !search->has_run_scaled && !lps_best(search)->proved;
}

static bool has_not_run_as_given(const lps_search *search)
{
    return !search->has_run_given;
}

static bool has_unconfirmed_optimum(const lps_search *search)
{
    return !search->purpose && search->history.has_claimed[LPSCALE_CLAIMS_OPTIMAL];
}

static bool is_open_linear_program(const lps_search *search)
{
    return !search->model->parts.term_count && !lps_best(search)->proved;
}

static bool loses_numbers_even_scaled(const lps_search *search)
{
    return search->scaled.lp &&
           lps_share_lost(search->scaled.lp, search->runner->solver->limits) > 0;
}

/* ---- Of one with discrete choices ------------------------------------------------------------ */

static bool leaks(const lps_search *search)
{
    return search->history.ending == LPS_SEARCH_LEAKS;
}

static bool is_settled(const lps_search *search)
{
    return lps_best(search)->proved || (search->history.is_exhaustive && has_point(search));
}

static bool starts_with_leaky_m(const lps_search *search)
{
    return !has_run(search) && search->hazard.value >= LPS_LEAKY_RATIO;
}

static bool starts_with_huge_m(const lps_search *search)
{
    return !has_run(search) && search->history.has_huge_number && !has_point(search);
}

/* The problem was not tightened for this point, and has a huge M or a leak. */
static bool has_new_point_and_hazard(const lps_search *search)
{
    bool is_new = has_point(search) && lps_best(search)->objective != search->tightened_for;
    return is_new && (search->history.has_huge_number || leaks(search));
}

static bool starts_sound(const lps_search *search)
{
    return !has_run(search) && search->is_sound;
}

static bool is_cut_off(const lps_search *search)
{
    return search->history.is_cut_off;
}

/* The model itself may be infeasible, whatever the cutoff. */
static bool is_cut_off_without_point(const lps_search *search)
{
    return is_cut_off(search) && !has_point(search);
}

static bool has_searched_unsound_costs(const lps_search *search)
{
    bool has_ended = search->history.ending == LPS_SEARCH_HOLDS || is_cut_off(search);
    return search->has_searched_unsound_costs && has_ended;
}

static bool has_failed_only_as_given(const lps_search *search)
{
    bool has_failed = leaks(search) || search->history.ending == LPS_SEARCH_FAILED;
    return has_failed && !search->has_run_scaled;
}

static bool is_not_searched(const lps_search *search)
{
    return search->history.ending == LPS_NOT_SEARCHED;
}

static bool is_unbounded_without_point(const lps_search *search)
{
    return may_be_unbounded(search) && !has_point(search);
}

static bool is_in_doubt(const lps_search *search)
{
    return search->history.has_huge_number || search->history.ending != LPS_SEARCH_HOLDS;
}

/* The search holds, but on numbers that solvers are known to stumble over. */
static bool holds_on_wide_numbers(const lps_search *search)
{
    return !is_in_doubt(search) && lps_has_wide_numbers(search->problem, search->best.numbers.x);
}

static bool still_leaks(const lps_search *search)
{
    return leaks(search) && !search->history.is_exhaustive;
}

static bool has_failed_only_scaled(const lps_search *search)
{
    bool has_failed = leaks(search) || search->history.ending == LPS_SEARCH_FAILED;
    return has_failed && !search->history.is_exhaustive && !search->has_run_given;
}

static bool is_infeasible_by_integers(const lps_search *search)
{
    const lps_history *history = &search->history;
    bool is_believed = history->ending == LPS_SEARCH_INFEASIBLE && !history->has_huge_number;
    return !has_point(search) && (history->is_exhaustive || is_believed);
}

/* ---- The rules ------------------------------------------------------------------------------- */

typedef struct {
    bool (*applies)(const lps_search *search);
    lpscale_status (*step)(lps_search *search); /* NULL to stop */
    int most_times;
} rule;

#define STOP .step = NULL, .most_times = 1
enum { MOST_RULES = 20 };

/* In each table, the first rule is followed that applies and whose times are not used up. */
static const rule continuous_rules[] = {
    {is_at_limit, STOP},
    {is_proved, STOP},
    {is_as_good_as_it_gets, STOP},
    {is_worth_own_pivots, lps_pivot_from_scratch, 1},
    {is_fit_as_given, lps_run_as_given, 1},
    {lacks_duals, lps_solve_for_duals, 2},
    {is_nearly_optimal, lps_correct, 8},
    {lacks_optimum_and_point, lps_seek_conflict, 1},
    {lacks_optimum, lps_seek_ray, 1},
    {is_unbounded_without_ray, STOP},
    {has_not_run_scaled, lps_run_scaled, 1},
    {has_not_run_as_given, lps_run_as_given, 1},
    {has_unconfirmed_optimum, lps_solve_without_noise, 1},
    {is_open_linear_program, lps_correct_from_zero, 1},
    {loses_numbers_even_scaled, lps_pivot_from_scratch, 1},
};

static const rule discrete_rules[] = {
    {is_at_limit, STOP},
    {is_settled, STOP},
    {starts_sound, lps_search_as_given, 1},
    {starts_with_leaky_m, lps_tighten_by_bounds, 1},
    {starts_with_huge_m, lps_search_with_cut_ms, 2},
    {has_new_point_and_hazard, lps_tighten_by_best_point, 3},
    {is_not_searched, lps_search_scaled, 4},
    {has_searched_unsound_costs, lps_search_with_scaled_costs, 1},
    {lacks_optimum_and_point, lps_seek_conflict, 1},
    {is_cut_off_without_point, lps_search_without_costs, 1},
    {is_cut_off, STOP},
    {is_unbounded_without_point, lps_search_without_costs, 1},
    {lacks_optimum, lps_seek_ray, 1},
    {has_failed_only_as_given, lps_search_scaled, 1},
    {holds_on_wide_numbers, lps_branch_briefly, 1},
    {is_in_doubt, lps_branch_exactly, 1},
    {still_leaks, lps_branch_on_leaks, 1},
    {has_failed_only_scaled, lps_search_as_given, 1},
    {is_infeasible_by_integers, lps_seek_integer_conflict, 1},
};

_Static_assert(LPS_COUNT(continuous_rules) <= MOST_RULES && LPS_COUNT(discrete_rules) <= MOST_RULES,
               "follow counts the times of each rule");

/* Its index, or -1 for none. `times` is how often each rule has been followed. */
static int next_rule(const lps_search *search, const rule *rules, int count, const int *times)
{
    for (int k = 0; k < count; k++)
        if (times[k] < rules[k].most_times && rules[k].applies(search)) return k;
    return -1;
}

static lpscale_status follow(lps_search *search, const rule *rules, int count)
{
    int times[MOST_RULES] = {0};
    for (;;) {
        int k = next_rule(search, rules, count, times);
        if (k < 0 || !rules[k].step) return LPSCALE_OK;
        times[k]++;
        LPS_TRY(rules[k].step(search));
    }
}

lpscale_status lps_search_for_answer(lps_search *search)
{
    if (lps_has_duals(search->model)) {
        LPS_TRY(follow(search, continuous_rules, LPS_COUNT(continuous_rules)));
    } else {
        /* Our rays do not cover all the ways in which a model with extensions can be unbounded. */
        search->history.may_lack_a_ray = search->model->parts.roles != NULL;
        search->is_sound =
            search->runner->scaling == LPS_DEFAULT_SCALING && lps_is_sound(search->model);
        LPS_TRY(lps_update_hazard(search, NAN));
        LPS_TRY(follow(search, discrete_rules, LPS_COUNT(discrete_rules)));
        lps_sum_up_searches(search);
    }
    search->history.is_out_of_time = lps_seconds_left(search->runner, false) <= 0;
    lps_pronounce(search->model, &search->history, &search->best);
    return LPSCALE_OK;
}
