/* Each file tests one part, and returns the number of failures. */
#ifndef TEST_PARTS_H
#define TEST_PARTS_H

#include "support/check.h"
#include "support/models.h"

#include "solve/budget.h"

int test_sums(void);
int test_lu(void);
int test_simplex(void);
int test_checker(void);
int test_verdict(void);
int test_planted_slips(void);

/* `values` is by columns. The rows are free, and the columns at least 0. */
lpscale_model *dense_model(int rows, int columns, const double *values);

static inline lps_budget ample_budget(void)
{
    return lps_budget_of(context, 10, INFINITY);
}

#endif
