#include "parallel_output.h"

#include "backends/cpu/cpu.h"
#include "platform/thread_pool.h"

#include <stdlib.h>

/* A range is one job of the pool: about this many lines and entries, formatted into memory. */
enum { RANGE_WORK = 4096 };

typedef struct {
    int64_t begin, end;
    lps_output text;
} range;

typedef struct {
    lps_range_writer *write;
    const void *data;
    int64_t count;
    const int64_t *offsets;
    const char *header;            /* NULL once it is written */
    int64_t next;                  /* the first line that is in no range yet */
    range *ranges[LPS_MOST_SLOTS]; /* by slot; each is allocated at its first use */
} section;

static void format_range(void *data, int slot)
{
    const section *self = data;
    range *job = self->ranges[slot];
    self->write(&job->text, self->data, job->begin, job->end);
}

static int64_t work_between(const section *self, int64_t begin, int64_t end)
{
    int64_t entries = self->offsets ? self->offsets[end] - self->offsets[begin] : 0;
    return (end - begin) + entries;
}

static int64_t end_of_range(const section *self, int64_t begin)
{
    int64_t end = begin + 1;
    while (end < self->count && work_between(self, begin, end) < RANGE_WORK) end++;
    return end;
}

/* False when memory is out. */
static bool submit_range(section *self, lps_thread_pool *pool)
{
    const int slot = lps_next_slot(pool);
    if (!self->ranges[slot]) {
        self->ranges[slot] = malloc(sizeof(range));
        if (!self->ranges[slot]) return false;
        if (!lps_open_memory(&self->ranges[slot]->text)) return false;
    }
    range *job = self->ranges[slot];
    job->begin = self->next;
    job->end = end_of_range(self, job->begin);
    self->next = job->end;
    lps_submit_job(pool);
    return true;
}

/* Waits for the oldest range in the queue, and writes it. */
static void put_oldest_range(lps_output *output, section *self, lps_thread_pool *pool)
{
    range *job = self->ranges[lps_collect_job(pool)];
    bool has_text = job->text.next > job->text.buffer;
    if (self->header && has_text) {
        lps_put(output, self->header);
        self->header = NULL;
    }
    if (self->offsets) output->progress = (double)job->end / (double)self->count;
    lps_put_collected(output, &job->text);
}

static void put_ranges(lps_output *output, section *self)
{
    lps_thread_pool pool;
    int threads = output->threads > 0 ? output->threads : lps_default_threads();
    lps_start_pool(&pool, threads, format_range, self);

    /* Filling the queue comes before writing, so that the helpers always have work. */
    while (output->status == LPSCALE_OK) {
        int64_t queued = lps_jobs_queued(&pool);
        if (self->next < self->count && queued < pool.slots) {
            if (!submit_range(self, &pool)) output->status = LPS_NO_MEMORY(output->target.context);
        } else if (queued > 0) {
            put_oldest_range(output, self, &pool);
        } else {
            break;
        }
    }

    lps_stop_pool(&pool);
    for (int slot = 0; slot < pool.slots; slot++) {
        if (!self->ranges[slot]) continue;
        lps_close_output(&self->ranges[slot]->text);
        free(self->ranges[slot]);
    }
}

void lps_put_lines(lps_output *output, int64_t count, const int64_t *offsets,
                   lps_range_writer *write, const void *data)
{
    section self = {.write = write, .data = data, .count = count, .offsets = offsets};
    if (work_between(&self, 0, count) <= RANGE_WORK)
        write(output, data, 0, count);
    else
        put_ranges(output, &self);
}

bool lps_put_section(lps_output *output, const char *header, int64_t count, lps_range_writer *write,
                     const void *data)
{
    section self = {.write = write, .data = data, .count = count, .header = header};
    put_ranges(output, &self);
    return !self.header;
}
