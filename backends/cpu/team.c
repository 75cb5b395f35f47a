/* Runs the parts of a job on OpenMP threads, or on the caller's alone where threads would lose. */
#include "job.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#ifdef _OPENMP
#include <omp.h>
#else
#define omp_get_max_threads() 1
#define omp_get_num_threads() 1
#define omp_get_thread_num() 0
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

/* How long one thread would have taken. A part that took far longer than the rest was held up. */
static double seconds_alone(const job *work)
{
    double all = 0, slowest = 0;
    for (int p = 0; p < work->part_count; p++) {
        all += work->parts[p].seconds;
        slowest = fmax(slowest, work->parts[p].seconds);
    }
    return all - slowest + fmin(slowest, 3 * (all - slowest) / (work->part_count - 1));
}

/* When another process holds a core, the team waits whole time slices for the thread that lost it.
 * A single stall may be chance, so it is set against what the team has saved of late. Once the team
 * is at a loss, we work alone for long enough to make that a small share of the time. */
static void back_off_if_losing(job *work, double start)
{
    const double most_credit = 1e-2, most_debt = 2e-3, patience = 12, longest_pause = 0.5;
    double now = seconds_now();
    work->saved_seconds =
        fmin(work->saved_seconds + seconds_alone(work) - (now - start), most_credit);
    if (work->saved_seconds > -most_debt) return;
    work->serial_until = now + fmin(patience * -work->saved_seconds, longest_pause);
    work->saved_seconds = 0;
}

void run_parts(job *work, task *run)
{
    int parts = work->part_count;
    double start = parts > 1 ? seconds_now() : 0;
    if (parts == 1 || is_forked_child || start < work->serial_until) {
        for (int p = 0; p < parts; p++) run(work, p);
        return;
    }
    /* Each thread starts with its own part, which its cache may still hold, and then takes what is
     * left. More threads than cores would only take turns. */
    atomic_int taken = 0;
#pragma omp parallel num_threads(least(work->thread_count, omp_get_num_procs()))
    for (int p = omp_get_thread_num(); p < parts;
         p = omp_get_num_threads() + atomic_fetch_add(&taken, 1)) {
        double begun = seconds_now();
        run(work, p);
        work->parts[p].seconds = seconds_now() - begun;
    }
    back_off_if_losing(work, start);
}
