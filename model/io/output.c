#include "output.h"
#include "core/memory.h"

#include <stdarg.h>
#include <stdlib.h>

static bool allocate_buffers(lps_output *output)
{
    output->next = output->buffer = malloc(LPS_OUTPUT_SIZE);
    output->end = output->buffer ? output->buffer + LPS_OUTPUT_SIZE : NULL;
    output->recalled = calloc(1 << LPS_RECALL_BITS, sizeof *output->recalled);
    return output->buffer && output->recalled;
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
    if (codec) output->packed = malloc(LPS_OUTPUT_SIZE);
    if (!allocate_buffers(output) ||
        (codec && (!output->packed || !lps_start_coder(&output->coder, codec, true))))
        return LPS_NO_MEMORY(context);
    return LPSCALE_OK;
}

static lpscale_status write_buffer(lps_output *output, const lps_output *from, bool is_last)
{
    lpscale_context *context = output->target.context;
    lps_transfer transfer = {
        .in = from->buffer, .in_left = (size_t)(from->next - from->buffer), .is_last = is_last};
    LPS_TRY(lps_progress(context, "write", output->progress));
    if (!output->packed) return lps_write_target(&output->target, transfer.in, transfer.in_left);
    for (lps_codec_result result = LPS_CODEC_MORE;
         is_last ? result != LPS_CODEC_END : transfer.in_left > 0;) {
        transfer.out = output->packed;
        transfer.out_left = LPS_OUTPUT_SIZE;
        result = lps_step_coder(&output->coder, &transfer);
        if (result != LPS_CODEC_MORE && result != LPS_CODEC_END) return LPS_NO_MEMORY(context);
        LPS_TRY(
            lps_write_target(&output->target, output->packed, LPS_OUTPUT_SIZE - transfer.out_left));
    }
    return LPSCALE_OK;
}

static bool grow(lps_output *output)
{
    int64_t used = output->next - output->buffer, capacity = 2 * (output->end - output->buffer);
    if (!lps_resize(&output->buffer, capacity, 1)) return false;
    output->next = output->buffer + used;
    output->end = output->buffer + capacity;
    return true;
}

void lps_flush(lps_output *output)
{
    if (!output->target.context && grow(output)) return;
    if (output->status == LPSCALE_OK)
        output->status =
            output->target.context ? write_buffer(output, output, false) : LPSCALE_ERROR_MEMORY;
    output->next = output->buffer;
}

void lps_put_collected(lps_output *output, lps_output *memory)
{
    lps_span text = {memory->buffer, (size_t)(memory->next - memory->buffer)};
    if (output->status == LPSCALE_OK && memory->status != LPSCALE_OK)
        output->status = LPS_NO_MEMORY(output->target.context);
    if (text.length < LPS_OUTPUT_SIZE / 4 || text.length > INT_MAX / 2) {
        lps_put_span(output, text);
    } else {
        if (output->next > output->buffer) lps_flush(output);
        if (output->status == LPSCALE_OK) output->status = write_buffer(output, memory, false);
    }
    memory->next = memory->buffer;
}

void lps_put_long(lps_output *output, lps_span text)
{
    for (size_t size; text.length > 0; text = lps_span_from(text, size)) {
        size = text.length < LPS_OUTPUT_SIZE ? text.length : LPS_OUTPUT_SIZE;
        memcpy(lps_room(output, size), text.start, size);
        output->next += size;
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
    lps_put_padded(output, (lps_span){text, (size_t)(lps_format_number(text, value) - text)},
                   width);
}

void lps_print(lps_output *output, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    for (lps_span rest = lps_span_of(format);; rest = lps_span_from(rest, 1)) {
        lps_put_span(output, lps_cut(&rest, '%'));
        if (!rest.start) break;
        if (rest.start[0] == 's') lps_put(output, va_arg(arguments, const char *));
        if (rest.start[0] == 'g') lps_put_number(output, va_arg(arguments, double));
        if (rest.start[0] == 'd') lps_put_count(output, va_arg(arguments, int64_t));
    }
    va_end(arguments);
}

lpscale_status lps_seal_output(lps_output *output)
{
    LPS_TRY(output->status);
    LPS_TRY(write_buffer(output, output, true));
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
