/* The backend that works where a caller's arrays are. */
#ifndef LPS_ATTACH_H
#define LPS_ATTACH_H

#include "context.h"

/* Makes `context->attached` ready for those arrays. It fails unless the plugin has all of these
 * LPSCALE_TAKES_ bits. */
lpscale_status lps_attach(lpscale_context *context, const lpscale_device_matrix *a,
                          uint32_t features);

#endif
