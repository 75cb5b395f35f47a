#include "picture.h"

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
            float *cell = &picture->cell[(int64_t)rows[k] * picture->height / a->rows]
                                        [j * picture->width / a->columns];
            if (!(fabsf(*cell) > fabs(logarithm))) *cell = (float)logarithm;
            picture->histogram[bin_of(2 * logarithm, HISTOGRAM_BINS / 2)]++;
        }
}
