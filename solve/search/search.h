/* The search for an answer to one model: what it has seen, and the best that it has found. */
#ifndef LPS_SEARCH_H
#define LPS_SEARCH_H

#include "finding.h"
#include "runner.h"

typedef struct {
    lps_runner *runner;
    const lpscale_model *model;
    const char *purpose; /* NULL, or that of all runs, in a search that serves another */
    lps_arena arena;
    lps_scaled_lp scaled, given;        /* of `problem`; each has no `lp` until it is needed */
    bool has_run_scaled, has_run_given; /* the solver has had the problem in that form */
    lps_history history;
    lps_finding best;

    /* For a continuous model. */
    lps_candidate iterate; /* a basic solution that is nearly optimal, unless its z is NULL */
    const double *point_without_duals; /* NULL, or a solver's optimum whose duals are to be found */
    bool caller_has_pivoted;           /* our own pivots have failed on this problem already */
    bool meets_goal;                   /* a loose one of the user's */
    bool needs_optimum; /* nothing else is of use, so it seeks no conflict or ray in turn */

    /* For one with discrete choices. */
    const lpscale_model *problem; /* the model, or one with the same optimum and smaller numbers */
    const lpscale_model *region;  /* NULL, or the bounds that the problem was made for */
    double tightened_for;         /* the objective of the point that they hold for */
    lpscale_place hazard;         /* the problem's worst, as lps_find_hazard gives it */
    double cut_ratio;             /* to which big Ms were last cut, to find any point; 0 before */
    double bound;                 /* on the optimum, by the solver's last search */
    bool has_bound;               /* the solver gave that bound, or it is proved */
    bool is_sound;                /* by lps_is_sound, so the solver first gets the model as given */
    bool has_searched_unsound_costs; /* for the sake of the user's options */
} lps_search;

lps_search lps_start_search(lps_runner *runner, const lpscale_model *model, const char *purpose);
void lps_end_search(lps_search *search);

static inline const lpscale_judgement *lps_best(const lps_search *search)
{
    return &search->best.judgement;
}

/* Gives `scaled` or `given`, and makes it the first time. */
lpscale_status lps_need_scaled_lp(lps_search *search, bool is_scaled, lps_scaled_lp *scaled_lp);
/* The task of solving the whole problem. What it needs beyond the scaled LP is in the arena. */
lpscale_status lps_pose_whole(lps_search *search, lps_arena *arena, bool is_scaled, lps_task *task);
/* As lps_run_solver, with the search's own purpose if it has one, and a note in its history. */
lpscale_status lps_run_for(lps_search *search, lps_arena *arena, lps_task task, lps_run *run);

/* A reply that is in the model's units. */
lpscale_answer lps_answer_from(const lpscale_reply *reply);

/* Examines an answer for what is true of the model; a run of the method "none" is only judged. The
 * finding must then go to lps_keep, or have its arena freed. */
lpscale_status lps_assess(lps_search *search, lps_work work, lpscale_answer answer, int64_t attempt,
                          lps_finding *finding);
/* Pronounces on the finding, and records that with its attempt. Keeps it if it is the best so far,
 * and else frees it. */
void lps_keep(lps_search *search, lps_finding *finding);

/* The two above in one, for an answer with no run behind it. */
lpscale_status lps_offer(lps_search *search, lps_work work, lpscale_answer answer);

#endif
