/* Measuring the models of a study. Both functions return the exit status. */
#ifndef CLI_WORKER_H
#define CLI_WORKER_H

#include "study.h"
#include "timing.h"

typedef struct {
    study *all;
    lpscale_context *context; /* for files and the solver */
    lpscale_context *serial;  /* the cpu backend, which gets one thread */
    lpscale_solver_choice solver;
    FILE *csv; /* NULL unless it is wanted */
    bool has_failures;

    /* The model in hand. */
    const lpscale_model *model;
    stopwatch watch;
    bool has_sought_truth;
    lpscale_outcome truth; /* as `solve` finds it */
} worker;

/* Finds a missing solver or a bad option, before any file is touched. */
int check_solver_runs(worker *self);

/* A failure on the model is named and recorded, and is no failure of this call. That fails only if
 * the study must end: for Ctrl-C, for want of memory, or because the CSV file cannot be written. */
int study_one_model(worker *self, int index);

#endif
