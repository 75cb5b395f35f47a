/* The factors of rows with quadratic terms, which no backend sees. */
#ifndef LPS_MODEL_AUTO_QUADRATIC_ROWS_H
#define LPS_MODEL_AUTO_QUADRATIC_ROWS_H

#include "lines.h"

/* Centres each such row on its terms and its entries together, once it is centred on the latter. */
void lps_centre_quadratic_rows(const lps_lines *lines);

#endif
