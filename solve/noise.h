/* Clearing a solver's numbers of noise.
 *
 * A value that should be 0 comes back as 1e-17, and a line that holds nothing else is then violated
 * by its whole size. A floor under the sizes would pass that, but also every model in tiny units.
 * So such values are set to 0 instead, and all lines are checked again. A wrong guess here can
 * therefore fail a right answer, but never pass a wrong one. */
#ifndef LPS_NOISE_H
#define LPS_NOISE_H

#include "arena.h"
#include "model/model.h"

/* A point has a value for each column, and its sums are the rows. For duals it is the other way. */
typedef struct {
    const lpscale_model *model;
    bool of_duals;
    double *value;
    double *reach;     /* by value: at which it would be as large as the terms around it */
    bool *is_noise;    /* by value: it is far below that */
    bool *is_violated; /* by sum: the caller marks these */
} lps_noise;

/* False when memory is out. The reaches change with the units exactly as the values do. */
bool lps_find_noise(lps_arena *arena, const lpscale_model *model, bool of_duals, double *values,
                    lps_noise *noise);

/* Sets the values to 0 in each violated sum that has only noise. Returns whether any changed. */
bool lps_drop_noise(lps_noise *noise);

enum { LPS_NOISE_ROUNDS = 32 }; /* each drop may leave a neighbour violated */

#endif
