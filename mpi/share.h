/* A rank's share of the matrix.
 *
 * The caller gives each rank a block of whole lines, its "own" lines: rows for CSR, columns for
 * CSC. The lines of the other axis are the "crossing" lines, whose entries lie on many ranks.
 *
 * Every line gets one owner, which holds all its entries and gives it its factor: the own lines
 * stay where they are, and the crossing lines are dealt out by an exchange. So a rank holds two
 * local matrices, its "views". For each line of the other axis that a view has entries in, the rank
 * keeps a "copy" of the factor. Once the copies are up to date, a step is an ordinary local one,
 * and so results do not depend on the ranks.
 *
 * Only a crossing line that is too "long" for one rank is not dealt out. It stays in "pieces", one
 * on each rank, whose statistics are merged. */
#ifndef LPS_MPI_SHARE_H
#define LPS_MPI_SHARE_H

#include "numbering.h"
#include "route.h"

#include <lpscale/mpi.h>

/* The lines of one axis that a rank owns. Indices are places among its copies of the other axis. */
typedef struct {
    lpscale_axis axis;
    int64_t count, copy_count; /* of the owned lines, and of the copies */
    int64_t *offsets;
    int32_t *indices;
    const double *values;
    lps_route route; /* from the other view, on all ranks, to the copies */

    /* Each pair has an array by owned line, and one by copy. */
    double *factors, *copied_factors;
    uint8_t *fixed, *copied_fixed;     /* NULL if no rank has any, and no step needs them */
    int32_t *cutoffs, *copied_cutoffs; /* for round-off, as in levels.h; NULL until needed */
    bool are_copies_stale;             /* their owners have changed the factors since */
} lps_view;

/* The same on all ranks, but for the two places, which are -1 where the rank has none. */
typedef struct {
    int64_t id;    /* its number in the whole matrix */
    int64_t copy;  /* among the own view's copies */
    int64_t owned; /* among the crossing view's lines, where it has no entries */
} lps_long_line;

typedef struct {
    lps_team *team;
    lpscale_matrix given;
    int64_t first_line;           /* the global number of the first own line, from 0 */
    int64_t entries, all_entries; /* of the block, and of the whole matrix */
    int64_t first_wanted,
        wanted_count; /* the crossing lines whose factors the caller gets; from 0 */

    lps_view own, crossing;
    int64_t *copied_ids;   /* the global numbers of the own view's copies */
    int64_t *crossing_ids; /* and of the crossing view's lines */
    lps_route to_caller;   /* from the crossing view to the wanted range */

    lps_long_line *long_lines;
    lps_view pieces; /* this rank's entries in those; its copies are the own view's lines */
} lps_share;

static inline lpscale_axis lps_other_axis(lpscale_axis axis)
{
    return axis == LPSCALE_ROWS ? LPSCALE_COLUMNS : LPSCALE_ROWS;
}

/* The number of crossing lines in the whole matrix, given any rank's block. */
static inline int64_t lps_crossing_count(const lpscale_matrix *block)
{
    return block->layout == LPSCALE_CSR ? block->columns : block->rows;
}

static inline void lps_set_crossing_count(lpscale_matrix *block, int64_t count)
{
    if (block->layout == LPSCALE_CSR)
        block->columns = count;
    else
        block->rows = count;
}

/* How many of the lines that this rank wants lie below that id. */
static inline int64_t lps_count_wanted_below(const lps_share *share, int64_t id)
{
    if (id <= share->first_wanted) return 0;
    int64_t below = id - share->first_wanted;
    return below < share->wanted_count ? below : share->wanted_count;
}

static inline lps_view *lps_view_of(lps_share *share, lpscale_axis axis)
{
    return share->own.axis == axis ? &share->own : &share->crossing;
}

static inline lps_view *lps_other_view(lps_share *share, const lps_view *view)
{
    return view == &share->own ? &share->crossing : &share->own;
}

#endif
