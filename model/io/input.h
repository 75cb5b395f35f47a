/* A text file read line by line. */
#ifndef LPS_INPUT_H
#define LPS_INPUT_H

#include "fields.h"

/* Opens the file, calls `read`, and if that succeeds checks the rest of a compressed stream and
 * issues the warnings. */
lpscale_status lps_read_file(lpscale_context *context, const char *path,
                             lpscale_status (*read)(lps_input *input, void *data), void *data);

/* Goes back to the first line and forgets the warnings. */
lpscale_status lps_rewind(lps_input *input);

bool lps_refill_and_read_line(lps_input *input, lps_span *line);

/* The line, without its end, is valid until the next call. On false, see `input->status`. */
static inline bool lps_next_line(lps_input *input, lps_span *line)
{
    const char *start = input->buffer + input->next;
    const char *end = memchr(start, input->newline, input->filled - input->next);
    if (!end) return lps_refill_and_read_line(input, line);
    input->next += (size_t)(end - start) + 1;
    input->line++;
    *line = (lps_span){start, (size_t)(end - start) - (end > start && end[-1] == '\r')};
    return true;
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
