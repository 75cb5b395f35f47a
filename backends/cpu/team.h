/* Runs the parts of a job on OpenMP threads, or on the caller's alone where threads would lose. */
#ifndef LPS_CPU_TEAM_H
#define LPS_CPU_TEAM_H

#include "cpu.h"
#include "job.h"

void lps_run_parts(job *work, task *run);

/* The same, and draws the conclusions from what the parts found. */
lpscale_status lps_run_task(job *work, task *run, lpscale_fault *fault);
void lps_clear_findings(job *work);

/* Makes sure that the arrays of factors hold them. */
void lps_fill_ones(processor *host);

/* A copy of eight bytes for each major line. NULL when memory is out. */
void *lps_copy_of_major(job *work, const void *numbers);

#endif
