/* Backends take whole matrices that count from 0. Any other is copied into that form. */
#ifndef LPS_PLAIN_MATRIX_H
#define LPS_PLAIN_MATRIX_H

#include "context.h"

typedef struct {
    lpscale_matrix matrix;
    void *offsets, *indices; /* the copies, or NULL */
    double *values;
} lps_plain_matrix;

/* `a` has been imported. lps_free_plain_matrix must follow, whatever happens. */
lpscale_status lps_make_plain(lpscale_context *context, const lpscale_matrix *a,
                              lps_plain_matrix *plain);
void lps_free_plain_matrix(lps_plain_matrix *plain);

#endif
