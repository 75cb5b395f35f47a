/* Unicode's blanks, such as the no-break space that a word processor or a web page leaves. */
#ifndef LPS_LP_BLANKS_H
#define LPS_LP_BLANKS_H

#include "core/text.h"

/* Overwrites each with plain blanks. Returns the code point of the last, or 0 if there is none. */
unsigned lps_make_blanks_plain(char *text, size_t length);

static inline bool lps_is_ascii(lps_span text)
{
    unsigned char all = 0;
    for (size_t k = 0; k < text.length; k++) all |= (unsigned char)text.start[k];
    return all < 0x80;
}

#endif
