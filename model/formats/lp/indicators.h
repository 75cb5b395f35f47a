/* Indicators in LP format. */
#ifndef LPS_MODEL_FORMATS_LP_INDICATORS_H
#define LPS_MODEL_FORMATS_LP_INDICATORS_H

#include "reader.h"
#include "writing.h"

/* Whether an arrow of any kind follows. */
bool lps_at_arrow(const lps_lp_reader *reader);

/* Takes what was read as a row for the indicator of the next one, and goes past the arrow. */
lpscale_status lps_read_lp_indicator(lps_lp_reader *reader, lps_lp_row condition);

/* Writes nothing for a row without one. */
void lps_write_lp_indicator(const lps_lp_writer *writer, int64_t row);

#endif
