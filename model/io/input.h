/* A text file read line by line. lps_read_file calls a format's reader, which pulls its lines with
 * lps_next_line through these layers:
 *
 *   source.c  reads the bytes of a file or a pipe, and unpacks them with codec.c
 *   blocks.c  turns them into UTF-8, and cuts that into blocks of whole lines
 *   input.c   hands out the lines in order, while helper threads parse blocks further on
 *
 * The reader converts numbers with fields.h, and reports errors and warnings with diagnostics.h.
 * That header also defines lps_input. The way out is in output.h. */
#ifndef LPS_INPUT_H
#define LPS_INPUT_H

#include "blanks.h"
#include "fields.h"

/* Opens the file, calls `read`, and if that succeeds checks the rest of a compressed stream and
 * issues the warnings. */
lpscale_status lps_read_file(lpscale_context *context, const char *path, int threads,
                             lpscale_status (*read)(lps_input *input, void *data), void *data);

/* Goes back to the first line and forgets the warnings. */
lpscale_status lps_rewind(lps_input *input);

/* For lps_next_line. */
bool lps_next_block(lps_input *input);

/* Takes a line off the front of text that ends in `newline`. The \r of a \r\n is left out too. */
static inline lps_span lps_take_line(const char **next, const char *end, char newline)
{
    const char *start = *next;
    const char *stop = memchr(start, newline, (size_t)(end - start));
    *next = stop + 1;
    if (stop > start && stop[-1] == '\r') stop--;
    return (lps_span){start, (size_t)(stop - start)};
}

/* The line, without its end, is valid until the next call. On false, see `input->status`. */
static inline bool lps_next_line(lps_input *input, lps_span *line)
{
    if (input->next == input->end && !lps_next_block(input)) return false;
    *line = lps_take_line(&input->next, input->end, input->text.newline);
    input->line++;
    if (input->clears_blanks) lps_clear_blanks_in_line(input, *line);
    return true;
}

/* The next line that is not blank, trimmed. */
static inline bool lps_next_full_line(lps_input *input, lps_span *line)
{
    while (lps_next_line(input, line)) {
        *line = lps_trim(*line);
        if (line->length > 0) return true;
    }
    *line = (lps_span){"", 0};
    return false;
}

/* ---- Parsing in parallel --------------------------------------------------------------------- */

/* A digest is a piece of a line that was parsed ahead of time: an item of `size` bytes, which
 * starts with a pointer to its text. Helper threads run the digester on lines further on, and it
 * may leave digests. It leaves none for what is odd or wrong. The reader still takes every line in
 * order, and uses a digest where there is one, so results and errors do not depend on the threads.
 *
 * What the digester looks at must not change until this is called again. A digester of NULL stops
 * it. */
void lps_set_digester(lps_input *input, lps_digester *digester, const void *data, size_t size);

/* For a digester: room for one more, or NULL when memory is out, which only loses time. */
static inline void *lps_add_digest(lps_digests *digests, size_t size)
{
    int64_t needed = digests->count + (int64_t)size;
    if (needed > digests->capacity && !lps_reserve(&digests->items, &digests->capacity, needed, 1))
        return NULL;
    char *digest = digests->items + digests->count;
    digests->count = needed;
    return digest;
}

/* For the reader: the digest of text in the current line, or NULL if there is none. It must ask in
 * the order of the text, since earlier digests are passed over for good. */
static inline const void *lps_digest_of(lps_input *input, const char *text)
{
    for (; input->digest != input->digests_end; input->digest += input->digest_size) {
        const char *start = *(const char *const *)(const void *)input->digest;
        if (start >= text) return start == text ? input->digest : NULL;
    }
    return NULL;
}

#endif
