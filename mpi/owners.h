/* Choosing the owners of the crossing lines. Each rank gets a range of consecutive ids. */
#ifndef LPS_MPI_OWNERS_H
#define LPS_MPI_OWNERS_H

#include "share.h"

/* Collective. `lengths` counts this rank's entries in each of its copies. Finds the long lines, and
 * sets their lengths to 0. Rank p then owns the ids from bounds[p] to before bounds[p + 1]. */
lpscale_status lps_choose_owners(lps_share *share, int64_t *lengths, int64_t *bounds);

#endif
