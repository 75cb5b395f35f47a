/* A rank's block of a test matrix that every rank knows whole. */
#ifndef LPS_TESTS_MPI_BLOCKS_H
#define LPS_TESTS_MPI_BLOCKS_H

#include "support/samples.h"

#include <lpscale/mpi.h>

extern int rank, ranks;

typedef enum { EVEN, UNEVEN, ALL_ON_ONE, SPLITS } split;

typedef struct {
    sparse local;
    lpscale_block block;
    int64_t first[2], count[2]; /* by axis: the lines whose factors the rank gets */
    int64_t first_entry;
    scaling found;
} share;

/* The wanted ranges follow the next kind of split. */
share *share_of(const sparse *whole, split how);

/* In place. The options' arrays are for the whole matrix. */
lpscale_status scale_share(share *own, const char *method, lpscale_options options);

void start_ranks(void);
int end_ranks(int failures);

#endif
