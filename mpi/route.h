/* How numbers that belong to lines travel from the lines' owners to the ranks that use them. */
#ifndef LPS_MPI_ROUTE_H
#define LPS_MPI_ROUTE_H

#include "team.h"

/* A rank's copies of other lines lie in the order of their owners. */
typedef struct {
    int64_t *copies; /* by owner: where its copies start here */
    int64_t *users;  /* by user: where the lines that it uses start in `lines` */
    int32_t *lines;  /* of this rank */
    void *room;      /* eight bytes for each of those */
} lps_route;

/* These are collective. Items have 1, 4 or 8 bytes. */
void lps_spread(const lps_team *team, const lps_route *route, const void *owned, void *copies,
                size_t item_size);

/* The other way: leaves the users' items in `room`, beside `lines`. */
void lps_collect(const lps_team *team, const lps_route *route, const void *copies,
                 size_t item_size);

#endif
