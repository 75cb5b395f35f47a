#include "picture.h"

#include <stdbool.h>

void draw_picture(const lpscale_matrix *a, const double *values, matrix_picture *picture)
{
    const int64_t *offsets = a->offsets;
    const int32_t *rows = a->indices;
    memset(picture->histogram, 0, sizeof picture->histogram);
    picture->width = a->columns < PICTURE_SIZE ? (int)a->columns : PICTURE_SIZE;
    picture->height = a->rows < PICTURE_SIZE ? (int)a->rows : PICTURE_SIZE;
    for (int y = 0; y < PICTURE_SIZE; y++)
        for (int x = 0; x < PICTURE_SIZE; x++) picture->cell[y][x] = NAN;

    for (int64_t j = 0; j < a->columns; j++)
        for (int64_t k = offsets[j]; k < offsets[j + 1]; k++) {
            double logarithm = log10(fabs(values[k]));
            int64_t y = (int64_t)rows[k] * picture->height / a->rows;
            int64_t x = j * picture->width / a->columns;
            float *cell = &picture->cell[y][x];
            bool holds_a_further_one = fabsf(*cell) > fabs(logarithm); /* false for NaN */
            if (!holds_a_further_one) *cell = (float)logarithm;

            int bin = bin_of(BINS_PER_DECADE * logarithm, HISTOGRAM_BINS / 2);
            picture->histogram[bin]++;
        }
}
