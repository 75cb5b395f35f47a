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

// from_chars reports overflow and underflow alike; the decimal exponent tells them apart.
bool is_huge(const char *start, const char *end)
{
    const char *mark = std::find_if(start, end, is_exponent_mark);
    const char *point = std::find(start, mark, '.');
    const char *digit = std::find_if(start, mark, [](char c) { return c >= '1' && c <= '9'; });
    double exponent = 0;
    for (const char *at = mark; at < end; at++)
        if (*at >= '0' && *at <= '9') exponent = exponent * 10 + (*at - '0');
    if (std::find(mark, end, '-') != end) exponent = -exponent;
    return exponent + static_cast<double>(point - digit) > 0;
}

lps_number_result convert(const char *start, const char *end, double *value)
{
    std::from_chars_result read = std::from_chars(start, end, *value);
    if (read.ptr != end || read.ec == std::errc::invalid_argument) return LPS_NUMBER_BAD;
    if (read.ec == std::errc()) return std::isnan(*value) ? LPS_NUMBER_BAD : LPS_NUMBER_OK;
    bool huge = is_huge(start, end);
    *value = std::copysign(huge ? std::numeric_limits<double>::infinity() : 0.0,
                           *start == '-' ? -1.0 : 1.0);
    return huge ? LPS_NUMBER_OK : LPS_NUMBER_UNDERFLOW;
}

// Most numbers in models are a few digits with a point. Those digits and the power of ten are both
// exact as doubles, so their quotient is correctly rounded.
bool convert_plain(const char *start, const char *end, double *value)
{
    static constexpr double powers[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                        1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
    if (end - start > static_cast<std::ptrdiff_t>(std::size(powers)) || start == end) return false;
    const char *first = start + (*start == '-'), *point = nullptr;
    int64_t digits = 0;
    for (const char *at = first; at < end; at++) {
        if (*at >= '0' && *at <= '9')
            digits = digits * 10 + (*at - '0');
        else if (*at == '.' && !point)
            point = at;
        else
            return false;
    }
    double magnitude = static_cast<double>(digits) / powers[point ? end - point - 1 : 0];
    *value = first == start ? magnitude : -magnitude;
    return end - first > (point ? 1 : 0);
}

} // namespace

lps_number_result lps_parse_number(lps_span text, double *value)
{
    const char *start = text.start, *end = start + text.length;
    if (text.length > 1 && start[0] == '+' && start[1] != '-') start++;
    if (convert_plain(start, end, value)) return LPS_NUMBER_OK;
    lps_number_result result = convert(start, end, value);
    char copy[1024];
    if (result != LPS_NUMBER_BAD || text.length > sizeof copy) return result;
    auto fortran_to_c = [](char c) { return is_exponent_mark(c) ? 'e' : c; };
    return convert(copy, std::transform(start, end, copy, fortran_to_c), value);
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
