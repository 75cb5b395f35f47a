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
    processor *host = work->host;
    const double most_credit = 1e-2, most_debt = 2e-3, patience = 12, longest_pause = 0.5;
    double now = lps_seconds_now();
    host->saved_seconds =
        fmin(host->saved_seconds + seconds_alone(work) - (now - start), most_credit);
    if (host->saved_seconds > -most_debt) return;
    host->serial_until = now + fmin(patience * -host->saved_seconds, longest_pause);
    host->saved_seconds = 0;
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
    return possible_threads(lps_useful_threads(&(lpscale_problem){.entries = entries},
                                               wanted ? wanted : lps_default_threads()));
}

/* Each thread starts with its own part, which its cache may still hold, and then takes what is
 * left. Returns how many threads OpenMP gave. */
static int run_on_team(job *work, task *run, int threads)
{
    atomic_int taken = 0;
    int given = 1;
    (void)threads; /* in a build without OpenMP */
#pragma omp parallel num_threads(threads)
    for (int p = omp_get_thread_num(); p < work->part_count;
         p = omp_get_num_threads() + atomic_fetch_add(&taken, 1)) {
        if (p == 0) given = omp_get_num_threads();
        double begun = lps_seconds_now();
        run(work, p);
        work->parts[p].seconds = lps_seconds_now() - begun;
    }
    return given;
}

void lps_run_parts(job *work, task *run)
{
    lpscale_usage *usage = work->problem->usage;
    int threads = possible_threads(work->thread_count);
    double start = threads > 1 || usage ? lps_seconds_now() : 0;
    bool is_alone = threads == 1 || start < work->host->serial_until;
    for (int p = 0; is_alone && p < work->part_count; p++) run(work, p);
    if (!is_alone) {
        threads = run_on_team(work, run, threads);
        back_off_if_losing(work, start);
    }
    if (!usage) return;
    double seconds = lps_seconds_now() - start;
    usage->threads = (int)most(usage->threads, is_alone ? 1 : threads);
    usage->shared_seconds += seconds;
    usage->parallel_seconds += is_alone ? seconds : seconds_alone(work);
}

void lps_clear_findings(job *work)
{
    for (int p = 0; p < work->part_count; p++)
        work->parts[p].found = (findings){.largest_step = 1,
                                          .lowest_factor = 1,
                                          .highest_factor = 1,
                                          .totals.min = INFINITY,
                                          .survey = empty_survey()};
}

lpscale_status lps_run_task(job *work, task *run, lpscale_fault *fault)
{
    processor *host = work->host;
    lps_run_parts(work, run);
    for (int p = 0; p < work->part_count; p++) {
        const findings *found = &work->parts[p].found;
        if (found->invalid) return FAULT_BAD_MATRIX(fault);
        host->has_zeros |= found->has_zeros;
        host->out_of_range |= found->lowest_factor == 0 || isinf(found->highest_factor);
        host->out_of_safe_range |= found->out_of_safe_range ||
                                   found->lowest_factor < 1 / SAFE_FACTOR ||
                                   found->highest_factor > SAFE_FACTOR;
    }
    return LPSCALE_OK;
}

void lps_fill_ones(processor *host)
{
    side *rows = &host->axes[LPSCALE_ROWS], *columns = &host->axes[LPSCALE_COLUMNS];
    if (rows->all_ones || columns->all_ones) lps_run_parts(&host->given, host->kernels->fill_ones);
    rows->all_ones = columns->all_ones = false;
}

static void copy_share(job *work, int index)
{
    int64_t begin = share_start(work, work->major->count, index),
            end = share_start(work, work->major->count, index + 1);
    if (begin < end)
        memcpy((double *)work->buffers[OLD_FACTORS].memory + begin,
               (const double *)work->copied + begin, (size_t)(end - begin) * sizeof(double));
}

void *lps_copy_of_major(job *work, const void *numbers)
{
    void *copy = lps_reserve_buffer(work, OLD_FACTORS, (size_t)work->major->count * sizeof(double));
    work->copied = numbers;
    if (copy) lps_run_parts(work, copy_share);
    return copy;
}
