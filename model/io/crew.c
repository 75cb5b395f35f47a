#include "crew.h"

#include "backends/cpu/cpu.h"

#include <signal.h>

/* With the lock held. */
static void do_next_job(lps_crew *crew)
{
    int slot = (int)(crew->begun++ % crew->slots);
    pthread_mutex_unlock(&crew->lock);
    crew->work(crew->data, slot);
    pthread_mutex_lock(&crew->lock);
    crew->is_done[slot] = true;
}

static void *help(void *data)
{
    lps_crew *crew = data;
    pthread_mutex_lock(&crew->lock);
    while (!crew->is_stopping) {
        if (crew->begun == crew->submitted) {
            pthread_cond_wait(&crew->has_work, &crew->lock);
            continue;
        }
        do_next_job(crew);
        pthread_cond_signal(&crew->has_result);
    }
    pthread_mutex_unlock(&crew->lock);
    return NULL;
}

void lps_start_crew(lps_crew *crew, int threads, void (*work)(void *data, int slot), void *data)
{
    if (threads <= 0) threads = lps_default_threads();
    if (threads > LPS_MOST_HANDS) threads = LPS_MOST_HANDS;
    *crew = (lps_crew){.work = work,
                       .data = data,
                       .slots = threads == 1 ? 2 : 2 * threads + 2,
                       .wanted_helpers = threads - 1,
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .has_work = PTHREAD_COND_INITIALIZER,
                       .has_result = PTHREAD_COND_INITIALIZER};
}

/* Signals stay with the caller's threads, whose waits they are meant to break. */
static void add_helper(lps_crew *crew)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    if (pthread_create(&crew->threads[crew->helpers], NULL, help, crew) == 0)
        crew->helpers++;
    else
        crew->wanted_helpers = crew->helpers;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void lps_submit_job(lps_crew *crew)
{
    pthread_mutex_lock(&crew->lock);
    crew->is_done[lps_next_slot(crew)] = false;
    bool are_waiting = ++crew->submitted - crew->begun > 1;
    pthread_mutex_unlock(&crew->lock);
    pthread_cond_signal(&crew->has_work);
    if (are_waiting && crew->helpers < crew->wanted_helpers) add_helper(crew);
}

static int wait_for(lps_crew *crew, int64_t number)
{
    int slot = (int)(number % crew->slots);
    pthread_mutex_lock(&crew->lock);
    while (!crew->is_done[slot]) {
        if (crew->begun < crew->submitted)
            do_next_job(crew);
        else
            pthread_cond_wait(&crew->has_result, &crew->lock);
    }
    pthread_mutex_unlock(&crew->lock);
    return slot;
}

int lps_collect_job(lps_crew *crew)
{
    return wait_for(crew, crew->collected++);
}

void lps_finish_jobs(lps_crew *crew)
{
    for (int64_t number = crew->collected; number < crew->submitted; number++)
        wait_for(crew, number);
}

void lps_stop_crew(lps_crew *crew)
{
    pthread_mutex_lock(&crew->lock);
    crew->is_stopping = true;
    pthread_mutex_unlock(&crew->lock);
    pthread_cond_broadcast(&crew->has_work);
    while (crew->helpers > 0) pthread_join(crew->threads[--crew->helpers], NULL);
}
