/* Timing one method on one matrix. */
#ifndef BENCH_MEASURE_H
#define BENCH_MEASURE_H

#include "workload.h"

typedef struct {
    const char *backend;
    int threads, rounds;
    uint64_t seed; /* of the units; 0 leaves the matrix as it is */
    bool by_rows, with_peers, as_csv;
} settings;

/* Seconds, the best of the rounds; NaN for what was not measured. */
enum { OURS, FIRST_CALL, BASELINE, FLOOR, SUPERLU, GLPK, UPLOAD, SETUP, PASSES, DOWNLOAD, TIMES };

typedef struct {
    double seconds[TIMES];
    int passes;
} measurement;

measurement measure(const settings *chosen, const csc *a, const char *method);

#endif
