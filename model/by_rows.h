/* A model's matrix, row by row. */
#ifndef LPS_BY_ROWS_H
#define LPS_BY_ROWS_H

#include "model.h"

/* Copies the matrix as CSR, by a counting sort. `offsets` starts as rows + 2 zeros; the other two
 * have room for every entry. */
static inline void lps_fill_rows(const lpscale_model *model, int64_t *offsets, int32_t *columns,
                                 double *values)
{
    /* next[i] is where the next entry of row i goes. It moves from the start of the row to its end,
     * which is the right value for offsets[i + 1]. */
    int64_t *next = offsets + 1;
    for (int64_t k = 0; k < model->offsets[model->columns]; k++) next[model->indices[k] + 1]++;
    for (int64_t i = 0; i < model->rows; i++) next[i + 1] += next[i];
    for (int32_t j = 0; j < model->columns; j++)
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            int64_t to = next[model->indices[k]]++;
            columns[to] = j;
            values[to] = model->values[k];
        }
}

#endif
