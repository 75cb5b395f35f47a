/* Groups among a rank's own rows. In a copy of the block, each group's entries lie in its leader.
 */
#ifndef LPS_MPI_GROUPING_H
#define LPS_MPI_GROUPING_H

#include "team.h"

typedef struct {
    lpscale_matrix given;
    int32_t *leaders;
    int64_t *places; /* of each row's entries in the copy */
    double *values;  /* of the copy; NULL without groups */
} lps_grouping;

/* Replaces a checked block by the copy, and its options by those for the copy. */
lpscale_status lps_group_rows(lps_team *team, lpscale_matrix *block, lpscale_options *options,
                              lps_grouping *self);

/* After the copy has been scaled in place. `scaled` may be NULL. */
void lps_ungroup_rows(const lps_grouping *self, double *r, double *scaled);

#endif
