/* The CPU backend, which is linked into the core and lends it its threads. table.c says how a call
 * flows through this folder. */
#ifndef LPS_CPU_H
#define LPS_CPU_H

#include <lpscale/backend.h>

extern const lpscale_backend lps_cpu_backend;

/* OpenMP's choice, or 1 without it. */
int lps_default_threads(void);

/* How many threads a loop over so many entries can and should have. 0 asks for the default. */
int lps_usable_threads(int wanted, int64_t entries);

/* Runs `run` for each share from 0 to count - 1, on as many threads if they can be had. */
void lps_run_shares(int count, void (*run)(const void *job, int share), const void *job);

#endif
