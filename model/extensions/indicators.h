/* Indicators: rows that hold only while a binary column, the switch, has a given value. Such a row
 * scales like any other. The switch is an integer column, and so keeps the factor 1. */
#ifndef LPS_MODEL_EXTENSIONS_INDICATORS_H
#define LPS_MODEL_EXTENSIONS_INDICATORS_H

#include "model/builder.h"

/* `line` is the line of the file, for messages; 0 without a file. */
lpscale_status lps_add_indicator(lps_builder *builder, lpscale_indicator indicator, int64_t line);

/* Checks and sorts them, once bounds and quadratic terms are known. */
lpscale_status lps_finish_indicators(lps_builder *builder);

/* NULL for a row that always holds. */
const lpscale_indicator *lps_indicator_of(const lpscale_model *model, int64_t row);

#endif
