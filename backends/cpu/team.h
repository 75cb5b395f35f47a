/* Runs the tasks of a job on OpenMP threads, or on the caller's alone where threads would lose. */
#ifndef LPS_CPU_TEAM_H
#define LPS_CPU_TEAM_H

#include "cpu.h"
#include "workspace.h"

typedef struct {
    double saved_seconds; /* by using threads, of late; negative if they have lost time */
    double serial_until;  /* the time until which it uses none, since the machine is busy */
    const workspace *space;
    size_t touched_bytes; /* of the workspace, after the last task */
    lpscale_usage *usage; /* NULL, or where it counts its threads and times */
} team;

/* A slot names scratch memory: tasks with the same slot never run at once. The first tasks, one for
 * each thread that was asked for, are the first to use the slots of their own numbers. */
typedef struct {
    int index, slot;
} task;

typedef void task_function(const void *job, task at);

/* Runs tasks 0 to tasks - 1, of which there are no fewer than `threads`. It may use fewer threads,
 * but has as many slots all the same. */
void lps_run_tasks(team *self, int threads, int tasks, task_function *run, const void *job);

#endif
