/* Copies between the caller's memory and the staging areas, on the library's threads. */
#ifndef LPS_BACKENDS_GPU_HOST_COPY_H
#define LPS_BACKENDS_GPU_HOST_COPY_H

#include "plan.h"

/* Writes `bytes` bytes. If it `narrows`, each word of them comes from an integer of 8 bytes. */
void copy_on_host(const plan *work, void *to, const void *from, size_t bytes, bool narrows);

#endif
