/* Running the solver: the units of its problem, its time, and the record of its runs. */
#ifndef LPS_RUNNER_H
#define LPS_RUNNER_H

#include "model/model.h"
#include "model/solver_limits.h"
#include "verify/arena.h"
#include "verify/budget.h"

#include <lpscale/solve.h>

typedef struct {
    const char *name, *solution_format;
    lpscale_solver_callback run;
    void *data;
    lps_number_limits limits;
} lps_solver;

typedef struct {
    lpscale_attempt view;
    char reason[sizeof((lpscale_judgement *)0)->reason];
} lps_attempt;

/* What the user's method asks for. */
typedef enum {
    LPS_DEFAULT_SCALING, /* only where it is needed */
    LPS_NAMED_SCALING,
    LPS_NO_SCALING /* the solver runs once, and is only judged */
} lps_scaling_wish;

typedef struct {
    lpscale_context *context;
    const lpscale_model *model, *users_model; /* the first has the user's names for messages */
    lpscale_solve_options options;            /* with the defaults filled in */
    lps_scaling_wish scaling;
    const lps_solver *solver;
    double deadline;
    bool has_answer;      /* to the whole problem, from this solver */
    double first_seconds; /* that the runs up to that answer took */
    double later_seconds; /* and those after it */
    lps_attempt *attempts;
    int64_t count, capacity;
} lps_runner;

/* A problem as a solver gets it: a minimisation, scaled by r and s, whose objective is the
 * original's times `objective`. Its constant is kept apart. */
typedef struct {
    const char *method;
    const lpscale_model *lp;
    const double *r, *s; /* both NULL if they are all 1 */
    double objective, constant;
} lps_scaled_lp;

/* Scaled by the user's method, or as given. */
lpscale_status lps_make_scaled_lp(lps_runner *runner, lps_arena *arena, const lpscale_model *model,
                                  bool is_scaled, lps_scaled_lp *scaled_lp);

/* What 1 in the scaled LP is in the original, for a row's activity or a column. */
static inline double lps_unit_of(lps_scaled_lp scaled_lp, int64_t line)
{
    return !scaled_lp.r                ? 1
           : line < scaled_lp.lp->rows ? 1 / scaled_lp.r[line]
                                       : scaled_lp.s[line - scaled_lp.lp->rows];
}

typedef struct {
    const char *purpose;
    lps_scaled_lp scaled_lp;
    const lpscale_model *lp; /* NULL for the scaled LP's own, or one that is derived from that */
    const uint8_t *basis;    /* NULL, or by variable */
    bool is_whole;           /* its answer would be the model's */
    bool is_unhurried;       /* it is not, but it stands in for the user's own run */
    double least_gap;        /* 0, or one at which it may stop whatever the user's is */
    double most_seconds;     /* 0 for as many as are left */
} lps_task;

typedef struct {
    lpscale_reply reply; /* an array that the solver did not fill is NULL */
    int64_t attempt;     /* -1 if there was no time left for it */
    double seconds;
    bool is_at_users_limit; /* and not at one that lpscale set for a later run */
} lps_run_result;

/* The reply's arrays live in the arena. */
lpscale_status lps_run_solver(lps_runner *runner, lps_arena *arena, lps_task task,
                              lps_run_result *result);

/* Takes a reply to the scaled LP's units and sense back to the original's, in place. */
void lps_unscale_reply(lps_scaled_lp scaled_lp, lpscale_reply *reply);

/* The seconds that the next run would get. */
double lps_seconds_left(const lps_runner *runner, bool is_whole);

/* For work of our own: some seconds, and a share of what the solver took. */
lps_budget lps_grant(const lps_runner *runner, double seconds, double share);

void lps_record_verdict(lps_runner *runner, int64_t attempt, const lpscale_judgement *judgement);

#endif
