/* Scaling a whole linear program in a solver's own arrays, and mapping its answer back.
 *
 *     minimise  cost'x  subject to  row_lower <= A x <= row_upper,
 *                                   column_lower <= x <= column_upper
 *
 * All of this is in the core. Beside the factors r and s there are two scalars, which are 1 unless
 * the method has the stage "bound-objective":
 *
 *     row bounds     become  (bound * r_i) * bound_factor
 *     column bounds  become  (bound / s_j) * bound_factor
 *     costs          become  (cost * s_j) * objective_factor
 *
 * The bound factor changes the unit of every row and column, so it stays 1 if any is fixed. */
#ifndef LPSCALE_PROGRAM_H
#define LPSCALE_PROGRAM_H

#include <lpscale/lpscale.h>

#ifdef __cplusplus
extern "C" {
#endif

/* One number for each row, or for each column. Will not grow. */
typedef struct lpscale_vector {
    const void *given; /* NULL if the program has no such vector */
    void *scaled;      /* receives the scaled numbers; may be `given`, or NULL */
} lpscale_vector;

/* What a program has beside its matrix. The vectors lie where the matrix does, and have the type of
 * its values. A bound may be infinite, and then stays so. The lower and the upper bounds may be one
 * array, as for equations. */
typedef struct lpscale_program {
    size_t size;
    lpscale_vector cost, row_lower, row_upper, column_lower, column_upper;

    /* The call that scales sets the rest, and lpscale_map reads it. */
    double bound_factor, objective_factor;
    int64_t rows, columns;
    const void *r, *s;
    void *queue;     /* as in lpscale_device_matrix */
    int api;         /* an lpscale_device_api, or 0 for the host */
    int value_bytes; /* of the numbers to map: 4 for float, 8 for double */
} lpscale_program;

static inline lpscale_program lpscale_empty_program(void)
{
    lpscale_program program;
    LPSCALE_INIT(program);
    return program;
}

/* As lpscale_scale, with the vectors. The matrix must be whole, not one triangle. For a device's
 * arrays, see lpscale_device_matrix.
 *
 * A finite nonzero that would become infinite or 0 is LPSCALE_ERROR_RANGE. After any failure, the
 * matrix and the vectors are unchanged. */
LPSCALE_API lpscale_status lpscale_scale_program(lpscale_context *context, const lpscale_matrix *a,
                                                 lpscale_program *program, const char *method,
                                                 const lpscale_options *options, double *r,
                                                 double *s, double *scaled, lpscale_report *report);

typedef enum lpscale_quantity {
    LPSCALE_COLUMN_VALUES = 0,
    LPSCALE_REDUCED_COSTS = 1,
    LPSCALE_ROW_ACTIVITIES = 2,
    LPSCALE_ROW_DUALS = 3,
    LPSCALE_OBJECTIVE_VALUE = 4, /* one number */
    LPSCALE_PRIMAL_RAY = 5,      /* one per column */
    LPSCALE_DUAL_RAY = 6         /* one per row */
} lpscale_quantity;

typedef enum lpscale_direction { LPSCALE_TO_ORIGINAL = 0, LPSCALE_TO_SCALED = 1 } lpscale_direction;

/* Maps a quantity between a program and its scaled form. `mapped` may be `given`. Both lie where
 * the program's r and s do, which must still be there. On a device, the work goes to the program's
 * queue, and is done when the call returns. */
LPSCALE_API lpscale_status lpscale_map(lpscale_context *context, const lpscale_program *program,
                                       lpscale_quantity quantity, lpscale_direction direction,
                                       const void *given, void *mapped);

#ifdef __cplusplus
}
#endif

#endif
