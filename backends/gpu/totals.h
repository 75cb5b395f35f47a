/* Sums and extremes over all entries or all factors. */
#ifndef LPS_BACKENDS_GPU_TOTALS_H
#define LPS_BACKENDS_GPU_TOTALS_H

#include "plan.h"

/* Leaves the totals of the magnitudes, or of their logarithms, on the device. */
void summarize_on_device(plan *work, bool logarithms);

/* Waits for the totals that are on the device. */
device_totals fetch_totals(plan *work);

/* Queues a summary of logarithms that nobody waits for, and notes where it is to go. */
void summarize_for_later(plan *work, lpscale_totals *totals);

/* Asks for those summaries, which have arrived after the next wait. */
void ask_for_late_totals(plan *work);

/* The largest change from the old factors, as lpscale_backend's `reduce` defines it. It waits. */
double change_of(plan *work, const lines *axis, bool in_levels);

/* Once for a matrix, gives each line its first_cutoff, which only says whether it is fixed. */
void start_cutoffs(plan *work);

/* It waits for the totals, which kernels/survey.h describes. */
device_totals survey_entries(plan *work);

#endif
