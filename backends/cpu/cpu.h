/* The CPU backend, which is linked into the core. */
#ifndef LPS_CPU_H
#define LPS_CPU_H

#include <lpscale/backend.h>

extern const lpscale_backend lps_cpu_backend;

/* OpenMP's choice, or 1 without it. */
int lps_default_threads(void);

#endif
