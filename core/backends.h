/* Choosing a backend and a device. */
#ifndef LPS_CORE_BACKENDS_H
#define LPS_CORE_BACKENDS_H

#include "context.h"

/* Opens the default backend if none is open, or moves to the device that has become current. */
lpscale_status lps_prepare_backend(lpscale_context *context);

#endif
