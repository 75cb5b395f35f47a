/* Scaling a matrix whose rows or columns are spread over MPI ranks. Link lpscale::mpi, which holds
 * the core too. */
#ifndef LPSCALE_MPI_H
#define LPSCALE_MPI_H

#include <lpscale/lpscale.h>
#include <mpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A rank's share. Its own lines are rows for CSR and columns for CSC, and follow those of the rank
 * before it. The lines that cross them are numbered alike on all ranks. */
typedef struct lpscale_block {
    size_t size;
    /* Its count of own lines is the rank's, and may be 0. Its count of crossing lines is that of
     * the whole matrix, which LPSCALE_MAX_LINES does not limit. It is not one triangle. */
    const lpscale_matrix *matrix;
    /* The crossing lines whose factors this rank wants. The first counts from the matrix's base.
     * The ranges of the ranks may overlap, and need not cover all lines. */
    int64_t first_wanted, wanted_count;
} lpscale_block;

static inline lpscale_block lpscale_block_of(const lpscale_matrix *matrix, int64_t first_wanted,
                                             int64_t wanted_count)
{
    lpscale_block block;
    LPSCALE_INIT(block);
    block.matrix = matrix;
    block.first_wanted = first_wanted;
    block.wanted_count = wanted_count;
    return block;
}

/* As lpscale_scale, called by all ranks together with the same layout, method and limits. Each uses
 * its context's backend. `r` and `s`, and the arrays in the options, are for the rank's own lines
 * and for the crossing lines that it wants. Groups of rows need CSR. The report is about the whole
 * matrix, but its times are the rank's own.
 *
 * A failure or a cancel on one rank gives all of them the same status and message, and leaves the
 * values unchanged. Messages travel in a duplicate of the communicator, on the calling thread. An
 * error within MPI itself ends the job, since the ranks could not agree on it. */
LPSCALE_API lpscale_status lpscale_mpi_scale(lpscale_context *context, MPI_Comm communicator,
                                             const lpscale_block *block, const char *method,
                                             const lpscale_options *options, double *r, double *s,
                                             double *scaled, lpscale_report *report);

/* The same with a Fortran handle, which other languages can get too. */
LPSCALE_API lpscale_status lpscale_mpi_scale_f(lpscale_context *context, MPI_Fint communicator,
                                               const lpscale_block *block, const char *method,
                                               const lpscale_options *options, double *r, double *s,
                                               double *scaled, lpscale_report *report);

#ifdef __cplusplus
}
#endif

#endif
