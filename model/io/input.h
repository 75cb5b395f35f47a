/* A text file read line by line. */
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

bool lps_next_block(lps_input *input);

/* Takes a line off the front of text that ends in `newline`. */
static inline lps_span lps_take_line(const char **next, const char *end, char newline)
{
    const char *start = *next, *stop = memchr(start, newline, (size_t)(end - start));
    *next = stop + 1;
    return (lps_span){start, (size_t)(stop - start) - (stop > start && stop[-1] == '\r')};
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

/* Parsing in parallel. Helper threads run the digester on lines further on, and it may leave
 * digests: items of `size` bytes that each start with a pointer to their text. It leaves none for
 * what is odd or wrong. The reader still takes every line in order, and uses a digest where there
 * is one, so results and errors do not depend on the threads. What the digester looks at must not
 * change until this is called again; a digester of NULL stops it. */
void lps_set_digester(lps_input *input, lps_digester *digester, const void *data, size_t size);

/* Room for one more, or NULL when memory is out, which only loses time. */
static inline void *lps_add_digest(lps_digests *digests, size_t size)
{
    if (digests->count + (int64_t)size > digests->capacity &&
        !lps_reserve(&digests->items, &digests->capacity, digests->count + (int64_t)size, 1))
        return NULL;
    digests->count += (int64_t)size;
    return digests->items + digests->count - size;
}

/* For text in the current line, asked for in order. NULL if there is none. */
static inline const void *lps_digest_of(lps_input *input, const char *text)
{
    for (; input->digest != input->digests_end; input->digest += input->digest_size) {
        const char *start = *(const char *const *)(const void *)input->digest;
        if (start >= text) return start == text ? input->digest : NULL;
    }
    return NULL;
}

/* The next line that is not blank, trimmed. */
static inline bool lps_next_full_line(lps_input *input, lps_span *line)
{
    while (lps_next_line(input, line))
        if ((*line = lps_trim(*line)).length) return true;
    *line = (lps_span){"", 0};
    return false;
}

#endif
