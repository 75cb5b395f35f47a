/* The context, and the helpers through which all of the core reports. */
#ifndef LPS_CONTEXT_H
#define LPS_CONTEXT_H

#include "text.h"

#include <lpscale/backend.h>

#define LPS_COUNT(array) (sizeof(array) / sizeof *(array))

/* Returns from the calling function if the call fails. */
#define LPS_TRY(call)                          \
    do {                                       \
        lpscale_status tried = (call);         \
        if (tried != LPSCALE_OK) return tried; \
    } while (0)

enum { LPS_MESSAGE_SIZE = 4096, LPS_BACKEND_NAME_SIZE = 64 };

/* An open device of a plugin. */
typedef struct {
    lpscale_backend table; /* what an older plugin lacks is NULL */
    bool is_open;
    bool follows_caller; /* no device was named, so the calling thread's current one serves */
    void *state;         /* the plugin's own */
    char name[LPS_BACKEND_NAME_SIZE];
    lpscale_backend_device about;
    int index; /* of the device, among the plugin's */
} lps_backend;

void lps_close_backend(lps_backend *backend);

struct lpscale_context {
    lps_backend backend;   /* the one that the user chose */
    lps_backend host;      /* the CPU, opened for what an older plugin cannot do */
    lps_backend attached;  /* to the device of the last matrix that was on one */
    lps_backend gpu;       /* for the backend "auto", once a call has wanted one */
    bool is_automatic;     /* "auto" was chosen, and so `backend` is the CPU */
    bool has_sought_gpu;   /* so that a search that found none is not repeated */
    lpscale_device device; /* describes `backend` to the user, or `gpu` if that served last */

    lpscale_progress_callback on_progress;
    void *progress_data;
    const char *task; /* this and `fraction` are the last progress that was reported */
    double fraction;
    lpscale_warning_callback on_warning;
    void *warning_data;

    lpscale_fault fault; /* where a plugin writes why it failed */
    char message[LPS_MESSAGE_SIZE];
};

/* Sets the message. The arguments may not point into it. */
void lps_say(lpscale_context *context, const char *format, ...) LPS_PRINTF(2);

/* Sets the message, and gives the status. It is a macro so that static analysis sees the status. */
#define LPS_FAIL(context, status, ...) (lps_say(context, __VA_ARGS__), (status))
#define LPS_BAD_ARGUMENT(context, ...) LPS_FAIL(context, LPSCALE_ERROR_ARGUMENT, __VA_ARGS__)
#define LPS_NO_MEMORY(context) LPS_FAIL(context, LPSCALE_ERROR_MEMORY, "out of memory")

/* The opening check of a public call: the context exists and `given` holds. */
#define LPS_REQUIRE(context, given, names)                                                \
    do {                                                                                  \
        if (!(context)) return LPSCALE_ERROR_MEMORY;                                      \
        if (!(given))                                                                     \
            return LPS_BAD_ARGUMENT(context, "%s: %s must not be NULL", __func__, names); \
    } while (0)

/* Reports `errno` as "PATH: cannot ACTION: reason". */
lpscale_status lps_system_failure(lpscale_context *context, const char *path, const char *action);

/* Passes on the status of a call to a backend, and with a failure the words of its fault. */
lpscale_status lps_backend_failure(lpscale_context *context, const lps_backend *backend,
                                   lpscale_status status);

void lps_warn(lpscale_context *context, const char *format, ...) LPS_PRINTF(2);

/* Calls the progress callback, and fails if that cancels. */
enum { LPS_UNKNOWN_FRACTION = -1 };
lpscale_status lps_progress(lpscale_context *context, const char *task, double fraction);

#endif
