#include "reasons.h"

#include "evaluation.h"
#include "model/solver_limits.h"
#include "platform/platform.h"

void lps_list_conflict(const lpscale_model *model, const lpscale_place *conflict, int64_t count,
                       lpscale_judgement *found)
{
    enum { MOST_NAMED = 8, LONGEST_NAME = 60 };
    for (int64_t k = 0; k < count && k < MOST_NAMED; k++) {
        bool is_row = conflict[k].row >= 0;
        LPS_EXPLAIN(
            found, "%s%s %.*s", k ? ", " : "", is_row ? "row" : "the bound of", LONGEST_NAME,
            lps_shown_name(model, is_row ? conflict[k].row : model->rows + conflict[k].column));
    }
    if (count > MOST_NAMED) LPS_EXPLAIN(found, ", and %lld more", (long long)count - MOST_NAMED);
}

void lps_conclude_infeasible(const lpscale_model *model, const lpscale_place *conflict,
                             int64_t count, lpscale_judgement *found)
{
    LPS_CONCLUDE(found, LPSCALE_INFEASIBLE, "These cannot all hold: ");
    lps_list_conflict(model, conflict, count, found);
    LPS_EXPLAIN(found, ".");
    found->proved = true;
}

void lps_conclude_unbounded(const lpscale_model *model, const double *ray, lpscale_judgement *found)
{
    lpscale_place most = LPS_NOWHERE;
    for (int64_t j = 0; j < model->columns; j++)
        lps_keep_worst(model, &most, model->rows + j,
                       model->cost[j] * (model->maximize ? ray[j] : -ray[j]));
    LPS_CONCLUDE(found, LPSCALE_UNBOUNDED,
                 "From a feasible point, the objective improves without end as %s %s.",
                 lps_describe_place(model, most).text,
                 most.column >= 0 && ray[most.column] > 0 ? "rises" : "falls");
    found->proved = true;
}

/* With as many digits as it takes to tell the two apart. */
static void explain_excess(lps_sum value, double limit, lpscale_judgement *found)
{
    char texts[2][32];
    int digits = 3;
    do {
        lps_write_decimal(texts[0], sizeof texts[0], digits, value.value);
        lps_write_decimal(texts[1], sizeof texts[1], digits + 3, limit);
    } while (fabs(lps_excess(value, limit)) < 2 * pow(10, 2 - digits) * fabs(limit) &&
             ++digits <= 14);
    if (digits > 14) lps_write_decimal(texts[0], sizeof texts[0], 17, value.value);
    LPS_EXPLAIN(found, " is %s, %s its limit of %s", texts[0],
                lps_excess(value, limit) > 0 ? "above" : "below", texts[1]);
}

void lps_conclude_violation(const lpscale_model *model, const lps_sum *point, double tolerance,
                            lpscale_judgement *found)
{
    lpscale_place worst = found->row.value > found->bound.value ? found->row : found->bound;
    int64_t line = worst.row >= 0 ? worst.row : model->rows + worst.column;
    if (found->integrality.value > fmax(tolerance, LPS_INTEGER_TOLERANCE)) {
        LPS_CONCLUDE(found, LPSCALE_WRONG, "The integer %s is %s away from a whole number.",
                     lps_describe_place(model, found->integrality).text,
                     lps_brief(found->integrality.value).text);
    } else if (found->set.value > worst.value) {
        LPS_CONCLUDE(found, LPSCALE_WRONG,
                     "The %s must be 0 in its special ordered set, but is %s.",
                     lps_describe_place(model, found->set).text, lps_brief(found->set.value).text);
    } else if (worst.value == 0 || !isfinite(point[line].value)) {
        LPS_CONCLUDE(found, LPSCALE_WRONG,
                     "The point violates the model: it has a number that is not finite.");
    } else {
        LPS_CONCLUDE(found, LPSCALE_WRONG, "The point violates the model%s: %s",
                     found->integrality.value > 0 ? " once its integer columns are rounded" : "",
                     lps_describe_place(model, worst).text);
        explain_excess(point[line], lps_nearest_allowed(model, point, line), found);
        LPS_EXPLAIN(found, ".");
    }
}
