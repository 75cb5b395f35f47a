/* Running the solver: its share of the time, and the record of its runs. */
#ifndef LPS_RUNNER_H
#define LPS_RUNNER_H

#include "arena.h"
#include "model/model.h"

#include <lpscale/solve.h>

typedef struct {
    lpscale_attempt view;
    char reason[sizeof((lpscale_judgement *)0)->reason];
} lps_attempt;

typedef struct {
    lpscale_context *context;
    lpscale_solver_callback solver;
    void *data;
    double deadline;
    double patience;    /* the seconds after which a run is taken to have stalled */
    double longest_run; /* that found an optimum */
    lps_attempt *attempts;
    int64_t count, capacity;
} lps_runner;

typedef struct {
    const char *purpose, *method;
    const lpscale_model *lp;
    const uint8_t *basis; /* NULL, or by line: the rows and then the columns */
    bool is_last_resort;  /* and so gets most of the time that is left, not half of it */
} lps_task;

typedef struct {
    lpscale_reply reply;  /* an array that the solver did not fill is NULL */
    uint8_t *basis;       /* by line */
    int64_t attempt;      /* -1 if there was no time left for it */
    bool ran_out_of_time; /* of what it was granted, and not at a limit of the solver's own */
} lps_run_result;

/* The reply's arrays live in the arena. Once the time is up, the solver is not run. */
lpscale_status lps_run_solver(lps_runner *runner, lps_arena *arena, lps_task task,
                              lps_run_result *result);

/* The same, but where the solver gives an optimum of a linear program without duals, a second run
 * solves the dual problem for them. */
lpscale_status lps_run_with_duals(lps_runner *runner, lps_arena *arena, lps_task task,
                                  lps_run_result *result);

void lps_record_verdict(lps_runner *runner, int64_t attempt, const lpscale_judgement *judgement);

#endif
