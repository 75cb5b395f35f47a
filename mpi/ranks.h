/* A backend whose matrix is the whole one. Each primitive is collective, and runs on the rank's own
 * backend once for each view. So the core composes the methods as for any other. */
#ifndef LPS_MPI_RANKS_H
#define LPS_MPI_RANKS_H

#include "share.h"

/* An engine is an ordinary backend of the rank, such as the CPU's, with one view loaded. */
typedef struct {
    lps_backend *backend;
    bool is_loaded;
    lpscale_matrix matrix;
    lpscale_problem problem;
} lps_engine;

typedef struct {
    lps_share share;
    lps_engine engines[2];          /* by axis */
    const lpscale_problem *problem; /* whose arrays are for the own and the wanted lines */
    bool has_fixed[2];              /* on any rank, by axis */
    bool moves_both;                /* some stage steps both axes at once */
    bool has_round_off;             /* some rank has entries that "auto" ignores */
    int64_t *scratch;               /* for the long lines */
} lps_ranks;

/* Its state is an lps_ranks, whose share has a checked block. It is neither opened nor closed. */
extern const lpscale_backend lps_ranks_backend;

#endif
