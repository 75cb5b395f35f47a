/* Unicode's blanks, such as the no-break space that a word processor or a web page leaves. */
#ifndef LPS_BLANKS_H
#define LPS_BLANKS_H

#include "model/io/diagnostics.h"

/* Overwrites each with plain blanks. Returns the code point of the last, or 0 if there is none. */
unsigned lps_make_blanks_plain(char *text, size_t length);

/* Where one was last met, since it cannot be seen in the line that an error points to. */
typedef struct {
    unsigned code;
    int64_t line;
} lps_unicode_blank;

/* Names the blank in the message of a format error on its line. */
void lps_blame_blank(lps_input *input, lpscale_status status, lps_unicode_blank blank);

static inline bool lps_is_ascii(lps_span text)
{
    unsigned char all = 0;
    for (size_t k = 0; k < text.length; k++) all |= (unsigned char)text.start[k];
    return all < 0x80;
}

#endif
