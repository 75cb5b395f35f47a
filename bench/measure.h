/* Timing one method on one matrix. */
#ifndef BENCH_MEASURE_H
#define BENCH_MEASURE_H

#include "workload.h"

typedef struct {
    const char *backend;
    int threads, rounds;
    bool by_rows, with_peers, as_csv, as_counts;
} settings;

/* Every method is also set against the baseline's time for this one. */
#define YARDSTICK_METHOD "geometric:6"

/* Seconds, the best of the rounds; NaN for what was not measured. */
enum {
    OURS,
    FIRST_CALL,
    BASELINE,
    FLOOR,
    SUPERLU,
    GLPK,
    UPLOAD,
    SETUP,
    PASSES,
    DOWNLOAD,
    YARDSTICK,
    GRAPHBLAS, /* from here on, these come last in CSV */
    MKL,
    BARE_LOOP,
    WHOLE_MODEL,
    HIGHS,
    WITH_VECTORS,
    TIMES
};

typedef struct {
    double seconds[TIMES];
    lpscale_report report; /* of the warm call with the least serial time */
} measurement;

/* `model` is NULL, or the one whose matrix this is. */
measurement measure(const settings *chosen, const csc *a, const lpscale_model *model,
                    const char *method);

#endif
