/* The steps of a search. policy.c says which follows what. Each records facts, in the search's
 * history or in a finding, and none gives a verdict. */
#ifndef LPS_STEPS_H
#define LPS_STEPS_H

#include "search.h"

/* ---- policy.c -------------------------------------------------------------------------------- */

/* Takes steps until the search is settled, and then pronounces on its best finding. */
lpscale_status lps_search_for_answer(lps_search *search);

/* ---- continuous.c ---------------------------------------------------------------------------- */

lpscale_status lps_run_as_given(lps_search *search);
lpscale_status lps_run_scaled(lps_search *search);
/* The solver gets the dual problem, for the duals that its optimum came without. */
lpscale_status lps_solve_for_duals(lps_search *search);
/* It gets the model with 0 in place of round-off. */
lpscale_status lps_solve_without_noise(lps_search *search);
/* It minimises the violation of the rows, which gives a conflict or a feasible point. */
lpscale_status lps_seek_conflict(lps_search *search);
/* It optimises over the recession cone. */
lpscale_status lps_seek_ray(lps_search *search);
/* Our own simplex method, without a solver's answer to start from. */
lpscale_status lps_pivot_from_scratch(lps_search *search);

/* Examines an answer in the model's units, and notes what could follow from it. */
lpscale_status lps_consider(lps_search *search, lpscale_answer answer, int64_t attempt);
/* Where the solver gives an optimum without duals, a second run solves the dual problem. */
lpscale_status lps_run_with_duals(lps_search *search, lps_arena *arena, lps_task task,
                                  lps_run *run);

/* ---- correction.c ---------------------------------------------------------------------------- */

/* A round of iterative refinement, from the search's iterate or from the point nearest to 0. */
lpscale_status lps_correct(lps_search *search);
lpscale_status lps_correct_from_zero(lps_search *search);

/* ---- discrete.c ------------------------------------------------------------------------------ */

/* Each has the solver search the problem once. */
lpscale_status lps_search_scaled(lps_search *search);
lpscale_status lps_search_as_given(lps_search *search);
lpscale_status lps_search_with_scaled_costs(lps_search *search);
lpscale_status lps_search_without_costs(lps_search *search);

/* Has the solver search some problem with the model's columns, and offers its point. The reply is
 * left in the model's units. */
lpscale_status lps_search_problem(lps_search *search, lps_arena *arena, lps_task task,
                                  lps_run *run);

/* Finds the hazard of the problem as the solver gets it, beside a point with this objective. */
lpscale_status lps_update_hazard(lps_search *search, double objective);

/* Whether the best point is better than a search with this ending and bound allows. */
bool lps_is_beaten(const lps_search *search, lps_search_ending ending, double bound);

/* If the last search is beaten, it counts as one that leaks. */
void lps_confront_search(lps_search *search);

/* How near to the best point a bound must be for that to count as optimal. */
double lps_gap_allowed(const lps_search *search, double objective);

/* At the end: the bound and the gap, and the number to blame if the search cannot be trusted. */
void lps_sum_up_searches(lps_search *search);

/* ---- big_m.c --------------------------------------------------------------------------------- */

/* Shrinks the big Ms to what bound propagation shows to be enough. */
lpscale_status lps_tighten_by_bounds(lps_search *search);
/* Has the solver find any feasible point, with the Ms cut down regardless. */
lpscale_status lps_search_with_cut_ms(lps_search *search);
/* Shrinks them to what is enough for all points that are as good as the best. */
lpscale_status lps_tighten_by_best_point(lps_search *search);

/* ---- branching.c ----------------------------------------------------------------------------- */

/* Our own branch and bound. These two close each node by a certificate, and differ in budget. */
lpscale_status lps_branch_briefly(lps_search *search);
lpscale_status lps_branch_exactly(lps_search *search);
/* This one has the solver search each node. */
lpscale_status lps_branch_on_leaks(lps_search *search);

/* ---- integer_conflict.c ---------------------------------------------------------------------- */

/* Finds a few rows that make a discrete model infeasible. */
lpscale_status lps_seek_integer_conflict(lps_search *search);

#endif
