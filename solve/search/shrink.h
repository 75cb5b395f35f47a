/* Shrinking big Ms to what the bounds of their rows need.
 *
 * A region is a relaxation of the model whose column bounds get tightened. It keeps all the points
 * that matter: the feasible ones, or those that are as good as a known one. */
#ifndef LPS_SHRINK_H
#define LPS_SHRINK_H

#include "solve/derived.h"

/* The relaxation of a model without its objective, but still with its integer marks, for
 * lps_propagate_bounds. Unless `objective` is NaN, it may leave out the points that are worse. */
lpscale_model *lps_region_of(lps_arena *arena, const lpscale_model *model, double objective);

/* The same after propagation, for any objective. NULL also if propagation finds it empty. */
lpscale_model *lps_region_by_bounds(lps_arena *arena, const lpscale_model *model);

/* By row: how far its activity can pass its bounds within the region's, rounded up. That is all
 * that an entry needs to switch the row off. It is infinite for a row that must stay as it is. */
double *lps_needed_ms(lps_arena *arena, const lpscale_model *model, const lpscale_model *region);

/* A copy in which integer columns have the region's bounds, and their entries are not far above
 * `most` of their rows. No point is added, and where `most` is what the region needs, none of the
 * region's is lost. */
lpscale_model *lps_shrink_ms(lps_arena *arena, const lpscale_model *model,
                             const lpscale_model *region, const double *most);

/* What a modeller could shrink, by family, without losing a point of the region. Sets `count`. */
lpscale_big_m *lps_list_big_ms(lps_arena *arena, const lpscale_model *model,
                               const lpscale_model *region, int64_t *count);

/* By entry: the magnitude that would do in its place. Only those from `large` on are looked at. */
double *lps_enough_for_modeller(lps_arena *arena, const lpscale_model *model,
                                const lpscale_model *region, double large);

#endif
