#include "parallel_output.h"

#include "backends/cpu/cpu.h"
#include "platform/thread_pool.h"

#include <stdlib.h>

enum { RANGE_WORK = 4096 }; /* lines and entries */

typedef struct {
    int64_t begin, end;
    lps_output text;
} range;

typedef struct {
    lps_range_writer *write;
    const void *data;
    int64_t count;
    const int64_t *offsets;
    const char *header; /* NULL once it is written */
    range *ranges[LPS_MOST_SLOTS];
} section;

static void format_range(void *data, int slot)
{
    const section *self = data;
    range *job = self->ranges[slot];
    self->write(&job->text, self->data, job->begin, job->end);
}

static int64_t end_of_range(const section *self, int64_t begin)
{
    int64_t end = begin + 1;
    while (end < self->count &&
           end - begin + (self->offsets ? self->offsets[end] - self->offsets[begin] : 0) <
               RANGE_WORK)
        end++;
    return end;
}

static bool submit_range(section *self, lps_thread_pool *pool, int64_t *next)
{
    range **job = &self->ranges[lps_next_slot(pool)];
    if (!*job && !((*job = malloc(sizeof **job)) && lps_open_memory(&(*job)->text))) return false;
    (*job)->begin = *next;
    (*job)->end = *next = end_of_range(self, *next);
    lps_submit_job(pool);
    return true;
}

static void put_ranges(lps_output *output, section *self)
{
    lps_thread_pool pool;
    int threads = output->threads > 0 ? output->threads : lps_default_threads();
    lps_start_pool(&pool, threads, format_range, self);
    for (int64_t next = 0;
         output->status == LPSCALE_OK && (next < self->count || lps_jobs_queued(&pool));) {
        if (next < self->count && lps_jobs_queued(&pool) < pool.slots) {
            if (!submit_range(self, &pool, &next))
                output->status = LPS_NO_MEMORY(output->target.context);
            continue;
        }
        range *job = self->ranges[lps_collect_job(&pool)];
        if (self->header && job->text.next > job->text.buffer) {
            lps_put(output, self->header);
            self->header = NULL;
        }
        if (self->offsets) output->progress = (double)job->end / (double)self->count;
        lps_put_collected(output, &job->text);
    }
    lps_stop_pool(&pool);
    for (int slot = 0; slot < pool.slots && self->ranges[slot]; slot++) {
        lps_close_output(&self->ranges[slot]->text);
        free(self->ranges[slot]);
    }
}

void lps_put_lines(lps_output *output, int64_t count, const int64_t *offsets,
                   lps_range_writer *write, const void *data)
{
    if (count + (offsets ? offsets[count] : 0) <= RANGE_WORK)
        write(output, data, 0, count);
    else
        put_ranges(output,
                   &(section){.write = write, .data = data, .count = count, .offsets = offsets});
}

bool lps_put_section(lps_output *output, const char *header, int64_t count, lps_range_writer *write,
                     const void *data)
{
    section self = {.write = write, .data = data, .count = count, .header = header};
    put_ranges(output, &self);
    return !self.header;
}
