/* The context, and the helpers through which all of the core reports. */
#ifndef LPS_CONTEXT_H
#define LPS_CONTEXT_H

#include <lpscale/backend.h>

#include <stdbool.h>

#define LPS_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define LPS_COUNT(array) (sizeof(array) / sizeof *(array))

#define LPS_TRY(call)                          \
    do {                                       \
        lpscale_status tried = (call);         \
        if (tried != LPSCALE_OK) return tried; \
    } while (0)

enum { LPS_MESSAGE_SIZE = 4096, LPS_BACKEND_NAME_SIZE = 64 };

/* An open device of a plugin. */
typedef struct {
    const lpscale_backend *table; /* NULL while none is open */
    void *state;
    char name[LPS_BACKEND_NAME_SIZE];
    lpscale_backend_device about;
    int index;
} lps_backend;

struct lpscale_context {
    lps_backend backend;
    lpscale_device device; /* the public face of `backend` */
    lpscale_progress_callback on_progress;
    void *progress_data;
    lpscale_warning_callback on_warning;
    void *warning_data;
    lpscale_fault fault;
    char message[LPS_MESSAGE_SIZE];
};

/* Sets the message. The arguments may not point into it. */
void lps_say(lpscale_context *context, const char *format, ...) LPS_PRINTF(2);
/* A macro, so that static analysis sees which status comes back. */
#define LPS_FAIL(context, status, ...) (lps_say(context, __VA_ARGS__), (status))
#define LPS_NO_MEMORY(context) LPS_FAIL(context, LPSCALE_ERROR_MEMORY, "out of memory")

/* The opening check of a public call: the context exists and `given` holds. */
#define LPS_REQUIRE(context, given, names)                                                        \
    do {                                                                                          \
        if (!(context)) return LPSCALE_ERROR_MEMORY;                                              \
        if (!(given))                                                                             \
            return LPS_FAIL(context, LPSCALE_ERROR_ARGUMENT, "%s: %s must not be NULL", __func__, \
                            names);                                                               \
    } while (0)

/* Reports `errno` as "PATH: cannot ACTION: reason". */
lpscale_status lps_system_failure(lpscale_context *context, const char *path, const char *action);

void lps_warn(lpscale_context *context, const char *format, ...) LPS_PRINTF(2);
lpscale_status lps_progress(lpscale_context *context, const char *task, double fraction);

/* Appends to a string, cutting off what does not fit. */
void lps_append(char *text, size_t capacity, const char *format, ...) LPS_PRINTF(3);

/* Copies a caller's size-carrying struct, or the defaults for NULL, into one of today's size. */
lpscale_status lps_import(lpscale_context *context, const char *type, const void *given, void *own,
                          size_t own_size);
/* Copies as much of a size-carrying struct as the caller's, if any, has room for. */
void lps_export(void *given, const void *own, size_t own_size);

/* Like malloc and calloc for arrays, but NULL only when memory is out, never for a count of 0. */
void *lps_allocate(int64_t count, size_t item_size);
void *lps_allocate_zeros(int64_t count, size_t item_size);
/* Resizes the array whose pointer `array` points to; leaves it as it was on failure. */
bool lps_resize(void *array, int64_t count, size_t item_size);
/* The same, if `needed` exceeds the capacity, which then grows geometrically. */
bool lps_reserve(void *array, int64_t *capacity, int64_t needed, size_t item_size);

#endif
