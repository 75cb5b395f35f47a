#include "blanks.h"

/* With those that have no width, which are as invisible. */
static bool is_blank(unsigned code)
{
    return code == 0x85 || code == 0xa0 || code == 0x1680 || (code >= 0x2000 && code <= 0x200b) ||
           code == 0x2028 || code == 0x2029 || code == 0x202f || code == 0x205f || code == 0x2060 ||
           code == 0x3000 || code == 0xfeff;
}

unsigned lps_make_blanks_plain(char *text, size_t length)
{
    unsigned found = 0;
    for (size_t k = 0, size; k < length; k += size) {
        unsigned lead = (unsigned char)text[k];
        size_t wanted = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc0 ? 2 : 1;
        unsigned code = wanted == 1 ? lead : lead & 0x7fU >> wanted;
        for (size = 1; size < wanted && k + size < length && (text[k + size] & 0xc0) == 0x80;
             size++)
            code = code << 6 | (text[k + size] & 0x3fU);
        /* A lone 0xa0 is the no-break space of Latin-1 and of Windows. */
        if (size != wanted || !is_blank(code) || (size == 1 && code != 0xa0)) continue;
        memset(text + k, ' ', size);
        found = code;
    }
    return found;
}

void lps_blame_blank(lps_input *input, lpscale_status status, lps_unicode_blank blank)
{
    if (status == LPSCALE_ERROR_FORMAT && blank.line && blank.line == input->line)
        lps_append(input->context->message, sizeof input->context->message,
                   "; this line has a no-break space or the like (U+%04X), which counts as a blank",
                   blank.code);
}
