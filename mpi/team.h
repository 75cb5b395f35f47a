/* The ranks of one call. A rank that fails remembers that and goes on talking, until all learn of
 * it together. So nobody waits for a message that will not come. */
#ifndef LPS_MPI_TEAM_H
#define LPS_MPI_TEAM_H

#include "core/context.h"

#include <mpi.h>

typedef struct {
    MPI_Comm ranks; /* a duplicate of the caller's communicator */
    int rank, size;
    lpscale_context *context; /* has the message */
    lpscale_status status;    /* of this rank's first failure, or of the shared one */
    bool is_failure_shared;   /* all ranks know of it, so agreeing takes no more messages */
    MPI_Request *requests;    /* two for each rank */
    void **memory;            /* all that has been taken */
    int64_t memory_count, memory_capacity;
} lps_team;

/* lps_leave_team must follow, unless this fails. */
lpscale_status lps_join_team(lps_team *team, MPI_Comm ranks, lpscale_context *context);
void lps_leave_team(lps_team *team);

/* Makes the call and keeps its status, unless this rank has failed already. */
#define LPS_ATTEMPT(team, call)                                    \
    do {                                                           \
        if ((team)->status == LPSCALE_OK) (team)->status = (call); \
    } while (0)

/* Collective. After any failure, all ranks get the status and the message of the lowest that
 * failed. Unless `largest` is NULL, it becomes the largest over the ranks. */
lpscale_status lps_agree_on(lps_team *team, double *largest);

static inline lpscale_status lps_agree(lps_team *team)
{
    return lps_agree_on(team, NULL);
}

/* Allocates zeros, which last until they are given back or the team is left. After any failure on
 * this rank it returns NULL, so one check of the status serves for many calls. */
void *lps_take(lps_team *team, int64_t count, size_t item_size);
void lps_give_back(lps_team *team, void *memory);

#define LPS_TAKE(team, array, count) ((array) = lps_take(team, count, sizeof *(array)))

/* Collective: an MPI_Allreduce in place. Every rank gets the very same bits. */
void lps_combine(const lps_team *team, void *numbers, int64_t count, MPI_Datatype type,
                 MPI_Op operation);

/* Collective. Rank p gets the items from sent[p] to before sent[p + 1], and those from rank p land
 * from received[p] on. */
void lps_exchange(const lps_team *team, const void *from, const int64_t *sent, void *to,
                  const int64_t *received, size_t item_size);

/* The same, without what a rank would send to itself. */
void lps_exchange_with_others(const lps_team *team, const void *from, const int64_t *sent, void *to,
                              const int64_t *received, size_t item_size);

/* Collective. Fills in `received` for such an exchange. */
void lps_announce(const lps_team *team, const int64_t *sent, int64_t *received);

#endif
