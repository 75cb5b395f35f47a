/* Copies between the caller's memory and the staging areas, on the library's threads. */
#ifndef LPS_BACKENDS_GPU_HOST_COPY_H
#define LPS_BACKENDS_GPU_HOST_COPY_H

#include "plan.h"

typedef enum {
    AS_THEY_ARE,
    NARROWED /* each word that is written comes from an integer of 8 bytes */
} copy_kind;

/* How many bytes a copy reads to write so many. */
static inline size_t source_bytes(size_t written, copy_kind kind)
{
    return kind == NARROWED ? 2 * written : written;
}

/* Writes `bytes` bytes. */
void copy_on_host(const plan *work, void *to, const void *from, size_t bytes, copy_kind kind);

#endif
