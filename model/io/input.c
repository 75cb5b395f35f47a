#include "input.h"

#include "backends/cpu/cpu.h"

#include <stdlib.h>

/* A job of the pool. It works on local copies, which share no cache line with another thread. */
static void digest_block(void *data, int slot)
{
    lps_input *input = data;
    lps_digester *digester = input->digester;
    const void *digester_data = input->digester_data;
    const char newline = input->text.newline;
    const char *next = input->slots[slot].block.text;
    const char *end = next + input->slots[slot].block.length;
    lps_digests digests = input->slots[slot].digests;
    digests.count = 0;
    if (digester) {
        while (next < end) digester(digester_data, lps_take_line(&next, end, newline), &digests);
    }
    input->slots[slot].digests = digests;
}

void lps_set_digester(lps_input *input, lps_digester *digester, const void *data, size_t size)
{
    /* The blocks in the queue stay, but lose what the previous digester made of them. */
    lps_finish_jobs(&input->pool);
    for (int slot = 0; slot < input->pool.slots; slot++) input->slots[slot].digests.count = 0;
    input->digest = NULL;
    input->digests_end = NULL;
    input->digester = digester;
    input->digester_data = data;
    input->digest_size = size;
}

/* Why there is no further block; LPSCALE_OK at the end of the file. */
static lpscale_status explain_end(lps_input *input)
{
    LPS_TRY(input->status_ahead);
    if (input->text.state == LPS_END_OF_TEXT) return LPSCALE_OK;
    input->line++; /* to the line that could not be read */
    if (input->text.state == LPS_LONG_LINE)
        return LPS_REFUSE(input, "this line is longer than the limit of %d bytes", LPS_MAX_LINE);
    return LPS_BAD(
        input, "a NUL byte: this is not a text file, or it is UTF-16 without a byte order mark");
}

/* Fills the queue of blocks. A failure waits until the reader has had the lines before it. */
static void read_ahead(lps_input *input)
{
    lps_thread_pool *pool = &input->pool;
    const bool has_work_for_helpers = input->digester && pool->wanted_helpers;
    const int depth = has_work_for_helpers ? pool->slots : 1;
    if (input->status_ahead != LPSCALE_OK) return;
    while (lps_jobs_queued(pool) < depth && input->text.state == LPS_MORE_TEXT) {
        lps_block *block = &input->slots[lps_next_slot(pool)].block;
        input->status_ahead = lps_read_block(&input->text, block);
        if (input->status_ahead != LPSCALE_OK) return;
        if (block->length > 0) lps_submit_job(pool);
    }
}

bool lps_next_block(lps_input *input)
{
    if (input->status != LPSCALE_OK) return false;
    read_ahead(input);

    /* Unlike a failure, a cancellation does not wait. */
    if (lps_jobs_queued(&input->pool) == 0 || input->status_ahead == LPSCALE_ERROR_CANCELLED) {
        input->status = explain_end(input);
        return false;
    }

    int slot = lps_collect_job(&input->pool);
    const lps_block *block = &input->slots[slot].block;
    const lps_digests *digests = &input->slots[slot].digests;
    input->next = block->text;
    input->end = block->text + block->length;
    input->lacks_newline = block->lacks_newline;
    input->digest = digests->items;
    input->digests_end = digests->count ? digests->items + digests->count : digests->items;
    return true;
}

lpscale_status lps_rewind(lps_input *input)
{
    lps_set_digester(input, NULL, NULL, 0);
    input->pool.collected = input->pool.submitted; /* which empties the queue */
    input->line = 0;
    input->blank_line = 0;
    input->note_count = 0;
    input->next = NULL;
    input->end = NULL;
    input->lacks_newline = false;
    input->status = LPSCALE_OK;
    input->status_ahead = LPSCALE_OK;
    LPS_TRY(lps_start_text(&input->text));
    if (input->text.converter)
        lps_note_at(input, 1, "the file is UTF-16, which solvers do not read; converted to UTF-8");
    return LPSCALE_OK;
}

/* Once the reader has stopped, looks for a fault in the stream beneath the text. That is done after
 * a format error too: garbled text is more likely to be the fault of a corrupt stream than of its
 * author. */
static lpscale_status check_stream(lps_input *input, bool has_format_error)
{
    enum { BYTES_AFTER_ERROR = 1 << 26 };
    if (input->status_ahead == LPSCALE_ERROR_CANCELLED)
        return LPS_FAIL(input->context, LPSCALE_ERROR_CANCELLED, "cancelled during read");
    if (input->status_ahead != LPSCALE_OK) {
        /* Reading ahead has failed. Start over, to meet that failure and its message again. */
        LPS_TRY(lps_start_text(&input->text));
        return lps_check_rest(&input->text, INT64_MAX);
    }
    return lps_check_rest(&input->text, has_format_error ? BYTES_AFTER_ERROR : INT64_MAX);
}

static lpscale_status read_open_file(lps_input *input, lpscale_status (*read)(lps_input *, void *),
                                     void *data)
{
    LPS_TRY(lps_rewind(input));
    lpscale_status status = read(input, data);
    lps_blame_blank(input, status);
    if (status != LPSCALE_OK && status != LPSCALE_ERROR_FORMAT) return status;
    LPS_TRY(check_stream(input, status == LPSCALE_ERROR_FORMAT));
    if (status == LPSCALE_OK) lps_issue_notes(input);
    return status;
}

lpscale_status lps_read_file(lpscale_context *context, const char *path, int threads,
                             lpscale_status (*read)(lps_input *input, void *data), void *data)
{
    lps_input *input = calloc(1, sizeof *input);
    if (!input) return LPS_NO_MEMORY(context);
    input->context = context;
    if (threads <= 0) threads = lps_default_threads();
    lps_start_pool(&input->pool, threads, digest_block, input);

    lpscale_status status = lps_open_source(&input->text.source, context, path);
    if (status == LPSCALE_OK) status = read_open_file(input, read, data);

    lps_stop_pool(&input->pool);
    lps_close_text(&input->text);
    for (int slot = 0; slot < input->pool.slots; slot++) {
        free(input->slots[slot].block.text);
        free(input->slots[slot].digests.items);
    }
    free(input);
    return status;
}
