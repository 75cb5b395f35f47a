/* Which variable ends a step of the simplex method? The rule is that of Harris: among those that
 * rounding could put first, the one with the largest pivot. */
#ifndef LPS_RATIO_TEST_H
#define LPS_RATIO_TEST_H

#include "basis.h"

/* A step along a ray, from values or reduced costs. Both are by variable. */
typedef struct {
    const lps_number *start, *ray;
    int64_t number; /* of the step, for lps_jitter */
} lps_step;

typedef struct {
    int64_t variable; /* -1 for none */
    double length;    /* of the step up to there */
} lps_blocker;

/* The basic variable that meets a bound, within the longest step. */
lps_blocker lps_primal_ratio_test(const lps_basis *basis, lps_step step, double longest);

/* The nonbasic variable whose reduced cost comes to push it off its value. */
lps_blocker lps_dual_ratio_test(const lps_basis *basis, lps_step step);

/* A factor from 1 to 2, which breaks ties differently in each step, so that no cycle lasts. */
double lps_jitter(const lps_basis *basis, int64_t step, int64_t variable);

#endif
