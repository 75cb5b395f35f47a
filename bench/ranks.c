/* lpscale-bench-mpi: ranks beside threads on a generated matrix, and what each rank sends. */
#include "workload.h"

#include <lpscale/mpi.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum { BYTES, MESSAGES, COLLECTIVES, COLLECTIVE_BYTES, COUNTERS };
static double counted[COUNTERS];
static int rank, ranks;

/* MPI's profiling interface lets these stand in for the calls that the library makes in a pass. */
/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
LPSCALE_API int MPI_Isend(const void *from, int bytes, MPI_Datatype type, int to, int tag,
                          MPI_Comm team, MPI_Request *request)
{
    counted[BYTES] += bytes;
    counted[MESSAGES]++;
    return PMPI_Isend(from, bytes, type, to, tag, team, request);
}

LPSCALE_API int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type,
                              MPI_Op operation, MPI_Comm team)
{
    counted[COLLECTIVES]++;
    counted[COLLECTIVE_BYTES] += 8.0 * count;
    return PMPI_Allreduce(from, to, count, type, operation, team);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

typedef struct {
    csc a;
    lpscale_matrix matrix;
    double *r, *s, *scaled;
} problem;

/* With `is_scattered` the rows are shuffled by a multiplication, which leaves no band. */
static problem make_problem(int64_t entries, int part, int parts, bool is_scattered)
{
    csc a = generated_block(entries, part, parts);
    for (int k = 0; is_scattered && k < entries_of(&a); k++)
        a.index[k] = (int)(a.index[k] * 2654435761LL % a.rows);
    problem made = {a, lpscale_csc(a.rows, a.columns, a.start, a.index, a.value),
                    need(calloc((size_t)(a.rows / parts) + 1, sizeof(double))),
                    need(calloc((size_t)a.columns, sizeof(double))),
                    need(malloc((size_t)entries_of(&a) * sizeof(double)))};
    memcpy(made.scaled, a.value, (size_t)entries_of(&a) * sizeof(double));
    return made;
}

/* A first call, as a solver makes it: on the ranks with one thread each, or on threads alone. */
static double time_call(const problem *own, const char *method, bool is_on_ranks)
{
    lpscale_context *context = lpscale_create();
    lpscale_options options = {sizeof options, .threads = is_on_ranks ? 1 : ranks};
    int64_t rows = own->a.rows, first = rows * rank / ranks;
    lpscale_block block = lpscale_block_of(&own->matrix, first, rows * (rank + 1) / ranks - first);
    if (is_on_ranks) MPI_Barrier(MPI_COMM_WORLD);
    memset(counted, 0, sizeof counted);
    double start = seconds_now();
    if (is_on_ranks ? lpscale_mpi_scale(context, MPI_COMM_WORLD, &block, method, &options, own->r,
                                        own->s, own->scaled, NULL)
                    : lpscale_scale(context, &own->matrix, method, &options, own->r, own->s,
                                    own->scaled, NULL))
        die("%s", lpscale_message(context));
    double seconds = seconds_now() - start;
    lpscale_destroy(context);
    return seconds;
}

/* Without spinning, so that the cores are free for the first rank's threads. */
static void wait_for_all(void)
{
    MPI_Request request;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    for (int is_done = false; !is_done; usleep(1000))
        MPI_Test(&request, &is_done, MPI_STATUS_IGNORE);
}

static void compare_times(int64_t entries, const char *method)
{
    enum { ROUNDS = 3 };
    problem own = make_problem(entries, rank, ranks, false),
            whole = rank ? own : make_problem(entries, 0, 1, false);
    double on_ranks = INFINITY, on_threads = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        on_ranks = fmin(on_ranks, time_call(&own, method, true));
        if (rank == 0) on_threads = fmin(on_threads, time_call(&whole, method, false));
        wait_for_all();
    }
    if (rank) return;
    if (memcmp(own.s, whole.s, (size_t)own.a.columns * sizeof(double)) != 0)
        puts("The factors differ in some bits.");
    printf("%s: %d ranks take %.2f s, which is %.2f times the %.2f s of as many threads.\n", method,
           ranks, on_ranks, on_ranks / on_threads, on_threads);
}

static double peak_bytes(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return 1024.0 * (double)usage.ru_maxrss;
}

/* A pass is what a call with two has beyond a call with one. */
static void count_traffic(int64_t entries, bool is_scattered)
{
    problem own = make_problem(entries, rank, ranks, is_scattered);
    double figures[2 * COUNTERS + 1], *pass = figures + COUNTERS, before = peak_bytes(),
                                      share = (double)entries / ranks;
    time_call(&own, "geometric:1", true);
    memcpy(figures, counted, sizeof counted);
    time_call(&own, "geometric:2", true);
    for (int k = 0; k < COUNTERS; k++) pass[k] = counted[k] - figures[k], figures[k] -= pass[k];
    pass[COUNTERS] = peak_bytes() - before;
    MPI_Allreduce(MPI_IN_PLACE, figures, 2 * COUNTERS + 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    if (rank) return;
    printf("%d ranks, the busiest, with bytes for each entry of a share:\n", ranks);
    for (const double *part = figures; part <= pass; part += COUNTERS)
        printf(
            "  %-7s %6.3f bytes in %3.0f messages, and %2.0f all-reduces of %.0f bytes together\n",
            part == pass ? "a pass" : "set-up", part[BYTES] / share, part[MESSAGES],
            part[COLLECTIVES], part[COLLECTIVE_BYTES]);
    printf("  memory  %6.1f bytes at the peak\n", pass[COUNTERS] / share);
}

int main(int count, char **words)
{
    int provided;
    if (count != 3 || !(strtod(words[1], NULL) >= 1e3 && strtod(words[1], NULL) <= 1e9))
        die("usage: mpiexec -n RANKS lpscale-bench-mpi NONZEROS METHOD|banded|scattered\n"
            "A method is timed on generated:NONZEROS; the two other words count the traffic.");
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    int64_t entries = (int64_t)strtod(words[1], NULL);
    bool is_scattered = strcmp(words[2], "scattered") == 0;
    if (is_scattered || strcmp(words[2], "banded") == 0)
        count_traffic(entries, is_scattered);
    else
        compare_times(entries, words[2]);
    return MPI_Finalize();
}
