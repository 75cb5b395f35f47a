/* A text file read line by line, with errors and warnings that name the place. */
#ifndef LPS_INPUT_H
#define LPS_INPUT_H

#include "numbers.h"
#include "source.h"

#include <iconv.h>

/* LPS_LINE_SLACK bytes past the end of any line may be read. */
enum { LPS_MAX_LINE = 1 << 28, LPS_LINE_SLACK = 64, LPS_NOTE_KINDS = 24, LPS_NOTE_SIZE = 768 };

/* The first warning of a kind. */
typedef struct {
    const char *format; /* tells the kinds apart */
    int64_t line, count;
    char text[LPS_NOTE_SIZE];
} lps_note_entry;

typedef struct {
    lpscale_context *context;
    lps_source source;
    int64_t line;          /* the number of the line last read */
    lpscale_status status; /* why lps_next_line gave no line; LPSCALE_OK at the end of the file */
    char *buffer;
    size_t capacity, next, filled;
    bool at_end, has_nul, lacks_newline;
    char newline;
    iconv_t converter; /* NULL unless the file is UTF-16 */
    char *wide;
    size_t wide_count;
    lps_note_entry notes[LPS_NOTE_KINDS];
    int note_count;
} lps_input;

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

/* Sets the message to "PATH:LINE: cause". */
void lps_say_here(lps_input *input, const char *format, ...) LPS_PRINTF(2);
#define LPS_BAD(input, ...) (lps_say_here(input, __VA_ARGS__), LPSCALE_ERROR_FORMAT)
#define LPS_REFUSE(input, ...) (lps_say_here(input, __VA_ARGS__), LPSCALE_ERROR_UNSUPPORTED)

/* Puts the place before the message of a call that failed, and passes its status on. */
lpscale_status lps_add_place(lps_input *input, lpscale_status status);
static inline lpscale_status lps_here(lps_input *input, lpscale_status status)
{
    return status == LPSCALE_OK ? status : lps_add_place(input, status);
}

/* A warning. Each format is reported once, for its first line and with a count. */
void lps_note(lps_input *input, const char *format, ...) LPS_PRINTF(2);
void lps_note_at(lps_input *input, int64_t line, const char *format, ...) LPS_PRINTF(3);

/* Any number but NaN; a finite one; and a bound, which is infinite from 1e20. */
lpscale_status lps_read_number(lps_input *input, lps_span text, double *value);
lpscale_status lps_read_finite(lps_input *input, lps_span text, double *value);
lpscale_status lps_read_limit(lps_input *input, lps_span text, double *value);

#endif
