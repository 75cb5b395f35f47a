/* Special ordered sets. Scaling leaves them as they are, since zero stays zero. */
#ifndef LPS_MODEL_EXTENSIONS_SETS_H
#define LPS_MODEL_EXTENSIONS_SETS_H

#include "model/builder.h"

/* The members that follow belong to this set. The name may be empty. */
lpscale_status lps_add_set(lps_builder *builder, int type, lps_span name);

/* Fails with LPSCALE_ERROR_FORMAT for a column that the set has already. */
lpscale_status lps_add_member(lps_builder *builder, int64_t column, double weight);

/* Sorts the last set by weight. Equal weights keep their order. */
lpscale_status lps_close_set(lps_builder *builder, bool *has_equal_weights);

/* Points each set at its members, once their array has stopped moving. */
void lps_finish_sets(lps_parts *parts);

/* The largest member of any set that should be 0 at the point x. */
lpscale_place lps_set_violation(const lps_parts *parts, const double *x);

#endif
