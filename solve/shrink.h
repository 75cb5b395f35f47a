/* Shrinking big Ms to what the bounds of their rows need. */
#ifndef LPS_SHRINK_H
#define LPS_SHRINK_H

#include "verify/derived.h"

/* The relaxation of a model, still with its integer marks, for lps_propagate_bounds. With an
 * objective that is not NaN, it holds only the points that are at least as good. */
lpscale_model *lps_region_of(lps_arena *arena, const lpscale_model *model, double objective);

/* By row: how far its activity can pass its bounds within the region's, rounded up. That is all
 * that an entry needs to switch the row off. It is infinite for a row that must stay as it is. */
double *lps_needed_ms(lps_arena *arena, const lpscale_model *model, const lpscale_model *region);

/* A copy in which integer columns have the region's bounds, and their entries are not far above
 * `most` of their rows. No point is added, and where `most` is what the region needs, none of the
 * region's is lost. */
lpscale_model *lps_shrink_ms(lps_arena *arena, const lpscale_model *model,
                             const lpscale_model *region, const double *most);

/* The three above, by the bounds alone. It is the model itself if propagation finds it infeasible.
 */
const lpscale_model *lps_shrink_by_bounds(lps_arena *arena, const lpscale_model *model);

/* What was shrunk, by family. Sets `count`. */
lpscale_big_m *lps_list_big_ms(lps_arena *arena, const lpscale_model *model,
                               const lpscale_model *shrunk, int64_t *count);

#endif
