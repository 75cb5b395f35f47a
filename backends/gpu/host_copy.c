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
    copy_kind kind;
} copy_job;

/* A number that does not fit becomes NOWHERE, so that the kernels still find it out of range. */
static void narrow(uint32_t *to, const uint64_t *from, size_t count)
{
    for (size_t k = 0; k < count; k++) to[k] = from[k] < NOWHERE ? (uint32_t)from[k] : NOWHERE;
}

static void copy_share(const void *data, int share)
{
    const copy_job *job = data;
    size_t begin = (size_t)share * job->bytes_per_share;
    size_t bytes = (size_t)least((int64_t)job->bytes_per_share, (int64_t)(job->bytes - begin));
    void *to = job->to + begin;
    const void *from = job->from + source_bytes(begin, job->kind);
    if (job->kind == NARROWED)
        narrow(to, from, bytes / WORD);
    else
        memcpy(to, from, bytes);
}

void copy_on_host(const plan *work, void *to, const void *from, size_t bytes, copy_kind kind)
{
    const lpscale_problem *problem = &work->problem;
    copy_job job = {.to = to, .from = from, .bytes = bytes, .bytes_per_share = bytes, .kind = kind};
    int64_t threads = least(problem->host_threads, MOST_SHARES);
    int64_t shares = least((int64_t)bytes / LEAST_SHARE, threads);

    /* A device that is the CPU needs the cores for its own threads. */
    if (shares < 2 || !problem->run_shares || is_device_a_cpu(work)) {
        copy_share(&job, 0);
        return;
    }

    /* A share has the length of whole cache lines, and so splits no integer. */
    job.bytes_per_share = (size_t)divide_up((int64_t)bytes, shares * CACHE_LINE) * CACHE_LINE;
    problem->run_shares((int)shares, copy_share, &job);
}
