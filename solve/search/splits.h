/* Splitting a node of our own branching in two, so that neither child has a given point. */
#ifndef LPS_SPLITS_H
#define LPS_SPLITS_H

#include "solve/basis/basis.h"

typedef enum {
    LPS_NO_SPLIT,        /* the point meets every discrete condition */
    LPS_AT_WHOLE_NUMBER, /* x <= at, or x >= at + 1 */
    LPS_AT_THRESHOLD,    /* a semicontinuous column is 0, or within its bounds */
    LPS_WITHIN_SET       /* the members after number `at` are 0, or those before it */
} lps_split_kind;

typedef struct {
    lps_split_kind kind;
    int64_t index; /* of the column or the set */
    double at;
    bool goes_up_first; /* the second of its two cases is to be explored first */
    double weight;      /* how much the point's violation matters */
} lps_node_split;

/* The split with the largest weight. `z` is the point, by variable. */
lps_node_split lps_choose_split(const lpscale_model *node, const lps_number *z);

/* The second of the split's two cases if it goes up. NULL when memory is out. */
lpscale_model *lps_child_of(lps_arena *arena, const lpscale_model *node, lps_node_split by,
                            bool goes_up);

#endif
