/* Iterative refinement, after Gleixner, Steffy and Wolter (INFORMS Journal on Computing 28(3),
 * 2016).
 *
 * The error of a point x and its duals y is a problem with the same matrix:
 *
 *     minimise    price (c - A'y)' dx
 *     subject to  zoom (b - Ax) = A dx,   zoom (l - x) <= dx <= zoom (u - x)
 *
 * `zoom` and `price` are powers of two that bring the largest errors near 1, well within the
 * solver's sight. Then x + dx / zoom and y + dy / price are better by as many digits as the solver
 * has. */
#ifndef LPS_REFINEMENT_H
#define LPS_REFINEMENT_H

#include "evaluation.h"
#include "runner.h"

typedef struct {
    double factor;  /* in the present round */
    double reached; /* the factor that the errors allow, which a setback does not lower */
    double for_long_steps;
    double error; /* the largest, before the present round */
} lps_error_scale;

typedef struct {
    lps_task task; /* its `lp` is the problem that is refined */
    lpscale_model
        *correction; /* has a column for each row's activity, or its dual would be stuck */
    lps_sum *point, *multipliers;
    uint8_t *warm_start; /* NULL, or by line of the correction */
    lps_error_scale zoom, price;
    int rounds, setbacks;
    bool has_answer; /* false as long as x and y are only a place to start from */

    double *x, *y;
    uint8_t *basis;  /* NULL, or by line of the problem */
    int64_t attempt; /* that gave them */
} lps_refinement;

/* Starts from a run's point, or without one from 0. That solves the problem without its loose
 * bounds and with mild penalties. False when memory is out. */
bool lps_start_refinement(lps_arena *arena, lps_task task, const lps_run_result *start,
                          lps_refinement *refinement);

/* One round. `*has_moved` is false once there is nothing more to gain. */
lpscale_status lps_correct(lps_runner *runner, lps_arena *arena, lps_refinement *self,
                           bool *has_moved);

#endif
