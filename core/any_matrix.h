/* Reading a matrix in any form, entry by entry. */
#ifndef LPS_ANY_MATRIX_H
#define LPS_ANY_MATRIX_H

#include "matrix.h"

/* Copies the description, and checks it and every entry. */
lpscale_status lps_import_any(lpscale_context *context, const lpscale_any_matrix *given,
                              lpscale_any_matrix *a);

lpscale_any_matrix lps_any_matrix_of(const lpscale_matrix *a);

/* As lps_next_entry. `k` is the place among the values. */
bool lps_next_any_entry(const lpscale_any_matrix *a, lps_entry *e);

#endif
