/* Dealing out the crossing lines, which is a transposition across the ranks. */
#ifndef LPS_MPI_DEAL_H
#define LPS_MPI_DEAL_H

#include "share.h"

/* Collective. Makes the views and the routes of a share whose block has been checked. */
lpscale_status lps_deal_lines(lps_share *share);

#endif
