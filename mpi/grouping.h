/* Groups among a rank's own rows. In a copy of the block, all entries of a group lie in its first
 * row, the leader. So the group is scaled as one line. */
#ifndef LPS_MPI_GROUPING_H
#define LPS_MPI_GROUPING_H

#include "team.h"

typedef struct {
    lpscale_matrix given;
    int32_t *leaders; /* by row */
    int64_t *starts;  /* by row: where its entries start in the copy */
    double *values;   /* of the copy; NULL without groups */
} lps_grouping;

/* Replaces a checked block by the copy, and its options by those for the copy. */
lpscale_status lps_group_rows(lps_team *team, lpscale_matrix *block, lpscale_options *options,
                              lps_grouping *self);

/* After the copy has been scaled in place: gives each row its leader's factor, and puts the values
 * back in the caller's order. `scaled` may be NULL. */
void lps_ungroup_rows(const lps_grouping *self, double *r, double *scaled);

#endif
