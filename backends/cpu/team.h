/* Runs the parts of a task on OpenMP threads, or on the caller's alone where threads would lose. */
#ifndef LPS_CPU_TEAM_H
#define LPS_CPU_TEAM_H

#include "cpu.h"

typedef struct {
    double saved_seconds, serial_until; /* by which it backs off on a busy machine */
    lpscale_usage *usage;               /* NULL, or where it counts its threads and times */
} team;

typedef void task(const void *job, int part_index);

void lps_run_parts(team *self, int threads, int parts, task *run, const void *job);

#endif
