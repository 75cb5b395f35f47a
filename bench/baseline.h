/* The yardstick: plain scalar loops, as a careful solver author writes them, over a CSC matrix
 * without stored zeros. They check nothing, and are compiled for this very processor. */
#ifndef BENCH_BASELINE_H
#define BENCH_BASELINE_H

typedef struct {
    int rows, columns;
    int *start, *index;
    double *value;
} csc;

/* The preconditioner of PDLP and its descendants. */
#define PDLP_METHOD "ruiz,pock-chambolle"

typedef void baseline(const csc *a, int passes, double *r, double *s, double *out);

/* For a method `name[:passes]`; NULL if there is none. */
baseline *find_baseline(const char *method, int *passes);

#endif
