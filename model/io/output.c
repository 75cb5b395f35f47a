#include "output.h"
#include "core/memory.h"

#include <stdarg.h>
#include <stdlib.h>

/* ---- Opening --------------------------------------------------------------------------------- */

static bool allocate_buffers(lps_output *output)
{
    output->buffer = malloc(LPS_OUTPUT_SIZE);
    if (!output->buffer) return false;
    output->next = output->buffer;
    output->end = output->buffer + LPS_OUTPUT_SIZE;
    output->recalled = calloc(1 << LPS_RECALL_BITS, sizeof *output->recalled);
    return output->recalled != NULL;
}

bool lps_open_memory(lps_output *output)
{
    *output = (lps_output){.target.descriptor = -1};
    return allocate_buffers(output);
}

lpscale_status lps_open_output(lps_output *output, lpscale_context *context, const char *path)
{
    *output = (lps_output){.progress = -1};
    LPS_TRY(lps_open_target(&output->target, context, path));
    lps_span name = lps_span_of(path);
    const lps_codec *codec = lps_codec_by_extension(&name);
    if (codec && !codec->open)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED, "%s: this lpscale was built without %s",
                        path, codec->name);
    if (!allocate_buffers(output)) return LPS_NO_MEMORY(context);
    if (!codec) return LPSCALE_OK;

    output->packed = malloc(LPS_OUTPUT_SIZE);
    if (!output->packed) return LPS_NO_MEMORY(context);
    if (!lps_start_coder(&output->coder, codec, true)) return LPS_NO_MEMORY(context);
    return LPSCALE_OK;
}

/* ---- Emptying the buffer --------------------------------------------------------------------- */

static lps_span buffered_text(const lps_output *output)
{
    return (lps_span){output->buffer, (size_t)(output->next - output->buffer)};
}

/* Writes text to the target at once, compressed if that is wanted. */
static lpscale_status write_text(lps_output *output, lps_span text, bool is_last)
{
    lpscale_context *context = output->target.context;
    LPS_TRY(lps_progress(context, "write", output->progress));
    if (!output->packed) return lps_write_target(&output->target, text.start, text.length);

    /* The coder must take all of the text, and after the last text it must end its stream too. */
    lps_transfer transfer = {.in = text.start, .in_left = text.length, .is_last = is_last};
    while (transfer.in_left > 0 || is_last) {
        transfer.out = output->packed;
        transfer.out_left = LPS_OUTPUT_SIZE;
        lps_codec_result result = lps_step_coder(&output->coder, &transfer);
        if (result != LPS_CODEC_MORE && result != LPS_CODEC_END) return LPS_NO_MEMORY(context);
        size_t packed_count = LPS_OUTPUT_SIZE - transfer.out_left;
        LPS_TRY(lps_write_target(&output->target, output->packed, packed_count));
        if (result == LPS_CODEC_END) break;
    }
    return LPSCALE_OK;
}

static bool grow(lps_output *output)
{
    int64_t used = output->next - output->buffer;
    int64_t capacity = 2 * (output->end - output->buffer);
    if (!lps_resize(&output->buffer, capacity, 1)) return false;
    output->next = output->buffer + used;
    output->end = output->buffer + capacity;
    return true;
}

void lps_flush(lps_output *output)
{
    bool collects_in_memory = !output->target.context;
    if (collects_in_memory) {
        if (grow(output)) return;
        output->status = LPSCALE_ERROR_MEMORY;
    } else if (output->status == LPSCALE_OK) {
        output->status = write_text(output, buffered_text(output), false);
    }

    /* After a failure the text is dropped, so that the writer always has room to go on. */
    output->next = output->buffer;
}

/* ---- Putting text ---------------------------------------------------------------------------- */

void lps_put_collected(lps_output *output, lps_output *memory)
{
    if (output->status == LPSCALE_OK && memory->status != LPSCALE_OK)
        output->status = LPS_NO_MEMORY(output->target.context);

    /* A long text is not copied, unless it is more than a codec takes in one step. */
    lps_span text = buffered_text(memory);
    bool bypasses_buffer = text.length >= LPS_OUTPUT_SIZE / 4 && text.length <= INT_MAX / 2;
    if (bypasses_buffer) {
        if (output->next > output->buffer) lps_flush(output);
        if (output->status == LPSCALE_OK) output->status = write_text(output, text, false);
    } else {
        lps_put_span(output, text);
    }
    memory->next = memory->buffer;
}

void lps_put_long(lps_output *output, lps_span text)
{
    while (text.length > 0) {
        size_t size = text.length < LPS_OUTPUT_SIZE ? text.length : LPS_OUTPUT_SIZE;
        memcpy(lps_room(output, size), text.start, size);
        output->next += size;
        text = lps_span_from(text, size);
    }
}

void lps_put_padded(lps_output *output, lps_span text, int width)
{
    if (width < 0) lps_put_span(output, text);
    for (size_t used = text.length; used < (size_t)abs(width); used++) lps_put(output, " ");
    if (width >= 0) lps_put_span(output, text);
}

void lps_put_padded_number(lps_output *output, double value, int width)
{
    char text[LPS_NUMBER_SIZE];
    const char *end = lps_format_number(text, value);
    lps_put_padded(output, (lps_span){text, (size_t)(end - text)}, width);
}

void lps_print(lps_output *output, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    lps_span rest = lps_span_of(format);
    for (;;) {
        lps_put_span(output, lps_cut(&rest, '%'));
        if (!rest.start) break;
        char conversion = rest.start[0];
        if (conversion == 's') lps_put(output, va_arg(arguments, const char *));
        if (conversion == 'g') lps_put_number(output, va_arg(arguments, double));
        if (conversion == 'd') lps_put_count(output, va_arg(arguments, int64_t));
        rest = lps_span_from(rest, 1);
    }
    va_end(arguments);
}

/* ---- Closing --------------------------------------------------------------------------------- */

lpscale_status lps_seal_output(lps_output *output)
{
    LPS_TRY(output->status);
    LPS_TRY(write_text(output, buffered_text(output), true));
    return lps_seal_target(&output->target);
}

void lps_close_output(lps_output *output)
{
    lps_close_target(&output->target);
    lps_stop_coder(&output->coder);
    free(output->buffer);
    free(output->recalled);
    free(output->packed);
}

lpscale_status lps_write_file(lpscale_context *context, const char *path,
                              void (*write)(lps_output *output, const void *data), const void *data)
{
    lps_output output;
    lpscale_status status = lps_open_output(&output, context, path);
    if (status == LPSCALE_OK) {
        write(&output, data);
        status = lps_seal_output(&output);
    }
    if (status == LPSCALE_OK) status = lps_commit_target(&output.target);
    lps_close_output(&output);
    return status;
}
