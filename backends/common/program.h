/* The vectors of an lpscale_program by number, and the words in which their faults are told. */
#ifndef LPS_BACKENDS_COMMON_PROGRAM_H
#define LPS_BACKENDS_COMMON_PROGRAM_H

#include "vector_numbers.h"

#include <lpscale/backend.h>

#include <math.h>

static inline lpscale_vector vector_of(const lpscale_program *program, int which)
{
    const lpscale_vector vectors[VECTOR_COUNT] = {
        [LOWER_OF(LPSCALE_ROWS)] = program->row_lower,
        [UPPER_OF(LPSCALE_ROWS)] = program->row_upper,
        [LOWER_OF(LPSCALE_COLUMNS)] = program->column_lower,
        [UPPER_OF(LPSCALE_COLUMNS)] = program->column_upper,
        [COST] = program->cost,
    };
    return vectors[which];
}

static inline const char *name_of_vector(int which)
{
    static const char *const names[VECTOR_COUNT] = {
        [LOWER_OF(LPSCALE_ROWS)] = "row_lower",
        [UPPER_OF(LPSCALE_ROWS)] = "row_upper",
        [LOWER_OF(LPSCALE_COLUMNS)] = "column_lower",
        [UPPER_OF(LPSCALE_COLUMNS)] = "column_upper",
        [COST] = "cost",
    };
    return names[which];
}

static inline lpscale_axis axis_of_vector(int which)
{
    return which <= UPPER_OF(LPSCALE_ROWS) ? LPSCALE_ROWS : LPSCALE_COLUMNS;
}

/* These two are for a given number that fails is_bound_kept or is_cost_kept of vector_rules.h. */

static inline lpscale_status status_of_number(double given)
{
    return isfinite(given) ? LPSCALE_ERROR_RANGE : LPSCALE_ERROR_ARGUMENT;
}

static inline const char *fault_of_number(double given)
{
    if (isnan(given)) return "is NaN";
    if (isinf(given)) return "is infinite, which only a bound may be";
    return "would become zero or infinite";
}

#endif
