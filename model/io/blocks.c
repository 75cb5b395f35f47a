#include "blocks.h"

#include <errno.h>
#include <stdlib.h>

/* The source is read in chunks of a size that stays in the cache while it is parsed. Text grows by
 * half at most from UTF-16 to UTF-8, so half a chunk of that always fits. */
enum { CHUNK_SIZE = 1 << 17, UTF16_SIZE = CHUNK_SIZE / 2 };

/* Fuzzing needs many seams between blocks in a small file. */
#ifndef LPS_BLOCK_SIZE
#define LPS_BLOCK_SIZE (1 << 20)
#endif

/* With room for the slack, and for a line end that may have to be added. */
static lpscale_status make_room(lps_text *text, lps_block *block, int64_t more)
{
    int64_t needed = block->length + more + LPS_LINE_SLACK + 1;
    if (!lps_reserve(&block->text, &block->capacity, needed, 1))
        return LPS_NO_MEMORY(text->source.context);
    return LPSCALE_OK;
}

/* Gives at most a chunk of UTF-8. */
static lpscale_status read_utf16(lps_text *text, char *to, size_t *count)
{
    size_t got;
    LPS_TRY(lps_read_source(&text->source, text->utf16 + text->utf16_count,
                            UTF16_SIZE - text->utf16_count, &got));
    text->utf16_count += got;
    text->is_drained = text->utf16_count < UTF16_SIZE;

    /* EINVAL means that the bytes end inside a character, whose start then waits for the rest. */
    char *from = text->utf16;
    size_t room = CHUNK_SIZE;
    bool has_stopped = iconv(text->converter, &from, &text->utf16_count, &to, &room) == (size_t)-1;
    if (has_stopped && (errno != EINVAL || text->is_drained))
        return LPS_FAIL(text->source.context, LPSCALE_ERROR_FILE, "%s: the UTF-16 text is broken",
                        text->source.path);
    memmove(text->utf16, from, text->utf16_count);
    *count = CHUNK_SIZE - room;
    return LPSCALE_OK;
}

static lpscale_status add_chunk(lps_text *text, lps_block *block)
{
    LPS_TRY(make_room(text, block, CHUNK_SIZE));
    char *start = block->text + block->length;
    size_t count;
    if (text->converter) {
        LPS_TRY(read_utf16(text, start, &count));
    } else {
        LPS_TRY(lps_read_source(&text->source, start, CHUNK_SIZE, &count));
        text->is_drained = count < CHUNK_SIZE;
    }

    /* Text ends at a NUL byte. The slack supplies one if the chunk has none. */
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

/* The seam is where a block is cut: past the last line end within LPS_BLOCK_SIZE, or else past the
 * first one of all; 0 if there is none. The first `searched` bytes are known to have none. */
static int64_t find_seam(const lps_text *text, const lps_block *block, int64_t searched)
{
    const char *first_end =
        memchr(block->text + searched, text->newline, (size_t)(block->length - searched));
    if (!first_end) return 0;
    int64_t first_seam = first_end - block->text + 1;
    int64_t seam = block->length < LPS_BLOCK_SIZE ? block->length : LPS_BLOCK_SIZE;
    if (seam < first_seam) return first_seam;
    while (block->text[seam - 1] != text->newline) seam--;
    return seam;
}

/* For a block that has no line end yet. */
static lps_text_state state_of(const lps_text *text, const lps_block *block)
{
    if (text->has_nul) return LPS_NUL_BYTE;
    if (text->is_drained) return LPS_END_OF_TEXT;
    if (block->length > LPS_MAX_LINE) return LPS_LONG_LINE;
    return LPS_MORE_TEXT;
}

lpscale_status lps_read_block(lps_text *text, lps_block *block)
{
    block->length = 0;
    block->lacks_newline = false;
    LPS_TRY(move_tail(text, &text->rest, 0, block));

    /* Read until there is a whole line. What follows the seam is kept for the next block. */
    int64_t searched = 0;
    for (;;) {
        int64_t seam = find_seam(text, block, searched);
        if (seam > 0) return move_tail(text, block, seam, &text->rest);
        text->state = state_of(text, block);
        if (text->state != LPS_MORE_TEXT) break;
        searched = block->length;
        LPS_TRY(add_chunk(text, block));
    }

    /* What is left has no line end. It counts as a line only at the end of the file. */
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
    free(text->utf16);
    text->converter = NULL;
    text->utf16 = NULL;
    text->utf16_count = 0;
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
    text->utf16 = malloc(UTF16_SIZE);
    if (!text->utf16) return LPS_NO_MEMORY(text->source.context);
    return read_first_chunk(text);
}

/* The slack makes this safe for a text that is shorter than the mark. */
static bool starts_with(const lps_block *block, const char *mark)
{
    return memcmp(block->text, mark, strlen(mark)) == 0;
}

/* Lines end in '\r' alone only if the first chunk has no '\n', and goes on after its first '\r'. */
static char newline_of(const char *first_chunk)
{
    if (strchr(first_chunk, '\n')) return '\n';
    const char *first_return = strchr(first_chunk, '\r');
    return first_return && first_return[1] != '\0' ? '\r' : '\n';
}

lpscale_status lps_start_text(lps_text *text)
{
    lps_block *first = &text->rest;
    stop_converting(text);
    LPS_TRY(read_first_chunk(text));

    /* A byte order mark tells the encoding. Converting turns UTF-16's mark into UTF-8's. */
    if (starts_with(first, "\xff\xfe"))
        LPS_TRY(restart_as_utf16(text, "UTF-16LE"));
    else if (starts_with(first, "\xfe\xff"))
        LPS_TRY(restart_as_utf16(text, "UTF-16BE"));
    const char *utf8_mark = "\xef\xbb\xbf";
    if (starts_with(first, utf8_mark)) {
        first->length -= (int64_t)strlen(utf8_mark);
        memmove(first->text, first->text + strlen(utf8_mark), (size_t)first->length + 1);
    }

    text->newline = newline_of(first->text);
    return LPSCALE_OK;
}

lpscale_status lps_check_rest(lps_text *text, int64_t most_bytes)
{
    text->rest.length = 0;
    LPS_TRY(make_room(text, &text->rest, CHUNK_SIZE));
    if (!text->source.codec) return LPSCALE_OK;
    for (int64_t left = most_bytes; left > 0; left -= CHUNK_SIZE) {
        size_t count;
        LPS_TRY(lps_read_source(&text->source, text->rest.text, CHUNK_SIZE, &count));
        if (count < CHUNK_SIZE) break;
    }
    return LPSCALE_OK;
}

void lps_close_text(lps_text *text)
{
    stop_converting(text);
    lps_close_source(&text->source);
    free(text->rest.text);
}
