#include "input.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

/* A chunk stays in the cache while it is parsed. From UTF-16, text grows by half at most. */
enum { CHUNK_SIZE = 1 << 17, WIDE_SIZE = CHUNK_SIZE / 2 };

static lpscale_status read_wide(lps_input *input, size_t *count)
{
    size_t got, room = CHUNK_SIZE;
    LPS_TRY(lps_read_source(&input->source, input->wide + input->wide_count,
                            WIDE_SIZE - input->wide_count, &got));
    input->wide_count += got;
    input->at_end = input->wide_count < WIDE_SIZE;
    char *from = input->wide, *to = input->buffer + input->filled;
    bool stopped = iconv(input->converter, &from, &input->wide_count, &to, &room) == (size_t)-1;
    if (stopped && (errno != EINVAL || input->at_end))
        return LPS_FAIL(input->context, LPSCALE_ERROR_FILE,
                        "%s: the UTF-16 text is broken after line %" PRId64, input->source.path,
                        input->line);
    memmove(input->wide, from, input->wide_count);
    *count = CHUNK_SIZE - room;
    return LPSCALE_OK;
}

/* Text ends at a NUL byte, which is reported when the reader gets there. */
static lpscale_status read_chunk(lps_input *input)
{
    size_t count, needed = input->filled + CHUNK_SIZE + LPS_LINE_SLACK;
    if (needed > input->capacity) {
        size_t capacity = needed + needed / 4;
        if (!lps_resize(&input->buffer, (int64_t)capacity, 1)) return LPS_NO_MEMORY(input->context);
        input->capacity = capacity;
    }
    char *start = input->buffer + input->filled;
    if (input->converter) {
        LPS_TRY(read_wide(input, &count));
    } else {
        LPS_TRY(lps_read_source(&input->source, start, CHUNK_SIZE, &count));
        input->at_end = count < CHUNK_SIZE;
    }
    memset(start + count, 0, LPS_LINE_SLACK);
    size_t text_count = strlen(start);
    input->has_nul = text_count < count;
    input->filled += text_count;
    return LPSCALE_OK;
}

static lpscale_status read_to_newline(lps_input *input)
{
    input->filled -= input->next;
    memmove(input->buffer, input->buffer + input->next, input->filled);
    input->next = 0;
    for (size_t seen = input->filled; !input->at_end && !input->has_nul; seen = input->filled) {
        if (seen > LPS_MAX_LINE) {
            input->line++;
            return LPS_REFUSE(input, "this line is longer than the limit of %d bytes",
                              LPS_MAX_LINE);
        }
        LPS_TRY(read_chunk(input));
        if (memchr(input->buffer + seen, input->newline, input->filled - seen)) return LPSCALE_OK;
    }
    if (input->has_nul) {
        input->line++;
        return LPS_BAD(
            input,
            "a NUL byte: this is not a text file, or it is UTF-16 without a byte order mark");
    }
    if (input->filled > 0) {
        input->buffer[input->filled++] = input->newline;
        input->lacks_newline = true;
    }
    return LPSCALE_OK;
}

bool lps_refill_and_read_line(lps_input *input, lps_span *line)
{
    if (input->status == LPSCALE_OK) input->status = read_to_newline(input);
    if (input->status != LPSCALE_OK || input->filled == 0) return false;
    lps_span rest = {input->buffer, input->filled};
    *line = lps_cut(&rest, input->newline);
    input->next = line->length + 1;
    input->line++;
    line->length -= line->length && line->start[line->length - 1] == '\r';
    return true;
}

static void stop_converting(lps_input *input)
{
    if (input->converter) iconv_close(input->converter);
    free(input->wide);
    input->converter = NULL;
    input->wide = NULL;
    input->wide_count = 0;
}

static lpscale_status restart_as_utf16(lps_input *input, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return lps_system_failure(input->context, input->source.path, "convert UTF-16");
    input->converter = converter;
    input->wide = malloc(WIDE_SIZE);
    if (!input->wide) return LPS_NO_MEMORY(input->context);
    lps_note_at(input, 1, "the file is UTF-16, which solvers do not read; converted to UTF-8");
    lps_rewind_source(&input->source);
    input->filled = 0;
    return read_chunk(input);
}

lpscale_status lps_rewind(lps_input *input)
{
    stop_converting(input);
    lps_rewind_source(&input->source);
    input->line = input->note_count = 0;
    input->next = input->filled = 0;
    input->lacks_newline = false;
    input->status = LPSCALE_OK;
    LPS_TRY(read_chunk(input));
    if (memcmp(input->buffer, "\xff\xfe", 2) == 0)
        LPS_TRY(restart_as_utf16(input, "UTF-16LE"));
    else if (memcmp(input->buffer, "\xfe\xff", 2) == 0)
        LPS_TRY(restart_as_utf16(input, "UTF-16BE"));
    if (memcmp(input->buffer, "\xef\xbb\xbf", 3) == 0) input->next = 3;
    const char *end = strpbrk(input->buffer, "\r\n");
    input->newline = end && end[1] && !memchr(input->buffer, '\n', input->filled) ? '\r' : '\n';
    return LPSCALE_OK;
}

/* The checksum of a compressed file comes after the last line that a reader wants. Garbled text is
 * more likely to be the fault of a corrupt stream than of its author, so this also follows errors.
 */
static lpscale_status check_rest(lps_input *input, int64_t most_chunks)
{
    size_t count = CHUNK_SIZE;
    while (input->source.codec && count == CHUNK_SIZE && most_chunks-- > 0)
        LPS_TRY(lps_read_source(&input->source, input->buffer, CHUNK_SIZE, &count));
    return LPSCALE_OK;
}

static lpscale_status read_open_file(lps_input *input, lpscale_status (*read)(lps_input *, void *),
                                     void *data)
{
    enum { CHUNKS_AFTER_ERROR = 512 };
    LPS_TRY(lps_rewind(input));
    lpscale_status status = read(input, data);
    if (status == LPSCALE_ERROR_FORMAT) LPS_TRY(check_rest(input, CHUNKS_AFTER_ERROR));
    LPS_TRY(status);
    LPS_TRY(check_rest(input, INT64_MAX));
    lps_issue_notes(input);
    return LPSCALE_OK;
}

lpscale_status lps_read_file(lpscale_context *context, const char *path,
                             lpscale_status (*read)(lps_input *input, void *data), void *data)
{
    lps_input *input = calloc(1, sizeof *input);
    if (!input) return LPS_NO_MEMORY(context);
    input->context = context;
    lpscale_status status = lps_open_source(&input->source, context, path);
    if (status == LPSCALE_OK) status = read_open_file(input, read, data);
    stop_converting(input);
    lps_close_source(&input->source);
    free(input->buffer);
    free(input);
    return status;
}
