#include "team.h"

#include "core/memory.h"

#include <stdlib.h>

/* In bytes, since MPI counts in int. The tests make this small. */
#ifndef LPS_LARGEST_MESSAGE
#define LPS_LARGEST_MESSAGE (1 << 30)
#endif

/* The caller's error handler may let a call fail. On the duplicate, any failure is fatal. */
lpscale_status lps_join_team(lps_team *team, MPI_Comm ranks, lpscale_context *context)
{
    *team = (lps_team){.context = context};
    if (MPI_Comm_dup(ranks, &team->ranks) != MPI_SUCCESS)
        return LPS_FAIL(context, LPSCALE_ERROR_MEMORY,
                        "MPI_Comm_dup failed; the program may have used up its communicators");
    if (MPI_Comm_set_errhandler(team->ranks, MPI_ERRORS_ARE_FATAL) != MPI_SUCCESS) {
        MPI_Comm_free(&team->ranks);
        return LPS_FAIL(context, LPSCALE_ERROR_BACKEND, "MPI_Comm_set_errhandler failed");
    }
    MPI_Comm_rank(team->ranks, &team->rank);
    MPI_Comm_size(team->ranks, &team->size);
    team->requests = lps_take(team, 2 * (int64_t)team->size, sizeof(MPI_Request));
    return LPSCALE_OK;
}

void lps_leave_team(lps_team *team)
{
    for (int64_t k = 0; k < team->memory_count; k++) free(team->memory[k]);
    free(team->memory);
    MPI_Comm_free(&team->ranks);
}

/* Gives all ranks the status and the message of the rank `failed`. */
static void share_failure(lps_team *team, int failed)
{
    struct {
        lpscale_status status;
        char message[LPS_MESSAGE_SIZE];
    } news = {.status = team->status};
    lps_append(news.message, sizeof news.message, "rank %d: %s", failed, team->context->message);
    MPI_Bcast(&news, sizeof news, MPI_BYTE, failed, team->ranks);
    team->status = LPS_FAIL(team->context, news.status, "%s", news.message);
    team->is_failure_shared = true;
}

lpscale_status lps_agree_on(lps_team *team, double *largest)
{
    if (team->is_failure_shared) return team->status;

    /* One maximum serves for both questions. A rank that has failed votes size - rank, and the
     * others 0, so the lowest that has failed wins. */
    enum { VOTE, LARGEST, COUNT };
    double numbers[COUNT] = {0};
    if (team->status != LPSCALE_OK) numbers[VOTE] = team->size - team->rank;
    if (largest) numbers[LARGEST] = *largest;
    MPI_Allreduce(MPI_IN_PLACE, numbers, COUNT, MPI_DOUBLE, MPI_MAX, team->ranks);

    if (numbers[VOTE] > 0) share_failure(team, team->size - (int)numbers[VOTE]);
    if (largest) *largest = numbers[LARGEST];
    return team->status;
}

void *lps_take(lps_team *team, int64_t count, size_t item_size)
{
    if (team->status) return NULL;
    bool has_room = lps_reserve(&team->memory, &team->memory_capacity, team->memory_count + 1,
                                sizeof *team->memory);
    void *memory = NULL;
    if (has_room) memory = lps_allocate_zeros(count, item_size);
    if (memory)
        team->memory[team->memory_count++] = memory;
    else
        team->status = LPS_NO_MEMORY(team->context);
    return memory;
}

void lps_give_back(lps_team *team, void *memory)
{
    for (int64_t k = 0; k < team->memory_count; k++)
        if (team->memory[k] == memory) {
            team->memory_count--;
            team->memory[k] = team->memory[team->memory_count];
            break;
        }
    free(memory);
}

void lps_combine(const lps_team *team, void *numbers, int64_t count, MPI_Datatype type,
                 MPI_Op operation)
{
    if (count == 0) return;
    if (type != MPI_DOUBLE || operation != MPI_SUM) {
        MPI_Allreduce(MPI_IN_PLACE, numbers, (int)count, type, operation, team->ranks);
        return;
    }

    /* MPI does not promise that all ranks round a sum alike, so rank 0 adds for all. */
    if (team->rank == 0)
        MPI_Reduce(MPI_IN_PLACE, numbers, (int)count, type, operation, 0, team->ranks);
    else
        MPI_Reduce(numbers, NULL, (int)count, type, operation, 0, team->ranks);
    MPI_Bcast(numbers, (int)count, type, 0, team->ranks);
}

/* The size of the next message to or from a rank, after `done` bytes; 0 if none is left. */
static int bytes_of_message(const int64_t *starts, int rank, size_t item_size, int64_t done)
{
    int64_t left = (starts[rank + 1] - starts[rank]) * (int64_t)item_size - done;
    if (left < 0) return 0;
    return left < LPS_LARGEST_MESSAGE ? (int)left : LPS_LARGEST_MESSAGE;
}

void lps_exchange_with_others(const lps_team *team, const void *from, const int64_t *sent, void *to,
                              const int64_t *received, size_t item_size)
{
    enum { TAG = 0 };
    int64_t size = (int64_t)item_size;

    /* Each round moves at most one message to and from each other rank. */
    for (int64_t done = 0;; done += LPS_LARGEST_MESSAGE) {
        int pending = 0;
        for (int distance = 1; distance < team->size; distance++) {
            int source = (team->rank + team->size - distance) % team->size;
            int incoming = bytes_of_message(received, source, item_size, done);
            if (incoming > 0)
                MPI_Irecv((char *)to + received[source] * size + done, incoming, MPI_BYTE, source,
                          TAG, team->ranks, &team->requests[pending++]);

            int target = (team->rank + distance) % team->size;
            int outgoing = bytes_of_message(sent, target, item_size, done);
            if (outgoing > 0)
                MPI_Isend((const char *)from + sent[target] * size + done, outgoing, MPI_BYTE,
                          target, TAG, team->ranks, &team->requests[pending++]);
        }
        if (pending == 0) return;
        for (int k = 0; k < pending; k++) MPI_Wait(&team->requests[k], MPI_STATUS_IGNORE);
    }
}

void lps_exchange(const lps_team *team, const void *from, const int64_t *sent, void *to,
                  const int64_t *received, size_t item_size)
{
    int own = team->rank;
    int64_t size = (int64_t)item_size;
    lps_exchange_with_others(team, from, sent, to, received, item_size);
    if (sent[own + 1] > sent[own])
        memcpy((char *)to + received[own] * size, (const char *)from + sent[own] * size,
               (size_t)((sent[own + 1] - sent[own]) * size));
}

void lps_announce(const lps_team *team, const int64_t *sent, int64_t *received)
{
    /* Turn the starts into counts, trade those, and add them up to starts again. */
    received[0] = 0;
    for (int p = 0; p < team->size; p++) received[p + 1] = sent[p + 1] - sent[p];
    MPI_Alltoall(MPI_IN_PLACE, 1, MPI_INT64_T, received + 1, 1, MPI_INT64_T, team->ranks);
    for (int p = 0; p < team->size; p++) received[p + 1] += received[p];
}
