/* The caller's block: checking it and its results, with messages that name the global place. */
#ifndef LPS_MPI_BLOCK_H
#define LPS_MPI_BLOCK_H

#include "share.h"

/* On this rank alone: copies the description, and checks what takes constant time. */
lpscale_status lps_import_block(lps_share *share, const lpscale_block *given);

/* On this rank alone, once it knows its first line: checks the entries and starting factors. */
lpscale_status lps_check_block(const lps_share *share, const lpscale_options *options);

/* Collective. Names a factor or a scaled value that does not fit in a double. `has_engine_failed`
 * says that this rank's backend has reported such a number. */
lpscale_status lps_check_results(const lps_share *share, bool has_engine_failed);

/* Writes the scaled values of the block. The copies of the factors must be up to date. */
void lps_scale_block(const lps_view *own, double *scaled, int threads);

#endif
