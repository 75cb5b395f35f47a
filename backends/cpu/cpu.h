/* The CPU backend, which is linked into the core. */
#ifndef LPS_CPU_H
#define LPS_CPU_H

#include <lpscale/backend.h>

extern const lpscale_backend lps_cpu_backend;

#endif
