/* Quadratic terms in LP format.
 *
 *     cost: x + [ 4 x^2 + 2 x * y ] / 2
 *     ball: [ x^2 + y^2 ] <= 1
 *
 * The model has x'Qx / 2 in its objective and x'Qx in a row, with a symmetric Q. */
#ifndef LPS_MODEL_FORMATS_LP_QUADRATIC_H
#define LPS_MODEL_FORMATS_LP_QUADRATIC_H

#include "reader.h"
#include "writing.h"

/* From the opening bracket to past the closing one and its divisor. The terms go to the builder,
 * for the objective or for the next row. */
lpscale_status lps_read_bracket(lps_lp_reader *reader, double sign);

/* Writes nothing if the row, or LPS_OBJECTIVE, has no terms. */
void lps_write_bracket(lps_lp_writer *writer, int64_t row);

#endif
