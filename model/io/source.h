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
    bool is_pipe, is_drained;
    int64_t origin, position, size; /* of a pipe, the size is what has arrived so far */
    char *kept;                     /* all that a pipe gave, since it cannot go back */
    int64_t kept_capacity;
    const lps_codec *codec;
    lps_coder coder; /* stopped between the streams of a file that joins several */
    char *packed;
    lps_transfer transfer;
} lps_source;

/* lps_close_source must follow, whatever happens. */
lpscale_status lps_open_source(lps_source *source, lpscale_context *context, const char *path);
void lps_close_source(lps_source *source);
void lps_rewind_source(lps_source *source);

/* Fills the buffer, of at most 1 GiB, unless the data ends first. */
lpscale_status lps_read_source(lps_source *source, char *buffer, size_t capacity, size_t *count);

#endif
