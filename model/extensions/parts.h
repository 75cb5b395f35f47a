/* The extensions of a model in memory: quadratic terms, special ordered sets and indicators.
 *
 * A reader adds them to a builder through quadratic.h, sets.h and indicators.h, and building.c does
 * the same for a caller's arrays. Then lps_finish_extensions sorts and checks them, and fills in
 * `roles` and `view`. Only the terms bear on scaling: see quadratic_scaling.h, and model/auto. */
#ifndef LPS_MODEL_EXTENSIONS_PARTS_H
#define LPS_MODEL_EXTENSIONS_PARTS_H

#include "model/names.h"

#include <lpscale/extensions.h>

enum { LPS_OBJECTIVE = -1 }; /* as the row of a term */

/* Bits of a line's role. */
enum {
    LPS_HAS_TERMS = 1,   /* a quadratic row */
    LPS_IS_SWITCHED = 2, /* the row of an indicator */
    LPS_IS_SWITCH = 4    /* the column of an indicator */
};

/* Starts as zeros. */
typedef struct {
    lpscale_term *terms; /* once finished, sorted by row, and so the objective's first */
    int64_t term_count, term_capacity;
    int64_t objective_terms; /* how many of them are the objective's */

    /* The objective's terms again, as the CSC matrix that the view shows. */
    int64_t *offsets;
    int32_t *indices;
    double *values;
    lpscale_matrix objective;

    lpscale_set *sets;
    lpscale_member *members; /* of all sets, one set after another */
    int64_t set_count, set_capacity, member_count, member_capacity;
    lps_names *set_names;

    lpscale_indicator *indicators;
    int64_t indicator_count, indicator_capacity;

    uint8_t *roles; /* of the rows, and then of the columns; NULL in a model without extensions */
    lpscale_extensions view;
} lps_parts;

#endif
