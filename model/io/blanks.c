#include "blanks.h"

/* With those that have no width, which are as invisible. */
static bool is_blank(unsigned code)
{
    return code == 0x85 || code == 0xa0 || code == 0x1680 || (code >= 0x2000 && code <= 0x200b) ||
           code == 0x2028 || code == 0x2029 || code == 0x202f || code == 0x205f || code == 0x2060 ||
           code == 0x3000 || code == 0xfeff;
}

/* The code point of the next blank from byte `*at` on, or 0. Moves `*at` to it, and gives its size.
 */
static unsigned find_blank(lps_span text, size_t *at, size_t *size)
{
    for (; *at < text.length; *at += *size) {
        const unsigned char *bytes = (const unsigned char *)text.start + *at;
        size_t wanted = *bytes >= 0xf0 ? 4 : *bytes >= 0xe0 ? 3 : *bytes >= 0xc0 ? 2 : 1;
        unsigned code = wanted == 1 ? *bytes : *bytes & 0x7fU >> wanted;
        for (*size = 1;
             *size < wanted && *at + *size < text.length && (bytes[*size] & 0xc0) == 0x80; ++*size)
            code = code << 6 | (bytes[*size] & 0x3fU);
        /* A lone 0xa0 is the no-break space of Latin-1 and of Windows. */
        if (*size == wanted && is_blank(code) && (*size > 1 || code == 0xa0)) return code;
    }
    return 0;
}

bool lps_has_unicode_blank(lps_span text)
{
    return !lps_is_ascii(text) && find_blank(text, &(size_t){0}, &(size_t){0});
}

unsigned lps_make_blanks_plain(char *text, size_t length)
{
    unsigned last = 0, code;
    for (size_t at = 0, size; (code = find_blank((lps_span){text, length}, &at, &size));
         last = code)
        memset(text + at, ' ', size);
    return last;
}

unsigned lps_clear_blanks(lps_input *input, lps_span text)
{
    unsigned code = lps_is_ascii(text) ? 0 : lps_make_blanks_plain((char *)text.start, text.length);
    if (code) input->blank_code = code, input->blank_line = input->line;
    return code;
}

void lps_clear_blanks_in_line(lps_input *input, lps_span line)
{
    unsigned code = lps_clear_blanks(input, line);
    if (code)
        lps_note(input, "the Unicode blank U+%04X is read as a blank; other programs may not do so",
                 code);
}

void lps_blame_blank(lps_input *input, lpscale_status status)
{
    if (status == LPSCALE_ERROR_FORMAT && input->blank_line && input->blank_line == input->line)
        lps_append(input->context->message, sizeof input->context->message,
                   "; this line has a no-break space or the like (U+%04X), which counts as a blank",
                   input->blank_code);
    input->blank_line = 0;
}
