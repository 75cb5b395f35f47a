/* Dividing a matrix into parts, and the memory that they work in. False or NULL means that memory
 * is out. */
#ifndef LPS_CPU_PLAN_H
#define LPS_CPU_PLAN_H

#include "job.h"

/* The old content is not kept. */
void *lps_reserve_buffer(job *work, int which, size_t bytes);
void lps_free_buffers(buffer *buffers);

/* How many of the threads that are wanted the matrix has work for, and how many can
 * have tallies. */
int lps_useful_threads(const lpscale_problem *problem, int wanted);
int lps_tallying_threads(const job *work);

bool lps_choose_parts(job *work, int threads);
void lps_divide_entries(job *work);

bool lps_reserve_for_sweep(job *work);
bool lps_reserve_packing(job *work);

/* Adds the job's threads, shares and memory. */
void lps_count_usage(const job *work, lpscale_usage *usage);

#endif
