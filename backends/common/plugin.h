/* Small helpers that every plugin needs. */
#ifndef LPS_PLUGIN_H
#define LPS_PLUGIN_H

#include "platform/platform.h"

#include <lpscale/backend.h>

#include <stdbool.h>
#include <stdio.h>

#define INLINE static inline __attribute__((always_inline))
#include "levels.h"
#include "merging.h"
#undef INLINE

/* Writes a message to the fault, and has the status as its value: `return FAULT(...)`. */
#define FAULT(fault, status, ...) \
    (snprintf((fault)->text, sizeof(fault)->text, __VA_ARGS__), (status))
#define FAULT_NO_MEMORY(fault) FAULT(fault, LPSCALE_ERROR_MEMORY, "out of memory")
#define FAULT_BAD_MATRIX(fault) FAULT(fault, LPSCALE_ERROR_MATRIX, "the matrix is not valid")
#define FAULT_RANGE(fault) \
    FAULT(fault, LPSCALE_ERROR_RANGE, "the magnitudes are too extreme for this method")

/* Returns from the calling function if the call fails. */
#define TRY(call)                              \
    do {                                       \
        lpscale_status tried = (call);         \
        if (tried != LPSCALE_OK) return tried; \
    } while (0)

static inline int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t most(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline double lesser_of(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater_of(double a, double b)
{
    return a > b ? a : b;
}

static inline int64_t divide_up(int64_t count, int64_t size)
{
    return (count + size - 1) / size;
}

/* The step as this release declares it, with zeros for what an older library lacks. */
static inline lpscale_step whole_step(const lpscale_step *given)
{
    lpscale_step step = {0};
    memcpy(&step, given, (size_t)least((int64_t)given->size, sizeof step));
    step.size = sizeof step;
    return step;
}

static inline bool moves_axis(const lpscale_step *step, lpscale_axis axis)
{
    return step->axis == axis || step->axis == LPSCALE_BOTH;
}

/* A pass of Ruiz's method in the maximum norm, with no limit on its step. */
static inline bool is_plain_ruiz(const lpscale_step *step)
{
    return step->axis == LPSCALE_BOTH && step->rule == LPSCALE_RULE_MAX && step->limit == 0;
}

/* The power to which the step raises the magnitudes: 2 - alpha in rows, and alpha in columns. */
static inline double power_for(const lpscale_step *step, lpscale_axis axis)
{
    return axis == LPSCALE_ROWS ? 1 - step->alpha_minus_one : 1 + step->alpha_minus_one;
}

static inline lpscale_survey empty_survey(void)
{
    return (lpscale_survey){
        .least = BEYOND_LEVELS, .greatest = -BEYOND_LEVELS, .least_steering = BEYOND_LEVELS};
}

static inline void add_survey(lpscale_survey *survey, const lpscale_survey *more)
{
    survey->least = lower_level(survey->least, more->least);
    survey->greatest = higher_level(survey->greatest, more->greatest);
    survey->least_steering = lower_level(survey->least_steering, more->least_steering);
    survey->is_endangered |= more->is_endangered;
}

static inline void add_totals(lpscale_totals *totals, const lpscale_totals *more)
{
    totals->count += more->count;
    totals->sum += more->sum;
    totals->sum_of_squares += more->sum_of_squares;
    if (more->min < totals->min) totals->min = more->min;
    if (more->max > totals->max) totals->max = more->max;
}

#endif
