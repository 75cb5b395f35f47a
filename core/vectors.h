/* The costs and bounds of a program: their description, and their scaling on the host. */
#ifndef LPS_VECTORS_H
#define LPS_VECTORS_H

#include "context.h"

/* Copies the description and checks it, without a look at the arrays. The scalars become 1. */
lpscale_status lps_import_program(lpscale_context *context, const lpscale_program *given,
                                  lpscale_program *program);
bool lps_has_vectors(const lpscale_program *program);

/* The rest are for a program on the host that has its rows, columns, r and s. */

/* Sets the program's bound factor and objective factor. The fixed lines are as in the options. */
void lps_find_scalars(lpscale_program *program, lpscale_scalars wanted, const uint8_t *fixed_rows,
                      const uint8_t *fixed_columns);

/* Names the first number that is NaN, or that scaling would take out of range. It says nothing of a
 * factor that is out of range itself: lps_check_range does that. */
lpscale_status lps_check_vectors(lpscale_context *context, const lpscale_program *program,
                                 int index_base, int threads);

void lps_write_vectors(const lpscale_program *program, int threads);

#endif
