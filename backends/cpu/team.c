/* Runs the parts of a job on OpenMP threads, or on the caller's alone where threads would lose. */
#include "job.h"

#include <pthread.h>
#ifdef _OPENMP
#include <omp.h>
#else
#define omp_get_max_threads() 1
#endif

/* A forked child has none of its parent's threads, and libgomp would wait for them forever. */
static bool is_forked_child;

static void note_fork(void)
{
    is_forked_child = true;
}

__attribute__((constructor)) static void watch_for_fork(void)
{
    pthread_atfork(NULL, NULL, note_fork);
}

int default_threads(void)
{
    return omp_get_max_threads();
}

/* When another process holds a core, the team waits whole time slices for the thread that lost it.
 * After such a stall we work alone for long enough to make its cost a small share of the time. */
static void back_off_if_stalled(job *work, double start)
{
    const double shortest_stall = 1e-3, patience = 12, longest_pause = 0.5;
    double now = seconds_now(), quickest = now - start;
    for (int p = 0; p < work->part_count; p++)
        if (work->parts[p].seconds < quickest) quickest = work->parts[p].seconds;
    double lost = now - start - 1.5 * quickest * work->part_count;
    if (lost > shortest_stall)
        work->serial_until =
            now + (patience * lost < longest_pause ? patience * lost : longest_pause);
}

void run_parts(job *work, task *run)
{
    int parts = work->part_count;
    double start = parts > 1 ? seconds_now() : 0;
    if (parts == 1 || is_forked_child || start < work->serial_until) {
        for (int p = 0; p < parts; p++) run(work, p);
        return;
    }
    /* More threads than cores would only take turns. */
#pragma omp parallel for schedule(static) num_threads(least(parts, omp_get_num_procs()))
    for (int p = 0; p < parts; p++) {
        double begun = seconds_now();
        run(work, p);
        work->parts[p].seconds = seconds_now() - begun;
    }
    back_off_if_stalled(work, start);
}
