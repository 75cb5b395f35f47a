#include "host_copy.h"

enum {
    LEAST_SHARE = 1 << 18, /* bytes, which take longer than waking a thread */
    MOST_SHARES = 8,       /* more would only wait for the memory */
    CACHE_LINE = 64
};

typedef struct {
    char *to;
    const char *from;
    size_t bytes, bytes_per_share;
    bool narrows;
} copy_job;

/* A number that does not fit stays out of range. */
static void narrow(uint32_t *to, const uint64_t *from, size_t count)
{
    for (size_t k = 0; k < count; k++) to[k] = from[k] < NOWHERE ? (uint32_t)from[k] : NOWHERE;
}

static void copy_share(const void *data, int share)
{
    const copy_job *job = data;
    size_t begin = (size_t)share * job->bytes_per_share;
    size_t bytes = (size_t)least((int64_t)job->bytes_per_share, (int64_t)(job->bytes - begin));
    if (job->narrows)
        narrow((void *)(job->to + begin), (const void *)(job->from + 2 * begin), bytes / WORD);
    else
        memcpy(job->to + begin, job->from + begin, bytes);
}

void copy_on_host(const plan *work, void *to, const void *from, size_t bytes, bool narrows)
{
    const lpscale_problem *problem = &work->problem;
    copy_job job = {to, from, bytes, .bytes_per_share = bytes, .narrows = narrows};
    int64_t shares = least((int64_t)bytes / LEAST_SHARE, least(problem->host_threads, MOST_SHARES));
    bool is_device_a_cpu = work->limits.group_size == 1; /* whose own threads need the cores */
    if (shares < 2 || !problem->run_shares || is_device_a_cpu) {
        copy_share(&job, 0);
        return;
    }
    job.bytes_per_share = (size_t)divide_up((int64_t)bytes, shares * CACHE_LINE) * CACHE_LINE;
    problem->run_shares((int)shares, copy_share, &job);
}
