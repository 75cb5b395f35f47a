/* The bytes of a file or a pipe, decompressed, which can be read again from the start. */
#ifndef LPS_SOURCE_H
#define LPS_SOURCE_H

#include "codec.h"
#include "core/context.h"
#include "core/memory.h"

typedef struct {
    lpscale_context *context;
    const char *path; /* for messages */
    int descriptor;
    bool is_pipe;     /* or anything else that is not a regular file */
    int64_t origin;   /* where the file stood when it was opened: standard input may be partway */
    int64_t position; /* from the origin, like the size */
    int64_t size;     /* of a pipe, what has arrived so far */

    /* A pipe cannot go back, so all that it gave is kept. */
    char *kept;
    int64_t kept_capacity;
    bool is_drained;

    const lps_codec *codec; /* NULL for plain data */
    lps_coder coder;        /* stopped between the streams of a file that joins several */
    char *packed;           /* compressed bytes, on their way to the coder */
    lps_transfer transfer;
} lps_source;

/* lps_close_source must follow, whatever happens. */
lpscale_status lps_open_source(lps_source *source, lpscale_context *context, const char *path);
void lps_close_source(lps_source *source);
void lps_rewind_source(lps_source *source);

/* Fills the buffer, of at most 1 GiB, unless the data ends first. */
lpscale_status lps_read_source(lps_source *source, char *buffer, size_t capacity, size_t *count);

#endif
