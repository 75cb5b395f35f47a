/* Local numbers for the lines that a rank has to do with. An "id" is a line's global number. */
#ifndef LPS_MPI_NUMBERING_H
#define LPS_MPI_NUMBERING_H

#include "team.h"

typedef struct {
    int64_t *ids; /* the distinct ones, in rising order */
    int64_t count;
    int32_t *places; /* for each given one, its place among those */
} lps_numbering;

/* The given ids have `width` bytes and count from `base`, and the result counts from 0. Memory
 * follows their count, and not their range. After a failure, which is this rank's alone, the
 * numbering is empty. */
lps_numbering lps_number_ids(lps_team *team, const void *given, int width, int base, int64_t count);

/* How many of some rising numbers lie below a limit. */
int64_t lps_count_below(const int64_t *rising, int64_t count, int64_t limit);

#endif
