#include "team.h"

#include "plan.h"

#include <math.h>
#include <stdatomic.h>
#ifdef _OPENMP
#include <omp.h>
#else
#define omp_get_max_threads() 1
#define omp_get_num_threads() 1
#define omp_get_thread_num() 0
#define omp_get_num_procs() 1
#endif

int lps_default_threads(void)
{
    return omp_get_max_threads();
}

static int possible_threads(int wanted)
{
    static _Thread_local int started = 1; /* the largest team that this thread could have */
    if (wanted == 1) return 1;

    /* A forked child has none of its parent's threads, and OpenMP would wait for them forever. */
    if (lps_is_forked_child()) return 1;

    /* More threads than cores would only take turns. */
    wanted = (int)least(wanted, omp_get_num_procs());

    /* OpenMP ends the process if it cannot start a thread, so a team that is to grow is tried out
     * first. */
    if (wanted > started) started += lps_startable_threads(wanted - started);
    return (int)least(wanted, started);
}

int lps_usable_threads(int wanted, int64_t entries)
{
    if (wanted == 0) wanted = lps_default_threads();
    return possible_threads(lps_useful_threads(entries, wanted));
}

/* Each thread starts with its own task, which its cache may still hold, and then takes what is
 * left. Sets `threads` to how many OpenMP gave, and returns how long one would have taken. */
static double run_on_threads(int *threads, int slots, int tasks, task_function *run,
                             const void *job)
{
    atomic_int taken = 0; /* of the tasks after each thread's own */
    double all = 0;
    double slowest = 0;
#pragma omp parallel num_threads(*threads) reduction(+ : all) reduction(max : slowest)
    {
        int index = omp_get_thread_num();
        int slot = 0;
        if (index == 0) *threads = omp_get_num_threads();
        while (index < tasks) {
            if (index < slots) slot = index; /* a later task stays with the thread's last slot */
            double begun = lps_seconds_now();
            run(job, (task){.index = index, .slot = slot});
            double seconds = lps_seconds_now() - begun;
            all += seconds;
            slowest = fmax(slowest, seconds);
            index = omp_get_num_threads() + atomic_fetch_add(&taken, 1);
        }
    }

    /* A task that took far longer than the mean of the others was held up, and counts for less. */
    const double most_over_mean = 3;
    double others = all - slowest;
    return others + fmin(slowest, most_over_mean * others / (tasks - 1));
}

static void run_alone(int slots, int tasks, task_function *run, const void *job)
{
    for (int index = 0; index < tasks; index++)
        run(job, (task){.index = index, .slot = (int)least(index, slots - 1)});
}

/* When another process holds a core, the team waits whole time slices for the thread that lost it.
 * A single stall may be chance, so it is set against what the team has saved of late. Once the team
 * is at a loss, we work alone for long enough to make that a small share of the time. */
static void back_off_if_losing(team *self, double saved, double now)
{
    const double most_credit = 1e-2; /* seconds, as the next two */
    const double most_debt = 2e-3;
    const double longest_pause = 0.5;
    const double pause_per_loss = 12;

    self->saved_seconds = fmin(self->saved_seconds + saved, most_credit);
    if (self->saved_seconds > -most_debt) return;
    self->serial_until = now + fmin(pause_per_loss * -self->saved_seconds, longest_pause);
    self->saved_seconds = 0;
}

void lps_run_tasks(team *self, int threads, int tasks, task_function *run, const void *job)
{
    int slots = threads;
    threads = possible_threads(threads);
    bool is_timed = threads > 1 || self->usage;
    double start = is_timed ? lps_seconds_now() : 0;
    if (start < self->serial_until) threads = 1;

    double seconds_alone = 0;
    if (threads > 1)
        seconds_alone = run_on_threads(&threads, slots, tasks, run, job);
    else
        run_alone(slots, tasks, run, job);
    if (!is_timed) return;

    /* Judge the threads, unless the workspace has grown: a stall on a fresh page does not count. */
    double now = lps_seconds_now();
    double seconds = now - start;
    size_t bytes = lps_workspace_bytes(self->space);
    if (threads > 1 && bytes == self->touched_bytes)
        back_off_if_losing(self, seconds_alone - seconds, now);
    self->touched_bytes = bytes;

    if (!self->usage) return;
    self->usage->threads = (int)most(self->usage->threads, threads);
    self->usage->shared_seconds += seconds;
    self->usage->parallel_seconds += threads > 1 ? seconds_alone : seconds;
}

void lps_run_shares(int count, void (*run)(const void *job, int share), const void *job)
{
    int threads = possible_threads(count);
    if (threads == 1) { /* OpenMP allocates even a team of one, and exits if it cannot */
        for (int share = 0; share < count; share++) run(job, share);
        return;
    }
#pragma omp parallel for num_threads(threads)
    for (int share = 0; share < count; share++) run(job, share);
}
