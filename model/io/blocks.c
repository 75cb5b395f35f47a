#include "blocks.h"

#include <errno.h>
#include <stdlib.h>

/* A chunk stays in the cache while it is parsed. From UTF-16, text grows by half at most. */
enum { CHUNK_SIZE = 1 << 17, WIDE_SIZE = CHUNK_SIZE / 2 };

/* Fuzzing needs many seams between blocks in a small file. */
#ifndef LPS_BLOCK_SIZE
#define LPS_BLOCK_SIZE (1 << 20)
#endif

static lpscale_status make_room(lps_text *text, lps_block *block, int64_t more)
{
    int64_t needed = block->length + more + LPS_LINE_SLACK + 1;
    return lps_reserve(&block->text, &block->capacity, needed, 1)
               ? LPSCALE_OK
               : LPS_NO_MEMORY(text->source.context);
}

static lpscale_status read_wide(lps_text *text, char *to, size_t *count)
{
    size_t got, room = CHUNK_SIZE;
    LPS_TRY(lps_read_source(&text->source, text->wide + text->wide_count,
                            WIDE_SIZE - text->wide_count, &got));
    text->wide_count += got;
    text->is_drained = text->wide_count < WIDE_SIZE;
    char *from = text->wide;
    bool stopped = iconv(text->converter, &from, &text->wide_count, &to, &room) == (size_t)-1;
    if (stopped && (errno != EINVAL || text->is_drained))
        return LPS_FAIL(text->source.context, LPSCALE_ERROR_FILE, "%s: the UTF-16 text is broken",
                        text->source.path);
    memmove(text->wide, from, text->wide_count);
    *count = CHUNK_SIZE - room;
    return LPSCALE_OK;
}

/* Text ends at a NUL byte. */
static lpscale_status add_chunk(lps_text *text, lps_block *block)
{
    size_t count;
    LPS_TRY(make_room(text, block, CHUNK_SIZE));
    char *start = block->text + block->length;
    if (text->converter) {
        LPS_TRY(read_wide(text, start, &count));
    } else {
        LPS_TRY(lps_read_source(&text->source, start, CHUNK_SIZE, &count));
        text->is_drained = count < CHUNK_SIZE;
    }
    memset(start + count, 0, LPS_LINE_SLACK);
    size_t text_count = strlen(start);
    text->has_nul = text_count < count;
    block->length += (int64_t)text_count;
    return LPSCALE_OK;
}

/* Moves the bytes from `start` on to the end of another block. */
static lpscale_status move_tail(lps_text *text, lps_block *from, int64_t start, lps_block *to)
{
    int64_t count = from->length - start;
    LPS_TRY(make_room(text, to, count));
    if (count) memcpy(to->text + to->length, from->text + start, (size_t)count);
    to->length += count;
    memset(to->text + to->length, 0, LPS_LINE_SLACK);
    from->length = start;
    return LPSCALE_OK;
}

/* Past the last line end, or the first beyond the size of a block; 0 if there is none
 * from `seen`. */
static int64_t find_seam(const lps_text *text, const lps_block *block, int64_t seen)
{
    const char *first = memchr(block->text + seen, text->newline, (size_t)(block->length - seen));
    if (!first) return 0;
    int64_t seam = block->length < LPS_BLOCK_SIZE ? block->length : LPS_BLOCK_SIZE;
    if (seam <= first - block->text) return first - block->text + 1;
    while (block->text[seam - 1] != text->newline) seam--;
    return seam;
}

lpscale_status lps_read_block(lps_text *text, lps_block *block)
{
    block->length = 0;
    block->lacks_newline = false;
    LPS_TRY(move_tail(text, &text->rest, 0, block));
    for (int64_t seen = 0, seam;;) {
        if ((seam = find_seam(text, block, seen))) return move_tail(text, block, seam, &text->rest);
        if (text->is_drained || text->has_nul || block->length > LPS_MAX_LINE) break;
        seen = block->length;
        LPS_TRY(add_chunk(text, block));
    }
    text->state = text->has_nul ? LPS_NUL_BYTE : text->is_drained ? LPS_END_OF_TEXT : LPS_LONG_LINE;
    block->lacks_newline = text->state == LPS_END_OF_TEXT && block->length > 0;
    if (block->lacks_newline)
        block->text[block->length++] = text->newline;
    else
        block->length = 0;
    return LPSCALE_OK;
}

static void stop_converting(lps_text *text)
{
    if (text->converter) iconv_close(text->converter);
    free(text->wide);
    text->converter = NULL;
    text->wide = NULL;
    text->wide_count = 0;
}

static lpscale_status read_first_chunk(lps_text *text)
{
    lps_rewind_source(&text->source);
    text->state = LPS_MORE_TEXT;
    text->rest.length = 0;
    return add_chunk(text, &text->rest);
}

static lpscale_status restart_as_utf16(lps_text *text, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return lps_system_failure(text->source.context, text->source.path, "convert UTF-16");
    text->converter = converter;
    text->wide = malloc(WIDE_SIZE);
    return text->wide ? read_first_chunk(text) : LPS_NO_MEMORY(text->source.context);
}

lpscale_status lps_start_text(lps_text *text)
{
    lps_block *first = &text->rest;
    stop_converting(text);
    LPS_TRY(read_first_chunk(text));
    if (memcmp(first->text, "\xff\xfe", 2) == 0)
        LPS_TRY(restart_as_utf16(text, "UTF-16LE"));
    else if (memcmp(first->text, "\xfe\xff", 2) == 0)
        LPS_TRY(restart_as_utf16(text, "UTF-16BE"));
    if (memcmp(first->text, "\xef\xbb\xbf", 3) == 0)
        memmove(first->text, first->text + 3, (size_t)(first->length -= 3) + 1);
    const char *end = strpbrk(first->text, "\r\n");
    text->newline = end && end[1] && !strchr(first->text, '\n') ? '\r' : '\n';
    return LPSCALE_OK;
}

lpscale_status lps_check_rest(lps_text *text, int64_t most_bytes)
{
    text->rest.length = 0;
    LPS_TRY(make_room(text, &text->rest, CHUNK_SIZE));
    for (size_t count = CHUNK_SIZE; text->source.codec && count == CHUNK_SIZE && most_bytes > 0;
         most_bytes -= CHUNK_SIZE)
        LPS_TRY(lps_read_source(&text->source, text->rest.text, CHUNK_SIZE, &count));
    return LPSCALE_OK;
}

void lps_close_text(lps_text *text)
{
    stop_converting(text);
    lps_close_source(&text->source);
    free(text->rest.text);
}
