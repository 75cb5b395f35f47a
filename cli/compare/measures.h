/* The figures of a study as tables of models by methods, and their means. */
#ifndef CLI_MEASURES_H
#define CLI_MEASURES_H

#include "study.h"

typedef enum {
    SPREAD,
    SERIAL_SECONDS,
    SECONDS,
    SPEED_UP,
    /* The solver's figures count only where its answer is right. */
    ITERATIONS,
    SOLVER_SECONDS,
    CONDITION
} measure_kind;

typedef struct {
    measure_kind kind;
    int backend; /* for SECONDS and SPEED_UP */
} measure;

/* NaN if there is none. */
double figure_of(const study *all, measure what, int model, int method);

/* The means of all methods are over the same models: those on which each method has a figure. A
 * method that has none at all is left out of that, and its means are NaN. */
typedef struct {
    int models;
    double arithmetic[MOST_REPEATS], geometric[MOST_REPEATS]; /* by method */
} means;

means means_of(const study *all, measure what);

/* A method's geometric mean over that of "none". */
double over_baseline(const study *all, const means *found, int method);

/* The method's figure over the best of any method on that model; infinite if it has none. */
double performance_ratio(const study *all, measure what, int model, int method);

/* The models on which the solver's answer was right, and those on which every method is done. */
int count_right(const study *all, int method);
int count_finished(const study *all);
bool is_finished(const study *all, int model);
/* Whether it is finished, and the solver's answer was right by no method. */
bool is_unsolved(const study *all, int model);
const char *why_unsolved(const study *all, int model);
/* False if the study was cut short. */
bool is_complete(const study *all);

#endif
