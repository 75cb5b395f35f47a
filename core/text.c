#include "text.h"

#include "platform/platform.h"

#include <stdarg.h>
#include <stdio.h>

void lps_append(char *text, size_t capacity, const char *format, ...)
{
    size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, capacity - used, format, arguments);
    va_end(arguments);
}

bool lps_parse_count(lps_span text, int64_t *value)
{
    int64_t count = 0;
    for (size_t k = 0; k < text.length; k++) {
        /* count = 10 * count + digit */
        if (!lps_is_digit(text.start[k])) return false;
        if (__builtin_mul_overflow(count, 10, &count)) return false;
        if (__builtin_add_overflow(count, text.start[k] - '0', &count)) return false;
    }
    *value = count;
    return text.length > 0;
}

static lps_brief_number rounded(double value, int digits)
{
    lps_brief_number number;
    lps_write_decimal(number.text, sizeof number.text, digits, value);
    return number;
}

lps_brief_number lps_brief(double value)
{
    return rounded(value, 4);
}

lps_brief_number lps_precise(double value)
{
    return rounded(value, 10);
}
