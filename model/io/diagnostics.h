/* The place that has been reached in an input, and errors and warnings that name it. */
#ifndef LPS_DIAGNOSTICS_H
#define LPS_DIAGNOSTICS_H

#include "blocks.h"
#include "platform/thread_pool.h"

enum { LPS_NOTE_KINDS = 24, LPS_NOTE_SIZE = 768 };

/* A note is a warning that waits until the whole file is read. This is the first of its kind. */
typedef struct {
    const char *format; /* tells the kinds apart */
    int64_t line, count;
    char text[LPS_NOTE_SIZE];
} lps_note_entry;

/* What helper threads worked out ahead about the lines of a block; see input.h. */
typedef struct {
    char *items;
    int64_t count, capacity; /* in bytes */
} lps_digests;

typedef void lps_digester(const void *data, lps_span line, lps_digests *digests);

typedef struct {
    lpscale_context *context;
    lps_text text;
    int64_t line;          /* the number of the line last read */
    lpscale_status status; /* why lps_next_line gave no line; LPSCALE_OK at the end of the file */
    bool lacks_newline;    /* the file ends without one, in the current block */

    bool clears_blanks;  /* whether lps_next_line makes Unicode's blanks plain; see blanks.h */
    unsigned blank_code; /* the code point of the last one that was made plain */
    int64_t blank_line;  /* and its line; 0 for none */

    /* What is left of the current block, and of its digests. */
    const char *next, *end;
    const char *digest, *digests_end;

    /* Reading ahead. Each job of the pool is to digest the block in one slot. */
    size_t digest_size;
    lps_digester *digester;
    const void *digester_data;
    lps_thread_pool pool;
    lpscale_status status_ahead; /* a failure that lies beyond the blocks in the queue */
    struct {
        lps_block block;
        lps_digests digests;
    } slots[LPS_MOST_SLOTS];

    lps_note_entry notes[LPS_NOTE_KINDS];
    int note_count;
} lps_input;

/* Sets the message to "PATH:LINE: cause". */
void lps_say_here(lps_input *input, const char *format, ...) LPS_PRINTF(2);
/* The same, as the status for a file that is wrong, and for one that lpscale does not support. */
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

/* Hands the warnings to the context's callback. */
void lps_issue_notes(const lps_input *input);

#endif
