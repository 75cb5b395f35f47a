/* Steps that solvers' own scalers take and no backend has: the host does them, or amends them. */
#ifndef LPS_VARIANTS_H
#define LPS_VARIANTS_H

#include "methods.h"
#include "run.h"

static inline bool lps_is_variant(const lps_stage *stage)
{
    return stage->limit != 0 || stage->skew != 0;
}

/* Once, before the stage's first step. */
lpscale_status lps_check_variant(lps_run *run, const lps_stage *stage);

/* As a backend's `reduce`, with the stage's limit and alpha. */
lpscale_status lps_reduce_variant(lps_run *run, const lps_stage *stage, lpscale_step step,
                                  double *change);

#endif
