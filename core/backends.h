/* Choosing a backend and a device. */
#ifndef LPS_CORE_BACKENDS_H
#define LPS_CORE_BACKENDS_H

#include "context.h"

/* Opens the default backend if none is open, or moves to the device that has become current. */
lpscale_status lps_prepare_backend(lpscale_context *context);

/* What the backend "auto" takes for a matrix on the host. `threads` may be 0, as in the options. */
lps_backend *lps_automatic_backend(lpscale_context *context, int64_t entries, int passes,
                                   int threads);

#endif
