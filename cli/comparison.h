/* The results of `compare`. */
#ifndef CLI_COMPARISON_H
#define CLI_COMPARISON_H

#include "families.h"
#include "picture.h"

/* One method on one backend. */
typedef struct {
    const char *method;
    char backend[80], device[256];
    char error[512]; /* "" if it ran */
    lpscale_report report;
    lpscale_magnitudes quadratic; /* the terms, scaled by its factors */
    double seconds;
    double difference; /* of the factors from the first backend's, relative; NaN if there is none */
    matrix_picture *picture; /* on the first backend only, if a page is wanted */
} trial;

typedef struct {
    const char *path;
    const lpscale_lp *lp;
    lpscale_diagnosis original;
    family_list families;
    trial *trials;
    int count;
    int named; /* the trials before those of "auto", where that was not asked for by name */
} comparison;

static inline double spread_of(const lpscale_magnitudes *magnitudes)
{
    return magnitudes->count ? magnitudes->max / magnitudes->min : 1;
}

static inline bool has_differences(const comparison *results)
{
    for (int k = 0; k < results->count; k++)
        if (!isnan(results->trials[k].difference)) return true;
    return false;
}

#endif
