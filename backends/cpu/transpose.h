/* The transposed copy of the matrix. Each call makes what is missing of it. */
#ifndef LPS_CPU_TRANSPOSE_H
#define LPS_CPU_TRANSPOSE_H

#include "job.h"

lpscale_status lps_transpose_values(processor *host, lpscale_fault *fault);
lpscale_status lps_transpose_levels(processor *host, lpscale_fault *fault);

#endif
