#include "context.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

const char *lpscale_version(void)
{
    return LPS_VERSION;
}

lpscale_context *lpscale_create(void)
{
    return calloc(1, sizeof(lpscale_context));
}

void lps_close_backend(lps_backend *backend)
{
    if (backend->is_open) backend->table.close(backend->state);
    backend->is_open = false;
}

void lpscale_destroy(lpscale_context *context)
{
    if (!context) return;
    lps_close_backend(&context->backend);
    lps_close_backend(&context->host);
    lps_close_backend(&context->attached);
    lps_close_backend(&context->gpu);
    free(context);
}

void lpscale_release_memory(lpscale_context *context)
{
    if (!context) return;
    const lps_backend *all[] = {&context->backend, &context->host, &context->attached,
                                &context->gpu};
    for (size_t k = 0; k < LPS_COUNT(all); k++)
        if (all[k]->is_open && all[k]->table.trim) all[k]->table.trim(all[k]->state);
}

const char *lpscale_message(const lpscale_context *context)
{
    return context ? context->message : "out of memory: there is no context";
}

void lpscale_on_progress(lpscale_context *context, lpscale_progress_callback callback, void *data)
{
    if (!context) return;
    context->on_progress = callback;
    context->progress_data = data;
}

void lpscale_on_warning(lpscale_context *context, lpscale_warning_callback callback, void *data)
{
    if (!context) return;
    context->on_warning = callback;
    context->warning_data = data;
}

/* Messages quote users' files, whose control characters must not reach a terminal. */
static void format_printable(char *text, const char *format, va_list arguments)
{
    enum { ASCII_DELETE = 0x7f };
    vsnprintf(text, LPS_MESSAGE_SIZE, format, arguments);
    for (; *text; text++) {
        bool is_control = (unsigned char)*text < ' ' || *text == ASCII_DELETE;
        if (is_control && *text != '\n') *text = '?';
    }
}

void lps_say(lpscale_context *context, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    format_printable(context->message, format, arguments);
    va_end(arguments);
}

lpscale_status lps_system_failure(lpscale_context *context, const char *path, const char *action)
{
    if (errno == ENOMEM) return LPS_NO_MEMORY(context);
    return LPS_FAIL(context, LPSCALE_ERROR_FILE, "%s: cannot %s: %s", path, action,
                    strerror(errno));
}

lpscale_status lps_backend_failure(lpscale_context *context, const lps_backend *backend,
                                   lpscale_status status)
{
    if (status == LPSCALE_OK) return status;
    return LPS_FAIL(context, status, "backend %s: %s", backend->name, context->fault.text);
}

void lps_warn(lpscale_context *context, const char *format, ...)
{
    if (!context->on_warning) return;
    char text[LPS_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_printable(text, format, arguments);
    va_end(arguments);
    context->on_warning(context->warning_data, text);
}

lpscale_status lps_progress(lpscale_context *context, const char *task, double fraction)
{
    context->task = task;
    context->fraction = fraction;
    if (!context->on_progress) return LPSCALE_OK;
    bool cancels = context->on_progress(context->progress_data, task, fraction);
    if (cancels) return LPS_FAIL(context, LPSCALE_ERROR_CANCELLED, "cancelled during %s", task);
    return LPSCALE_OK;
}

double lpscale_last_progress(const lpscale_context *context, const char **task)
{
    bool has_any = context && context->task;
    if (task) *task = has_any ? context->task : "";
    return has_any ? context->fraction : LPS_UNKNOWN_FRACTION;
}
