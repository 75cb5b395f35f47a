/* What lpscale is timed against, beside the baseline. Each returns seconds, or NaN if it is not
 * built in or cannot take the matrix, and ends the process if its result is wrong. */
#ifndef BENCH_PEERS_H
#define BENCH_PEERS_H

#include "workload.h"

/* Equilibration. `expected` are lpscale's factors, rows first; `scratch` has room for
 * the values. */
double time_superlu(const csc *a, const double *expected, double *scratch);
double time_glpk(const csc *a);

/* Only streams the arrays: reads them `sweeps` times, and writes `out` in the last. */
void stream_floor(const csc *a, int sweeps, int threads, double *out);

void check_agreement(const char *what, const double *found, const double *expected, int64_t count,
                     double tolerance);

#endif
