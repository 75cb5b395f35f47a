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

/* OpenMP ends the process if it cannot start a thread, so a team that is to grow is tried out
 * first. More threads than cores would only take turns. A forked child has none of its parent's
 * threads, and OpenMP would wait for them forever. */
static int possible_threads(int wanted)
{
    static _Thread_local int started = 1;
    if (wanted == 1 || lps_is_forked_child()) return 1;
    wanted = (int)least(wanted, omp_get_num_procs());
    if (wanted > started) started += lps_startable_threads(wanted - started);
    return (int)least(wanted, started);
}

int lps_usable_threads(int wanted, int64_t entries)
{
    return possible_threads(lps_useful_threads(entries, wanted ? wanted : lps_default_threads()));
}

/* Each thread starts with its own task, which its cache may still hold, and then takes what is
 * left. Sets `threads` to how many OpenMP gave, and returns how long one would have taken. */
static double run_on_threads(int *threads, int slots, int tasks, task_function *run,
                             const void *job)
{
    atomic_int taken = 0;
    double all = 0, slowest = 0;
#pragma omp parallel num_threads(*threads) reduction(+ : all) reduction(max : slowest)
    for (int p = omp_get_thread_num(), slot = 0; p < tasks;
         p = omp_get_num_threads() + atomic_fetch_add(&taken, 1)) {
        if (p == 0) *threads = omp_get_num_threads();
        if (p < slots) slot = p;
        double begun = lps_seconds_now();
        run(job, (task){p, slot});
        double seconds = lps_seconds_now() - begun;
        all += seconds;
        slowest = fmax(slowest, seconds);
    }
    /* A task that took far longer than the rest was held up. */
    return all - slowest + fmin(slowest, 3 * (all - slowest) / (tasks - 1));
}

/* When another process holds a core, the team waits whole time slices for the thread that lost it.
 * A single stall may be chance, so it is set against what the team has saved of late. Once the team
 * is at a loss, we work alone for long enough to make that a small share of the time. */
static void back_off_if_losing(team *self, double saved, double now)
{
    const double most_credit = 1e-2, most_debt = 2e-3, pause_per_loss = 12, longest_pause = 0.5;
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
    double start = is_timed ? lps_seconds_now() : 0, seconds_alone = 0;
    if (start < self->serial_until) threads = 1;
    if (threads > 1)
        seconds_alone = run_on_threads(&threads, slots, tasks, run, job);
    else
        for (int p = 0; p < tasks; p++) run(job, (task){p, (int)least(p, slots - 1)});
    if (!is_timed) return;

    double now = lps_seconds_now(), seconds = now - start;
    size_t bytes = lps_workspace_bytes(self->space); /* a stall on a fresh page does not count */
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
