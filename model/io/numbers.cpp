// Text to double and back, through the standard library's exact and locale-free conversions.
#include "numbers.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iterator>
#include <limits>

namespace
{

bool is_exponent_mark(char c)
{
    return c == 'e' || c == 'E' || c == 'd' || c == 'D';
}

bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

bool is_nonzero_digit(char c)
{
    return c >= '1' && c <= '9';
}

// from_chars reports overflow and underflow alike. The size of the number tells them apart: it is
// about 10^(exponent + the places by which its first nonzero digit comes before the point).
bool is_huge(const char *start, const char *end)
{
    const char *mark = std::find_if(start, end, is_exponent_mark);
    const char *point = std::find(start, mark, '.');
    const char *first_digit = std::find_if(start, mark, is_nonzero_digit);
    double exponent = 0; // a double, since the text may have any number of digits
    for (const char *at = mark; at < end; at++)
        if (is_digit(*at)) exponent = exponent * 10 + (*at - '0');
    if (std::find(mark, end, '-') != end) exponent = -exponent;
    return exponent + static_cast<double>(point - first_digit) > 0;
}

lps_number_result convert(const char *start, const char *end, double *value)
{
    std::from_chars_result read = std::from_chars(start, end, *value);
    if (read.ptr != end || read.ec == std::errc::invalid_argument) return LPS_NUMBER_BAD;
    if (read.ec == std::errc()) return std::isnan(*value) ? LPS_NUMBER_BAD : LPS_NUMBER_OK;

    // The number is out of a double's range.
    const double sign = *start == '-' ? -1.0 : 1.0;
    if (is_huge(start, end)) {
        *value = std::copysign(std::numeric_limits<double>::infinity(), sign);
        return LPS_NUMBER_OK;
    }
    *value = std::copysign(0.0, sign);
    return LPS_NUMBER_UNDERFLOW;
}

// Most numbers in models are a few digits with a point. Those digits and the power of ten are both
// exact as doubles, so their quotient is correctly rounded. False for any other text.
bool convert_plain(const char *start, const char *end, double *value)
{
    static constexpr double powers[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                        1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
    constexpr std::ptrdiff_t longest = std::size(powers); // 15 digits stay below 2^53
    if (end - start > longest || start == end) return false;

    const bool is_negative = *start == '-';
    const char *first = is_negative ? start + 1 : start;
    const char *point = nullptr;
    int64_t digits = 0;
    for (const char *at = first; at < end; at++) {
        if (is_digit(*at))
            digits = digits * 10 + (*at - '0');
        else if (*at == '.' && !point)
            point = at;
        else
            return false;
    }

    const std::ptrdiff_t decimals = point ? end - point - 1 : 0;
    const double magnitude = static_cast<double>(digits) / powers[decimals];
    *value = is_negative ? -magnitude : magnitude;
    const std::ptrdiff_t digit_count = point ? end - first - 1 : end - first;
    return digit_count > 0;
}

} // namespace

lps_number_result lps_parse_number(lps_span text, double *value)
{
    const char *start = text.start;
    const char *end = start + text.length;
    if (text.length > 1 && start[0] == '+' && start[1] != '-') start++; // from_chars takes no plus
    if (convert_plain(start, end, value)) return LPS_NUMBER_OK;
    lps_number_result result = convert(start, end, value);
    if (result != LPS_NUMBER_BAD) return result;

    // Fortran writes 1D5 for 1e5, so try again on a copy that has e for d.
    char copy[1024];
    if (text.length > sizeof copy) return LPS_NUMBER_BAD;
    auto fortran_to_c = [](char c) { return is_exponent_mark(c) ? 'e' : c; };
    const char *copy_end = std::transform(start, end, copy, fortran_to_c);
    return convert(copy, copy_end, value);
}

char *lps_format_number(char *to, double value)
{
    // Small integers are most of what models hold, and far quicker to print as such.
    if (std::fabs(value) < 1e4 && value == static_cast<int>(value))
        return lps_format_count(to, static_cast<int>(value));
    return std::to_chars(to, to + LPS_NUMBER_SIZE, value).ptr;
}

char *lps_format_count(char *to, int64_t value)
{
    return std::to_chars(to, to + LPS_NUMBER_SIZE, value).ptr;
}
