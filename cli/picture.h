/* A matrix in small, for the page of `compare`. */
#ifndef CLI_PICTURE_H
#define CLI_PICTURE_H

#include <lpscale/lpscale.h>
#include <math.h>

enum { PICTURE_SIZE = 96 }; /* the most cells across, and down */

/* The histogram reaches from 1e-16 to 1e16 in steps of half a decade, with 1 in its middle bin. */
enum {
    DECADES_EACH_WAY = 16,
    BINS_PER_DECADE = 2,
    HISTOGRAM_BINS = 2 * DECADES_EACH_WAY * BINS_PER_DECADE + 1
};

typedef struct {
    int64_t histogram[HISTOGRAM_BINS]; /* counts the entries by magnitude */
    int width, height;                 /* in cells */
    /* Each cell covers a block of the matrix. It holds log10 |a_ij| of the entry there whose
     * magnitude is furthest from 1, or NaN if there is none. */
    float cell[PICTURE_SIZE][PICTURE_SIZE];
} matrix_picture;

/* `a` is a model's matrix, which gives the pattern. `values` stand in for its own. */
void draw_picture(const lpscale_matrix *a, const double *values, matrix_picture *picture);

/* The nearest of the bins for -limit, ..., limit, which are numbered from 0 to 2 * limit. */
static inline int bin_of(double value, int limit)
{
    double clamped = fmax(-limit, fmin(limit, round(value)));
    return (int)clamped + limit;
}

#endif
