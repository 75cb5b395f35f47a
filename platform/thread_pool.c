#include "thread_pool.h"

#include <signal.h>

/* The caller holds the lock, which is released while the job runs. */
static void do_next_job(lps_thread_pool *pool)
{
    int slot = (int)(pool->begun % pool->slots);
    pool->begun++;
    pthread_mutex_unlock(&pool->lock);
    pool->work(pool->data, slot);
    pthread_mutex_lock(&pool->lock);
    pool->is_done[slot] = true;
}

static void *help(void *data)
{
    lps_thread_pool *pool = data;
    pthread_mutex_lock(&pool->lock);
    while (!pool->is_stopping) {
        if (pool->begun == pool->submitted) {
            pthread_cond_wait(&pool->has_work, &pool->lock);
            continue;
        }
        do_next_job(pool);
        pthread_cond_signal(&pool->has_result);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

void lps_start_pool(lps_thread_pool *pool, int threads, void (*work)(void *data, int slot),
                    void *data)
{
    if (threads > LPS_MOST_POOL_THREADS) threads = LPS_MOST_POOL_THREADS;
    *pool = (lps_thread_pool){.work = work,
                              .data = data,
                              .slots = threads == 1 ? 2 : 2 * threads + 2,
                              .wanted_helpers = threads - 1,
                              .lock = PTHREAD_MUTEX_INITIALIZER,
                              .has_work = PTHREAD_COND_INITIALIZER,
                              .has_result = PTHREAD_COND_INITIALIZER};
}

/* A helper starts with all signals blocked. So they go to the caller's threads, whose waits they
 * are meant to break. */
static void add_helper(lps_thread_pool *pool)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    if (pthread_create(&pool->threads[pool->helpers], NULL, help, pool) == 0)
        pool->helpers++;
    else
        pool->wanted_helpers = pool->helpers; /* so that none is tried again */
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void lps_submit_job(lps_thread_pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->is_done[lps_next_slot(pool)] = false;
    pool->submitted++;
    int64_t waiting = pool->submitted - pool->begun;
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_signal(&pool->has_work);
    if (waiting > 1 && pool->helpers < pool->wanted_helpers) add_helper(pool);
}

/* Works on waiting jobs until this one is done, and returns its slot. */
static int wait_for(lps_thread_pool *pool, int64_t number)
{
    int slot = (int)(number % pool->slots);
    pthread_mutex_lock(&pool->lock);
    while (!pool->is_done[slot]) {
        if (pool->begun < pool->submitted)
            do_next_job(pool);
        else
            pthread_cond_wait(&pool->has_result, &pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
    return slot;
}

int lps_collect_job(lps_thread_pool *pool)
{
    int64_t oldest = pool->collected;
    pool->collected++;
    return wait_for(pool, oldest);
}

void lps_finish_jobs(lps_thread_pool *pool)
{
    for (int64_t number = pool->collected; number < pool->submitted; number++)
        wait_for(pool, number);
}

void lps_stop_pool(lps_thread_pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->is_stopping = true;
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_broadcast(&pool->has_work);
    for (int k = 0; k < pool->helpers; k++) pthread_join(pool->threads[k], NULL);
    pool->helpers = 0;
}
