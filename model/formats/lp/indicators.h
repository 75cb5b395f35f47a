/* Indicators in LP format. This row holds only while the binary column b is 1:
 *
 *     limit: b = 1 -> x + y <= 4
 */
#ifndef LPS_MODEL_FORMATS_LP_INDICATORS_H
#define LPS_MODEL_FORMATS_LP_INDICATORS_H

#include "reader.h"
#include "writing.h"

/* Whether the current token starts one of ->, <- and <->. */
bool lps_at_arrow(const lps_lp_reader *reader);

/* At an arrow, what was read as a row, with the sides in `condition`, turns out to be an indicator.
 * Gives it to the row that follows, and goes past the arrow. */
lpscale_status lps_read_lp_indicator(lps_lp_reader *reader, lps_lp_row condition);

/* Writes nothing for a row without one. */
void lps_write_lp_indicator(const lps_lp_writer *writer, int64_t row);

#endif
