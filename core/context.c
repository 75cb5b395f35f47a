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

void lpscale_destroy(lpscale_context *context)
{
    if (context && context->backend.table) context->backend.table->close(context->backend.state);
    free(context);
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
    vsnprintf(text, LPS_MESSAGE_SIZE, format, arguments);
    for (; *text; text++)
        if (((unsigned char)*text < ' ' && *text != '\n') || *text == 0x7f) *text = '?';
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
    if (context->on_progress && context->on_progress(context->progress_data, task, fraction))
        return LPS_FAIL(context, LPSCALE_ERROR_CANCELLED, "cancelled during %s", task);
    return LPSCALE_OK;
}

void lps_append(char *text, size_t capacity, const char *format, ...)
{
    size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, capacity - used, format, arguments);
    va_end(arguments);
}

static size_t size_of_struct(const void *object)
{
    size_t size;
    memcpy(&size, object, sizeof size);
    return size;
}

lpscale_status lps_import(lpscale_context *context, const char *type, const void *given, void *own,
                          size_t own_size)
{
    enum { LARGEST_CREDIBLE = 4096 };
    size_t size = given ? size_of_struct(given) : 0;
    if (given && (size < sizeof size || size > LARGEST_CREDIBLE))
        return LPS_FAIL(context, LPSCALE_ERROR_ARGUMENT,
                        "%s has the size field %zu: make it with the function in its header", type,
                        size);
    for (size_t k = own_size; k < size; k++)
        if (((const char *)given)[k])
            return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                            "%s sets a field that lpscale " LPS_VERSION " does not have", type);
    memset(own, 0, own_size);
    if (given) memcpy(own, given, size < own_size ? size : own_size);
    memcpy(own, &own_size, sizeof own_size);
    return LPSCALE_OK;
}

void lps_export(void *given, const void *own, size_t own_size)
{
    if (!given) return;
    size_t size = size_of_struct(given) < own_size ? size_of_struct(given) : own_size;
    if (size > sizeof size)
        memcpy((char *)given + sizeof size, (const char *)own + sizeof size, size - sizeof size);
}
