/* What a model may have beyond linear rows and a linear objective. With them it is
 *
 *     minimise    cost'x + x'Qx / 2 + constant
 *     subject to  row_lower <= A x + x'Q_i x <= row_upper,  where only the objective's Q is halved
 *
 * Q and each Q_i are symmetric. Convexity is neither tested nor needed. */
#ifndef LPSCALE_EXTENSIONS_H
#define LPSCALE_EXTENSIONS_H

#include <lpscale/lpscale.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Bits for lpscale_file_options. Reading refuses a model with a part whose bit is not given. */
enum {
    LPSCALE_QUADRATIC_OBJECTIVE = 1,
    LPSCALE_QUADRATIC_ROWS = 2,
    LPSCALE_SETS = 4,
    LPSCALE_INDICATORS = 8
};

/* The entry of Q_row at (first, second), and so also at (second, first). Will not grow. */
typedef struct lpscale_term {
    int64_t row, first, second;
    double value;
} lpscale_term;

/* Will not grow. */
typedef struct lpscale_member {
    int64_t column;
    double weight;
} lpscale_member;

/* A special ordered set. Of type 1, at most one member is nonzero; of type 2, at most two that are
 * neighbours by weight. Will not grow. */
typedef struct lpscale_set {
    const char *name; /* may be NULL on input */
    const lpscale_member *members;
    int64_t count;
    int type, reserved;
} lpscale_set;

/* The row holds only while the binary column has the value, 0 or 1. Will not grow. */
typedef struct lpscale_indicator {
    int64_t row, column;
    int value, reserved;
} lpscale_indicator;

/* On input, terms in the same place are added, and Q is whole or else marked as one triangle.
 * In a view, Q is the lower triangle as CSC, like the model's matrix; terms are sorted and have
 * first <= second; members are sorted by weight, and indicators by row. */
typedef struct lpscale_extensions {
    size_t size;
    const lpscale_matrix *quadratic_objective; /* Q, or NULL */
    const lpscale_term *row_terms;
    const lpscale_set *sets;
    const lpscale_indicator *indicators;
    int64_t row_term_count, set_count, indicator_count;
} lpscale_extensions;

static inline lpscale_extensions lpscale_empty_extensions(void)
{
    lpscale_extensions extensions;
    LPSCALE_INIT(extensions);
    return extensions;
}

#ifdef __cplusplus
}
#endif

#endif
