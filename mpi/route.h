/* How numbers that belong to lines travel from the lines' owners to the ranks that use them. */
#ifndef LPS_MPI_ROUTE_H
#define LPS_MPI_ROUTE_H

#include "team.h"

/* A rank is both an owner of lines and a user of others' lines. As a user it keeps copies, which
 * lie in the order of their owners. Arrays by rank have one more item, for the end. */
typedef struct {
    int64_t *copies; /* by owner: where the copies of its lines start on this rank */
    int64_t *users;  /* by user: where the lines that it uses start in `lines` */
    int32_t *lines;  /* this rank's lines, once for each of their users */
    void *buffer;    /* eight bytes for each item of `lines` */
} lps_route;

/* These are collective. Items have 1, 4 or 8 bytes. */

/* Sends each user the items of the lines that it uses, from `owned` here to `copies` there. */
void lps_spread(const lps_team *team, const lps_route *route, const void *owned, void *copies,
                size_t item_size);

/* The other way. The item that a user has for the line lines[k] arrives as item k of `buffer`. */
void lps_collect(const lps_team *team, const lps_route *route, const void *copies,
                 size_t item_size);

#endif
