/* What lpscale is timed against, beside the baseline. Each returns seconds, or NaN if it is not
 * built in or cannot take the matrix, and ends the process if its result is wrong. */
#ifndef BENCH_PEERS_H
#define BENCH_PEERS_H

#include "workload.h"

/* Equilibration. `expected` are lpscale's factors, rows first; `scratch` has room for
 * the values. */
double time_superlu(const csc *a, const double *expected, double *scratch);
double time_glpk(const csc *a);

/* PDLP_METHOD, likewise. HiGHS also scales costs and bounds, in every pass. */
double time_highs(const csc *a, const double *expected, double *scratch);

/* GraphBLAS does equilibration or geometric, and MKL does arithmetic. */
double time_graphblas(const csc *a, bool is_geometric, int passes, int threads,
                      const double *expected);
double time_mkl(const csc *a, int passes, int threads, const double *expected, double *scratch);

/* One indexed load and one indexed update for each entry and pass, without lines or divisions.
 * `out` has room for the values. */
void bare_loop(const csc *a, int passes, int threads, const double *factors, double *out);

/* Only streams the arrays: reads them `sweeps` times, and writes `out` in the last. */
void stream_floor(const csc *a, int sweeps, int threads, double *out);

void check_agreement(const char *what, const double *found, const double *expected, int64_t count,
                     double tolerance);

#endif
