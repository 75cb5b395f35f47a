/* Unicode's blanks, such as the no-break space that a word processor or a web page leaves. */
#ifndef LPS_BLANKS_H
#define LPS_BLANKS_H

#include "diagnostics.h"

/* Overwrites each with plain blanks. Returns the code point of the last, or 0 if there is none. */
unsigned lps_make_blanks_plain(char *text, size_t length);

/* The same for a part of the current line, in the input's own buffer. The input remembers the line,
 * since a user cannot see such a blank in the line that an error points to. */
unsigned lps_clear_blanks(lps_input *input, lps_span text);

/* As that, with a warning. */
void lps_clear_blanks_in_line(lps_input *input, lps_span line);

/* Names the blank in the message of a format error on its line, unless that is done already. */
void lps_blame_blank(lps_input *input, lpscale_status status);

bool lps_has_unicode_blank(lps_span text);

static inline bool lps_is_ascii(lps_span text)
{
    unsigned char bits_seen = 0;
    for (size_t k = 0; k < text.length; k++) bits_seen |= (unsigned char)text.start[k];
    return bits_seen < 0x80;
}

#endif
