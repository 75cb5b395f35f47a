/* A matrix in small, for the page of `compare`. */
#ifndef CLI_PICTURE_H
#define CLI_PICTURE_H

#include <lpscale/lpscale.h>
#include <math.h>

enum { PICTURE_SIZE = 96, HALF_DECADES = 16, HISTOGRAM_BINS = 4 * HALF_DECADES + 1 };

/* A histogram in half decades, and per cell the log10 furthest from 0. */
typedef struct {
    int64_t histogram[HISTOGRAM_BINS];
    int width, height;
    float cell[PICTURE_SIZE][PICTURE_SIZE]; /* NaN if empty */
} matrix_picture;

/* `values` stand in for those of the matrix. */
void draw_picture(const lpscale_matrix *a, const double *values, matrix_picture *picture);

/* From 0 for -limit or less, to 2 * limit. */
static inline int bin_of(double value, int limit)
{
    return (int)fmax(-limit, fmin(limit, round(value))) + limit;
}

#endif
