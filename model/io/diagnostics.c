#include "diagnostics.h"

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
        lps_say(input->context, "%s:%" PRId64 ": %s", input->text.source.path, input->line, cause);
    else
        lps_say(input->context, "%s: %s", input->text.source.path, cause);
}

lpscale_status lps_add_place(lps_input *input, lpscale_status status)
{
    lps_say_here(input, "%s", input->context->message);
    return status;
}

static void add_note(lps_input *input, int64_t line, const char *format, va_list arguments)
{
    for (int k = 0; k < input->note_count; k++) {
        if (input->notes[k].format != format) continue;
        input->notes[k].count++;
        return;
    }
    if (input->note_count == LPS_NOTE_KINDS) return;
    lps_note_entry *note = &input->notes[input->note_count++];
    *note = (lps_note_entry){.format = format, .line = line, .count = 1};
    vsnprintf(note->text, sizeof note->text, format, arguments);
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

void lps_issue_notes(const lps_input *input)
{
    for (int k = 0; k < input->note_count; k++) {
        const lps_note_entry *note = &input->notes[k];
        char count[64] = "";
        if (note->count > 1)
            lps_append(count, sizeof count, " (%" PRId64 " such cases)", note->count);
        lps_warn(input->context, "%s:%" PRId64 ": %s%s", input->text.source.path, note->line,
                 note->text, count);
    }
}
