/* Indicator rows. They scale like any row, and their switches are integer, and so stay. */
#ifndef LPS_MODEL_EXTENSIONS_INDICATORS_H
#define LPS_MODEL_EXTENSIONS_INDICATORS_H

#include "model/builder.h"

/* `line` is the place in a file, or 0. */
lpscale_status lps_add_indicator(lps_builder *builder, lpscale_indicator indicator, int64_t line);

/* Checks and sorts them, once bounds and quadratic terms are known. */
lpscale_status lps_finish_indicators(lps_builder *builder);

/* NULL for a row that always holds. */
const lpscale_indicator *lps_indicator_of(const lpscale_model *model, int64_t row);

#endif
