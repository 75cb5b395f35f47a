/* The steps of a search. policy.c says which follows what. */
#ifndef LPS_STEPS_H
#define LPS_STEPS_H

#include "search.h"

/* policy.c: takes steps until the search is settled, and leaves the verdict in `best`. */
lpscale_status lps_search_for_answer(lps_search *search);

/* continuous.c */
lpscale_status lps_run_as_given(lps_search *search);
lpscale_status lps_run_scaled(lps_search *search);
lpscale_status lps_solve_for_duals(lps_search *search);
lpscale_status lps_seek_conflict(lps_search *search);
lpscale_status lps_seek_ray(lps_search *search);
/* The proof's own simplex method, without a solver's answer to start from. */
lpscale_status lps_pivot_from_scratch(lps_search *search);
/* Judges an answer in the model's units, and notes what could follow from it. */
lpscale_status lps_consider(lps_search *search, lpscale_answer answer, int64_t attempt);
/* Where the solver gives an optimum without duals, a second run solves the dual problem. */
lpscale_status lps_run_with_duals(lps_search *search, lps_arena *arena, lps_task task,
                                  lps_run_result *run);
void lps_conclude_continuous(lps_search *search);

/* correction.c */
lpscale_status lps_correct(lps_search *search);
lpscale_status lps_correct_from_zero(lps_search *search);

/* discrete.c */
lpscale_status lps_search_scaled(lps_search *search);
lpscale_status lps_search_as_given(lps_search *search);
lpscale_status lps_search_without_costs(lps_search *search);
void lps_conclude_discrete(lps_search *search);

/* What a search of some problem with the model's columns found. Its point is offered to the search.
 */
typedef struct {
    lps_search_ending ending;
    double bound;
    const double *x;     /* NULL, or the solver's own point */
    int64_t in_conflict; /* -1, or an integer column of a conflict that its whole values cause */
} lps_outcome;

lpscale_status lps_search_problem(lps_search *search, lps_arena *arena, lps_task task,
                                  lps_outcome *outcome);

/* A point that is better than the last search allows refutes that search. */
void lps_check_claim(lps_search *search);

/* How near to the best point a bound must be for that to count as optimal. */
double lps_gap_allowed(const lps_search *search, double objective);

/* big_m.c */
lpscale_status lps_tighten_by_bounds(lps_search *search);
lpscale_status lps_search_with_cut_ms(lps_search *search);
lpscale_status lps_tighten_by_best_point(lps_search *search);

/* branching.c */
lpscale_status lps_branch_briefly(lps_search *search);
lpscale_status lps_branch_exactly(lps_search *search);
lpscale_status lps_branch_on_leaks(lps_search *search);

/* integer_conflict.c */
lpscale_status lps_seek_integer_conflict(lps_search *search);

#endif
