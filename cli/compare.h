/* The results of `compare`, and the page that shows them. */
#ifndef CLI_COMPARE_H
#define CLI_COMPARE_H

#include "command.h"

enum { PICTURE_SIZE = 96, HALF_DECADES = 16, HISTOGRAM_BINS = 4 * HALF_DECADES + 1 };

/* A matrix in small: a histogram in half decades, and per cell the log10 furthest from 0. */
typedef struct {
    int64_t histogram[HISTOGRAM_BINS];
    int width, height;
    float cell[PICTURE_SIZE][PICTURE_SIZE]; /* NaN if empty */
} portrait;

/* `values` stand in for those of the matrix. */
void draw_portrait(const lpscale_matrix *a, const double *values, portrait *picture);

/* One method on one backend. */
typedef struct {
    const char *method;
    char backend[80], device[256];
    char error[512]; /* "" if it ran */
    lpscale_report report;
    double seconds;
    double difference; /* of the factors from the first backend's, relative; NaN if there is none */
    portrait *picture; /* on the first backend only, if a page is wanted */
} trial;

typedef struct {
    const char *path;
    const lpscale_lp *lp;
    lpscale_diagnosis original;
    trial *trials;
    int count;
} comparison;

static inline double spread_of(const lpscale_magnitudes *magnitudes)
{
    return magnitudes->count ? magnitudes->max / magnitudes->min : 1;
}

/* Returns the exit status. */
int write_page(const char *path, const comparison *results);

#endif
