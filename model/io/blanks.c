#include "blanks.h"

enum { NO_BREAK_SPACE = 0xa0 };

/* Unicode's white space beyond ASCII, and the characters without width, which are as invisible. */
static bool is_blank(unsigned code)
{
    if (code >= 0x2000 && code <= 0x200b) return true; /* en quad to zero width space */
    switch (code) {
    case 0x85: /* next line */
    case NO_BREAK_SPACE:
    case 0x1680: /* Ogham space mark */
    case 0x2028: /* line separator */
    case 0x2029: /* paragraph separator */
    case 0x202f: /* narrow no-break space */
    case 0x205f: /* medium mathematical space */
    case 0x2060: /* word joiner */
    case 0x3000: /* ideographic space */
    case 0xfeff: /* zero width no-break space */ return true;
    default: return false;
    }
}

/* UTF-8 starts a character of 2, 3 or 4 bytes with 110xxxxx, 1110xxxx or 11110xxx. */
static size_t announced_size(unsigned char first_byte)
{
    if (first_byte >= 0xf0) return 4;
    if (first_byte >= 0xe0) return 3;
    if (first_byte >= 0xc0) return 2;
    return 1;
}

typedef struct {
    unsigned code; /* the code point, if the character is a blank; otherwise 0 */
    size_t size;   /* in bytes */
} character;

/* The first character of a text that is not empty. A broken one ends before its first bad byte. */
static character first_character(lps_span text)
{
    const unsigned char *bytes = (const unsigned char *)text.start;
    const size_t full_size = announced_size(bytes[0]);

    /* A lone 0xa0 is not UTF-8, but the no-break space of Latin-1 and of Windows. */
    if (full_size == 1)
        return (character){.code = bytes[0] == NO_BREAK_SPACE ? NO_BREAK_SPACE : 0, .size = 1};

    /* Each further byte is 10xxxxxx, and gives six bits. */
    unsigned code = bytes[0] & (0x7fU >> full_size);
    for (size_t k = 1; k < full_size; k++) {
        if (k == text.length || (bytes[k] & 0xc0) != 0x80) return (character){.size = k};
        code = (code << 6) | (bytes[k] & 0x3fU);
    }
    return (character){.code = is_blank(code) ? code : 0, .size = full_size};
}

bool lps_has_unicode_blank(lps_span text)
{
    if (lps_is_ascii(text)) return false;
    while (text.length > 0) {
        character first = first_character(text);
        if (first.code) return true;
        text = lps_span_from(text, first.size);
    }
    return false;
}

unsigned lps_make_blanks_plain(char *text, size_t length)
{
    unsigned last_code = 0;
    size_t at = 0;
    while (at < length) {
        character next = first_character((lps_span){text + at, length - at});
        if (next.code) {
            memset(text + at, ' ', next.size);
            last_code = next.code;
        }
        at += next.size;
    }
    return last_code;
}

unsigned lps_clear_blanks(lps_input *input, lps_span text)
{
    if (lps_is_ascii(text)) return 0;
    unsigned code = lps_make_blanks_plain((char *)text.start, text.length);
    if (code) {
        input->blank_code = code;
        input->blank_line = input->line;
    }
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
