/* Running the solver: its time and ours, and the record of its runs. */
#ifndef LPS_RUNNER_H
#define LPS_RUNNER_H

#include "model/solver_limits.h"
#include "scaled_lp.h"
#include "solve/check/verdict.h"

/* What the user's options for the solver ask for. */
typedef struct {
    double tolerance;     /* the loosest; 0 for none */
    bool keeps_objective; /* one may be in the objective's units, which must then not be scaled */
    bool has_cutoff;
    double ceiling; /* that cutoff, for a minimum; infinite if it is not known */
} lps_wishes;

/* A solver, as the search sees it. */
typedef struct {
    const char *name, *solution_format;
    lpscale_solver_callback run;
    void *data;
    lps_number_limits limits;
    lps_wishes wishes;
    bool is_global; /* it searches for the best of several local optima */
} lps_solver;

/* The record of one run. The view's texts point here once the list has stopped growing. */
typedef struct {
    lpscale_attempt view;
    char reason[sizeof((lpscale_judgement *)0)->reason];
    char status[sizeof((lpscale_reply *)0)->words];
} lps_attempt;

/* What the user's method asks for. */
typedef enum {
    LPS_DEFAULT_SCALING, /* only where it is needed */
    LPS_NAMED_SCALING,
    LPS_NO_SCALING /* the solver runs once, and is only judged */
} lps_scaling_wish;

typedef struct {
    lpscale_context *context;
    const lpscale_model *model; /* the user's, or a shallow copy with their names for messages */
    const lpscale_model *users_model; /* which outlives the solve */
    lpscale_solve_options options;    /* with the defaults filled in */
    lps_scaling_wish scaling;
    bool has_loose_goal; /* the user asks the solver for fewer digits than usual */
    const lps_solver *solver;
    double deadline;
    bool has_answer;      /* to the whole problem */
    double first_seconds; /* that the runs up to that answer took */
    double later_seconds; /* and those after it */
    lps_attempt *attempts;
    int64_t attempt_count, attempt_capacity;
} lps_runner;

/* Poses a model for the solver: scaled by the user's method, or else as given. */
lpscale_status lps_scale_for_solver(lps_runner *runner, lps_arena *arena,
                                    const lpscale_model *model, bool is_scaled,
                                    lps_scaled_lp *scaled_lp);

/* What one run of the solver is to do. */
typedef struct {
    const char *purpose; /* for the record, such as "model" or "conflict" */
    lps_scaled_lp scaled_lp;
    const lpscale_model *lp; /* NULL for the scaled LP's own, or one that is derived from that */
    const uint8_t *basis;    /* NULL, or one to start from, by variable */
    bool is_whole;           /* it is the whole model, so that its answer would be the model's */
    bool is_unhurried;       /* it is not, but it gets as much time as the user's own run */
    double least_gap;        /* 0, or one at which it may stop whatever the user's is */
    double most_seconds;     /* 0 for as many as are left */
} lps_task;

/* What has come of it. */
typedef struct {
    lpscale_reply reply;    /* an array that the solver did not fill is NULL */
    int64_t attempt;        /* -1 if there was no time left for it */
    bool is_at_users_limit; /* and not at one that lpscale set for a later run */

    /* What lps_search_problem makes of a search over discrete choices. */
    lps_search_ending ending;
    bool has_bound;             /* otherwise the reply's bound is only what its claim suggests */
    int64_t column_in_conflict; /* -1, or an integer column whose whole value causes one */
} lps_run;

/* The reply's arrays live in the arena. */
lpscale_status lps_run_solver(lps_runner *runner, lps_arena *arena, lps_task task, lps_run *run);

void lps_record_objective(lps_runner *runner, int64_t attempt, double objective);
void lps_record_verdict(lps_runner *runner, int64_t attempt, const lpscale_judgement *judgement);

/* The seconds that the next run would get. */
double lps_seconds_left(const lps_runner *runner, bool is_whole);

/* Our own work. runner.c has the budget of each kind. */
typedef enum {
    LPS_NO_WORK, /* the solver's numbers are only measured */
    LPS_PROOF,
    LPS_PROOF_FROM_FIRST_BASIS, /* after the first run, if that gives an optimal basis */
    LPS_PROOF_FROM_FIRST_POINT, /* or if it does not */
    LPS_PROOF_FROM_LATER_RUN,
    LPS_PROOF_WITHOUT_PIVOTS,
    LPS_LINEAR_REST, /* the continuous problem that is left once the discrete choices are made */
    LPS_QUADRATIC_REST,
    LPS_GLANCE,         /* a try that costs next to nothing */
    LPS_SECOND_OPINION, /* a short check of what is likely true */
    LPS_BRANCHING
} lps_work;

lps_budget lps_grant(const lps_runner *runner, lps_work work);

#endif
