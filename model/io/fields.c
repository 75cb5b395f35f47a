#include "fields.h"

#include "blanks.h"
#include "model/solver_limits.h"

#include <inttypes.h>

/* Gives digits / 10^shift, for a whole number of any length. */
static bool parse_digits(lps_span digits, int64_t shift, double *value)
{
    enum { MOST_DIGITS = 40 }; /* far more than a double holds */
    for (size_t k = 0; k < digits.length; k++)
        if (!lps_is_digit(digits.start[k])) return false;
    while (digits.length > 1 && digits.start[0] == '0') digits = lps_span_from(digits, 1);

    /* Write the leading digits with an exponent, which makes up for the others and the shift. */
    int kept = digits.length < MOST_DIGITS ? (int)digits.length : MOST_DIGITS;
    int64_t exponent = (int64_t)digits.length - kept - shift;
    char text[MOST_DIGITS + LPS_NUMBER_SIZE] = "";
    lps_append(text, sizeof text, "%.*se%" PRId64, kept, digits.start, exponent);
    if (lps_parse_number(lps_span_of(text), value) != LPS_NUMBER_OK) return false;
    return isfinite(*value);
}

/* As SCIP and SoPlex write exact models: a sign, digits, a slash and digits. */
static bool parse_fraction(lps_span text, double *value)
{
    enum { LONGEST_UNSHIFTED = 100 };
    bool is_negative = lps_starts_with(text, "-");
    if (is_negative || lps_starts_with(text, "+")) text = lps_span_from(text, 1);
    lps_span below = text;
    lps_span above = lps_cut(&below, '/');
    if (!below.start) return false;

    /* Long numbers are both divided by one power of ten, so that each fits a double. */
    int64_t shift = below.length > LONGEST_UNSHIFTED ? (int64_t)below.length : 0;
    double numerator, denominator;
    if (!parse_digits(above, shift, &numerator)) return false;
    if (!parse_digits(below, shift, &denominator)) return false;
    if (denominator == 0) return false;

    *value = (is_negative ? -numerator : numerator) / denominator;
    bool has_underflowed = *value == 0 && numerator != 0;
    return isfinite(*value) && !has_underflowed;
}

lpscale_status lps_read_number(lps_input *input, lps_span text, double *value)
{
    lps_number_result result = lps_parse_number(text, value);
    if (result == LPS_NUMBER_OK) return LPSCALE_OK;
    if (result == LPS_NUMBER_UNDERFLOW)
        return LPS_BAD(input, "'%.*s' is too small for a double, and would be lost",
                       LPS_SHOW(text));
    if (parse_fraction(text, value)) {
        lps_note(input, "the fraction %.*s is rounded to the nearest double", LPS_SHOW(text));
        return LPSCALE_OK;
    }

    /* It is no number. Name the likely cause. */
    if (text.length == 0) return LPS_BAD(input, "a number is missing");
    if (lps_has_unicode_blank(text))
        return LPS_BAD(input, "'%.*s' is not a number; it holds a no-break space or the like",
                       LPS_SHOW(text));
    if (memchr(text.start, ',', text.length))
        return LPS_BAD(input, "'%.*s' is not a number; use a decimal point, not a comma",
                       LPS_SHOW(text));
    return LPS_BAD(input, "'%.*s' is not a number", LPS_SHOW(text));
}

lpscale_status lps_read_finite(lps_input *input, lps_span text, double *value)
{
    LPS_TRY(lps_read_number(input, text, value));
    if (isinf(*value))
        return LPS_BAD(input, "'%.*s' is infinite, which only a bound may be", LPS_SHOW(text));
    return LPSCALE_OK;
}

lpscale_status lps_read_limit(lps_input *input, lps_span text, double *value)
{
    LPS_TRY(lps_read_number(input, text, value));
    *value = lps_limit(*value);
    return LPSCALE_OK;
}
