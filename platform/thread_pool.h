/* Threads that work on a queue of numbered jobs, whose results the caller takes in order. They are
 * POSIX threads and not OpenMP's, since the caller goes on with work of its own meanwhile. They
 * serve to read and write models, and are no part of the core.
 *
 * The jobs themselves are the caller's, in a ring of slots. It fills lps_next_slot and submits
 * that, and may do so while fewer than `slots` jobs are queued. Collecting a job frees its slot. */
#ifndef LPS_THREAD_POOL_H
#define LPS_THREAD_POOL_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* Beyond this many, the caller's own part is what takes the time. */
enum { LPS_MOST_POOL_THREADS = 16, LPS_MOST_SLOTS = 2 * LPS_MOST_POOL_THREADS + 2 };

/* Job number n has the slot n % slots. */
typedef struct {
    void (*work)(void *data, int slot);
    void *data;
    int slots;
    int wanted_helpers, helpers;         /* threads beside the caller's, and those started */
    int64_t submitted, begun, collected; /* counts of jobs */
    bool is_done[LPS_MOST_SLOTS], is_stopping;
    pthread_t threads[LPS_MOST_POOL_THREADS];
    pthread_mutex_t lock;
    pthread_cond_t has_work, has_result;
} lps_thread_pool;

/* `threads` counts the caller, and is at least 1. Helpers start only once jobs are waiting,
 * and the caller does the work if none can start. */
void lps_start_pool(lps_thread_pool *pool, int threads, void (*work)(void *data, int slot),
                    void *data);

/* Waits for the jobs that have begun, and drops the others. */
void lps_stop_pool(lps_thread_pool *pool);

static inline int64_t lps_jobs_queued(const lps_thread_pool *pool)
{
    return pool->submitted - pool->collected;
}

/* The slot to fill for the next job. */
static inline int lps_next_slot(const lps_thread_pool *pool)
{
    return (int)(pool->submitted % pool->slots);
}

void lps_submit_job(lps_thread_pool *pool);
/* Waits for the oldest job, and returns its slot. */
int lps_collect_job(lps_thread_pool *pool);
/* Waits for all jobs, which stay in the queue. */
void lps_finish_jobs(lps_thread_pool *pool);

#endif
