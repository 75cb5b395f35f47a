/* The place that has been reached in an input, and errors and warnings that name it. */
#ifndef LPS_DIAGNOSTICS_H
#define LPS_DIAGNOSTICS_H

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

void lps_issue_notes(const lps_input *input);

#endif
