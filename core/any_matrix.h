/* Reading and checking a matrix in any form, entry by entry. */
#ifndef LPS_ANY_MATRIX_H
#define LPS_ANY_MATRIX_H

#include "matrix.h"

/* Copies the description, and checks it and every entry. */
lpscale_status lps_import_any(lpscale_context *context, const lpscale_any_matrix *given,
                              lpscale_any_matrix *a);

/* Describes the same arrays, without copying them. */
lpscale_any_matrix lps_any_matrix_of(const lpscale_matrix *a);

/* As lps_next_entry. A dense array's zeros are visited, and the gaps between its lines are not. */
bool lps_next_any_entry(const lpscale_any_matrix *a, lps_entry *e);

/* As lps_check_entries and lps_check_range. */
lpscale_status lps_check_any_entries(lpscale_context *context, const lpscale_any_matrix *a);
lpscale_status lps_check_any_range(lpscale_context *context, const lpscale_any_matrix *a,
                                   const double *r, const double *s);

/* Writes (a * r) * s on the host. */
void lps_apply_factors(const lpscale_any_matrix *a, const double *r, const double *s, void *scaled);

#endif
