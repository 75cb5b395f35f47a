/* Runs the turns of a task on OpenMP threads, or on the caller's alone where threads would lose. */
#ifndef LPS_CPU_TEAM_H
#define LPS_CPU_TEAM_H

#include "cpu.h"
#include "workspace.h"

typedef struct {
    double saved_seconds, serial_until; /* by which it backs off on a busy machine */
    const workspace *space;
    size_t touched_bytes; /* of the workspace, after the last task */
    lpscale_usage *usage; /* NULL, or where it counts its threads and times */
} team;

/* Turns that have the same seat never run at once. The first turns, one for each thread that was
 * asked for, open the seats of their own numbers. */
typedef struct {
    int index, seat;
} turn;

typedef void task(const void *job, turn at);

void lps_run_turns(team *self, int threads, int turns, task *run, const void *job);

#endif
