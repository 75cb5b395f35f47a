/* The factors of rows with quadratic terms. The host sets them, since no backend sees a term. */
#ifndef LPS_MODEL_AUTO_QUADRATIC_ROWS_H
#define LPS_MODEL_AUTO_QUADRATIC_ROWS_H

#include "lines.h"

/* Centres each such row on its terms and entries together. Its r must already centre the latter. */
void lps_centre_quadratic_rows(const lps_lines *lines);

/* Scales up each such row whose right-hand side, as scaled, is below 1. A solver meets a curved row
 * only to within its absolute tolerance, so a small limit, such as one on a variance, would be
 * overrun. */
void lps_lift_quadratic_rows(const lps_lines *lines);

#endif
