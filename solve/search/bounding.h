/* Bounds on the columns that keep an M large, by propagation and by proved linear programs. */
#ifndef LPS_BOUNDING_H
#define LPS_BOUNDING_H

#include "search.h"

/* Tightens the bounds of a region of the search's problem. `large` is by row: an M from there on is
 * worth shrinking. Sets `holds` to false if rounding has left the region empty. */
lpscale_status lps_bound_columns(lps_search *search, lps_arena *arena, lpscale_model *region,
                                 const double *large, bool *holds);

#endif
