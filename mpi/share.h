/* A rank's share of the matrix.
 *
 * Every line has one owner, which holds all its entries and gives it its factor: the caller's lines
 * stay where they are, and the crossing lines are dealt out by an exchange. So a half pass is an
 * ordinary local one, once the rank has copies of the factors that cross its lines, and results do
 * not depend on the ranks. Only a crossing line that is too long for one rank stays in pieces. */
#ifndef LPS_MPI_SHARE_H
#define LPS_MPI_SHARE_H

#include "numbering.h"
#include "route.h"

#include <lpscale/mpi.h>

/* The lines of one axis that a rank owns. Indices are places among its copies of the other axis. */
typedef struct {
    lpscale_axis axis;
    int64_t count, copy_count;
    int64_t *offsets;
    int32_t *indices;
    const double *values;
    lps_route route; /* from the other view to the copies */

    double *factors, *copied_factors;
    bool are_copies_stale;
    uint8_t *fixed, *copied_fixed;     /* NULL if no rank has any */
    int32_t *cutoffs, *copied_cutoffs; /* NULL until a rule needs them */
} lps_view;

/* The same on all ranks, but for the two places, which are -1 where the rank has none. */
typedef struct {
    int64_t id;
    int64_t copy;  /* among the own view's copies */
    int64_t owned; /* among the crossing view's lines, where it has no entries */
} lps_long_line;

typedef struct {
    lps_team *team;
    lpscale_matrix given;
    int64_t first_line, entries, all_entries;
    int64_t first_wanted, wanted_count; /* from 0 */

    lps_view own, crossing;
    int64_t *copied_ids;   /* the global numbers of the own view's copies */
    int64_t *crossing_ids; /* and of the crossing view's lines */
    lps_route to_caller;   /* from the crossing view to the wanted range */

    lps_long_line *long_lines;
    lps_view pieces; /* of those; its copies are the own view's lines */
} lps_share;

static inline lps_view *lps_view_of(lps_share *share, lpscale_axis axis)
{
    return share->own.axis == axis ? &share->own : &share->crossing;
}

static inline lps_view *lps_other_view(lps_share *share, const lps_view *view)
{
    return view == &share->own ? &share->crossing : &share->own;
}

#endif
