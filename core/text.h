/* Pieces of text, independent of the locale. */
#ifndef LPS_TEXT_H
#define LPS_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A piece of text, not terminated. */
typedef struct {
    const char *start;
    size_t length;
} lps_span;

/* The arguments for "%.*s", cut to a length that suits a message. */
enum { LPS_LONGEST_SHOWN = 200 };
#define LPS_SHOW(span)                                                                    \
    (int)((span).length < LPS_LONGEST_SHOWN ? (span).length : (size_t)LPS_LONGEST_SHOWN), \
        (span).start

enum { LPS_NUMBER_SIZE = 32 };

#define LPS_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* Appends to a string, cutting off what does not fit. */
void lps_append(char *text, size_t capacity, const char *format, ...) LPS_PRINTF(3);

/* Converts a whole span of decimal digits. */
bool lps_parse_count(lps_span text, int64_t *value);

/* A number rounded for a message, to 4 significant digits if brief and to 10 if precise.
 * lps_brief(x).text lives to the end of the statement. */
typedef struct {
    char text[LPS_NUMBER_SIZE];
} lps_brief_number;
lps_brief_number lps_brief(double value);
lps_brief_number lps_precise(double value);

#ifdef __cplusplus
}
#else

static inline lps_span lps_span_of(const char *text)
{
    return (lps_span){text, strlen(text)};
}

static inline lps_span lps_span_from(lps_span text, size_t start)
{
    return (lps_span){text.start + start, text.length - start};
}

static inline bool lps_is_blank(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline bool lps_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline int lps_lower(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

/* The last eight bytes, or all of fewer, in one integer. Two texts of the same length have the same
 * tail exactly if those bytes are the same. It needs no loop, and reads nothing outside the text.
 */
static inline uint64_t lps_tail(lps_span text)
{
    const unsigned char *start = (const unsigned char *)text.start;
    const unsigned char *end = start + text.length;
    if (text.length >= sizeof(uint64_t)) {
        uint64_t tail;
        memcpy(&tail, end - sizeof tail, sizeof tail);
        return tail;
    }

    /* Up to three bytes: the first, the middle and the last one, which may coincide. */
    if (text.length < sizeof(uint32_t)) {
        if (text.length == 0) return 0;
        return (uint64_t)start[0] << 16 | (uint64_t)start[text.length / 2] << 8 | end[-1];
    }

    /* Four to seven bytes: the first four and the last four, which overlap. */
    uint32_t first, last;
    memcpy(&first, start, sizeof first);
    memcpy(&last, end - sizeof last, sizeof last);
    return (uint64_t)last << 32 | first;
}

/* Names are mostly short, and mostly differ at their ends, so the tails are compared first. */
static inline bool lps_same(lps_span a, lps_span b)
{
    if (a.length != b.length || lps_tail(a) != lps_tail(b)) return false;
    if (a.length <= sizeof(uint64_t)) return true;
    return memcmp(a.start, b.start, a.length - sizeof(uint64_t)) == 0;
}

/* Ignores letter case, as do the three that follow. */
static inline bool lps_starts_with(lps_span text, const char *word)
{
    for (size_t k = 0; word[k]; k++)
        if (k == text.length || lps_lower(text.start[k]) != lps_lower(word[k])) return false;
    return true;
}

static inline bool lps_is_word(lps_span text, const char *word)
{
    return text.length == strlen(word) && lps_starts_with(text, word);
}

static inline bool lps_ends_with(lps_span text, const char *word)
{
    return text.length >= strlen(word) &&
           lps_starts_with(lps_span_from(text, text.length - strlen(word)), word);
}

/* `words` ends with NULL. */
static inline bool lps_is_one_of(lps_span text, const char *const *words)
{
    for (; *words; words++)
        if (lps_is_word(text, *words)) return true;
    return false;
}

static inline lps_span lps_trim(lps_span text)
{
    while (text.length && lps_is_blank(text.start[0])) text = lps_span_from(text, 1);
    while (text.length && lps_is_blank(text.start[text.length - 1])) text.length--;
    return text;
}

/* Takes the text before `separator` off the front of `rest`, whose start is NULL after the last. */
static inline lps_span lps_cut(lps_span *rest, char separator)
{
    lps_span piece = *rest;
    const char *end = piece.length ? memchr(piece.start, separator, piece.length) : NULL;
    if (end) {
        piece.length = (size_t)(end - piece.start);
        *rest = lps_span_from(*rest, piece.length + 1);
    } else {
        *rest = (lps_span){NULL, 0};
    }
    return piece;
}

/* Takes the first blank-separated word off the front of `rest`; empty if there is none. */
static inline lps_span lps_next_word(lps_span *rest)
{
    const char *at = rest->start;
    const char *end = at + rest->length;
    while (at < end && lps_is_blank(*at)) at++;
    const char *start = at;
    while (at < end && !lps_is_blank(*at)) at++;
    *rest = (lps_span){at, (size_t)(end - at)};
    return (lps_span){start, (size_t)(at - start)};
}

/* As lps_starts_with, but a blank in `words` matches any run of blanks and tabs. */
static inline bool lps_starts_with_words(lps_span text, const char *words)
{
    size_t k = 0;
    for (; *words; words++) {
        if (k == text.length) return false;
        if (*words == ' ') {
            if (!lps_is_blank(text.start[k])) return false;
            while (k < text.length && lps_is_blank(text.start[k])) k++;
        } else {
            if (lps_lower(text.start[k]) != lps_lower(*words)) return false;
            k++;
        }
    }
    return true;
}

/* Stores up to `most` words and returns how many there are, or most + 1 if there are more. */
static inline int lps_split(lps_span text, lps_span *words, int most)
{
    for (int count = 0;; count++) {
        lps_span word = lps_next_word(&text);
        if (word.length == 0) return count;
        if (count == most) return most + 1;
        words[count] = word;
    }
}

#endif
#endif
