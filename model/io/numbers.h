/* The numbers of files: exact, fast and independent of the locale. */
#ifndef LPS_NUMBERS_H
#define LPS_NUMBERS_H

#include "core/text.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    LPS_NUMBER_OK,        /* infinities included, spelt out or by overflow */
    LPS_NUMBER_UNDERFLOW, /* not zero, yet too small for a double */
    LPS_NUMBER_BAD        /* NaN included */
} lps_number_result;

/* Converts the whole span, correctly rounded. Takes a sign, and D as well as E for the exponent. */
lps_number_result lps_parse_number(lps_span text, double *value);

/* Write at most LPS_NUMBER_SIZE bytes, unterminated, and return the end. A double becomes the
 * shortest text that reads back to it. */
char *lps_format_number(char *to, double value);
char *lps_format_count(char *to, int64_t value);

static inline bool lps_is_number(lps_span text)
{
    double value;
    return lps_parse_number(text, &value) != LPS_NUMBER_BAD;
}

#ifdef __cplusplus
}
#endif

#endif
