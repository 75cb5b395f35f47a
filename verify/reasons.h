/* The sentences of a verdict that name rows and columns. Each appends to the judgement's reason. */
#ifndef LPS_REASONS_H
#define LPS_REASONS_H

#include "model/model.h"
#include "sum.h"

#define LPS_EXPLAIN(judgement, ...) \
    lps_append((judgement)->reason, sizeof(judgement)->reason, __VA_ARGS__)

/* Sets the verdict, which is not proved, and replaces the reason. */
#define LPS_CONCLUDE(judgement, outcome, ...)                                                   \
    ((judgement)->verdict = (outcome), (judgement)->proved = false, (judgement)->reason[0] = 0, \
     LPS_EXPLAIN(judgement, __VA_ARGS__))

/* "row a, row b, the bound of x, and 5 more" */
void lps_list_conflict(const lpscale_model *model, const lpscale_place *conflict, int64_t count,
                       lpscale_judgement *found);

/* These two set the verdict as well, as proved. */
void lps_conclude_infeasible(const lpscale_model *model, const lpscale_place *conflict,
                             int64_t count, lpscale_judgement *found);
void lps_conclude_unbounded(const lpscale_model *model, const double *ray,
                            lpscale_judgement *found);

/* The verdict on a point that does not hold, with its worst violation in the model's units.
 * `point` is from lps_evaluate_point. */
void lps_conclude_violation(const lpscale_model *model, const lps_sum *point, double tolerance,
                            lpscale_judgement *found);

#endif
