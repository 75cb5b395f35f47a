/* Errors and warnings about a place in an input, and reading numbers with them. */
#include "input.h"
#include "model/solver_limits.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

void lps_say_here(lps_input *input, const char *format, ...)
{
    char cause[LPS_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (input->line > 0)
        lps_say(input->context, "%s:%" PRId64 ": %s", input->source.path, input->line, cause);
    else
        lps_say(input->context, "%s: %s", input->source.path, cause);
}

lpscale_status lps_add_place(lps_input *input, lpscale_status status)
{
    lps_say_here(input, "%s", input->context->message);
    return status;
}

static void add_note(lps_input *input, int64_t line, const char *format, va_list arguments)
{
    lps_note_entry *note = input->notes, *end = note + input->note_count;
    while (note < end && note->format != format) note++;
    if (note < end) {
        note->count++;
    } else if (input->note_count < LPS_NOTE_KINDS) {
        input->note_count++;
        *note = (lps_note_entry){format, line, 1, ""};
        vsnprintf(note->text, sizeof note->text, format, arguments);
    }
}

void lps_note(lps_input *input, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_note(input, input->line, format, arguments);
    va_end(arguments);
}

void lps_note_at(lps_input *input, int64_t line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_note(input, line, format, arguments);
    va_end(arguments);
}

lpscale_status lps_read_number(lps_input *input, lps_span text, double *value)
{
    lps_number_result result = lps_parse_number(text, value);
    if (result == LPS_NUMBER_OK) return LPSCALE_OK;
    if (result == LPS_NUMBER_UNDERFLOW)
        return LPS_BAD(input, "'%.*s' is too small for a double, and would be lost",
                       LPS_SHOW(text));
    if (text.length == 0) return LPS_BAD(input, "a number is missing");
    return LPS_BAD(input, "'%.*s' is not a number%s", LPS_SHOW(text),
                   memchr(text.start, ',', text.length) ? "; use a decimal point, not a comma"
                                                        : "");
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
