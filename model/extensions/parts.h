/* The extensions of a model in memory. Each part has a file of its own beside this one. */
#ifndef LPS_MODEL_EXTENSIONS_PARTS_H
#define LPS_MODEL_EXTENSIONS_PARTS_H

#include "model/names.h"

#include <lpscale/extensions.h>

enum { LPS_OBJECTIVE = -1 }; /* as the row of a term */

/* Bits of a line's role. */
enum { LPS_HAS_TERMS = 1, LPS_IS_SWITCHED = 2, LPS_IS_SWITCH = 4 };

/* Starts as zeros. */
typedef struct {
    lpscale_term *terms; /* the objective's first */
    int64_t term_count, term_capacity, objective_terms;
    int64_t *offsets; /* the objective's terms again, as CSC */
    int32_t *indices;
    double *values;
    lpscale_matrix objective;

    lpscale_set *sets;
    lpscale_member *members;
    int64_t set_count, set_capacity, member_count, member_capacity;
    lps_names *set_names;

    lpscale_indicator *indicators;
    int64_t indicator_count, indicator_capacity;

    uint8_t *roles; /* of the rows, and then of the columns; NULL in a model without extensions */
    lpscale_extensions view;
} lps_parts;

#endif
