/* One round of iterative refinement, after Gleixner, Steffy and Wolter (INFORMS Journal on
 * Computing 28(3), 2016). The error of a basic solution z with reduced costs d is a problem with
 * the same matrix:
 *
 *     minimise    dual_scale d'dz
 *     subject to  [-I A] dz = 0,    primal_scale (l - z) <= dz <= primal_scale (u - z)
 *
 * The two scales bring the largest errors near 1, well within the solver's sight. Its optimal basis
 * is then a better one for the model. */
#include "problems.h"
#include "steps.h"

#define LARGEST 0x1p20    /* of a bound or a cost; solvers choke on far larger ones */
#define LEAST_SCALE 0x1p4 /* where there is no error, so that the solver makes no new one */

/* A variable of the iterate, in the scaled model. */
typedef struct {
    double below, above, reduced_cost;
} offsets;

static offsets offsets_of(const lps_search *search, lps_scaled_lp scaled_lp, int64_t v)
{
    lps_number z = search->iterate.z[v];
    double unit = lps_unit_of(scaled_lp, v), lower = lps_lower_of(search->model, v),
           upper = fmax(lower, lps_upper_of(search->model, v));
    return (offsets){
        lps_distance(z, lower) / unit, lps_distance(z, upper) / unit,
        lower == upper ? 0 : search->iterate.d[v].value * unit * fabs(scaled_lp.objective)};
}

typedef struct {
    double primal, dual;
    bool ignores_gains; /* it takes reduced costs of the wrong sign for 0 */
} scales;

/* A violation of complementarity counts as an error of its smaller factor. */
static bool is_dual_error(offsets own)
{
    return (own.reduced_cost > 0 ? -own.below : own.above) > fabs(own.reduced_cost);
}

/* A dual error may need a long step, for which magnified bounds leave no room. So a round mends
 * primal errors alone, as long as there are any. */
static scales choose_scales(const lps_search *search, lps_scaled_lp scaled_lp)
{
    double infeasibility = 0, slack = 0, dual = 0;
    for (int64_t v = 0; v < scaled_lp.lp->rows + scaled_lp.lp->columns; v++) {
        offsets own = offsets_of(search, scaled_lp, v);
        infeasibility = fmax(infeasibility, fmax(own.below, -own.above));
        if (is_dual_error(own))
            dual = fmax(dual, fabs(own.reduced_cost));
        else if (own.reduced_cost != 0)
            slack = fmax(slack, own.reduced_cost > 0 ? -own.below : own.above);
    }
    double primal = infeasibility > 0 || dual == 0 ? fmax(infeasibility, slack) : 0;
    return (scales){primal > 0 ? ldexp(1, -ilogb(primal)) : 1,
                    primal > 0 || dual == 0 ? LEAST_SCALE : ldexp(1, -ilogb(dual)), primal > 0};
}

/* The correction has the model's columns, and then one for each row's activity. */
static int64_t column_for(const lpscale_model *lp, int64_t v)
{
    return v < lp->rows ? lp->columns + v : v - lp->rows;
}

/* Distant bounds are dropped, and large costs are capped. The next proof shows if that mattered. */
static lpscale_model *pose(const lps_search *search, lps_arena *arena, lps_scaled_lp scaled_lp,
                           scales by)
{
    lpscale_model *correction = lps_with_activities(arena, scaled_lp.lp);
    double farthest = by.primal == 1 ? LARGEST * LARGEST : LARGEST;
    for (int64_t v = 0; correction && v < scaled_lp.lp->rows + scaled_lp.lp->columns; v++) {
        offsets own = offsets_of(search, scaled_lp, v);
        int64_t j = column_for(scaled_lp.lp, v);
        double below = by.primal * own.below, above = by.primal * own.above;
        correction->column_lower[j] = below < -farthest ? -INFINITY : below;
        correction->column_upper[j] = above > farthest ? INFINITY : above;
        if (by.ignores_gains && is_dual_error(own)) own.reduced_cost = 0;
        correction->cost[j] = fmin(fmax(by.dual * own.reduced_cost, -LARGEST), LARGEST);
    }
    return correction;
}

static uint8_t *warm_start(const lps_search *search, lps_arena *arena)
{
    const lpscale_model *lp = search->model;
    uint8_t *basis = search->iterate.basis ? lps_take(arena, 2 * lp->rows + lp->columns, 1) : NULL;
    for (int64_t v = 0; basis && v < lp->rows + lp->columns; v++)
        basis[lp->rows + column_for(lp, v)] = search->iterate.basis[v];
    return basis;
}

/* Turns the reply to the correction into one to the model, in place. */
static void take_step(const lps_search *search, lps_scaled_lp scaled_lp, scales by,
                      lpscale_reply *reply)
{
    const lpscale_model *lp = search->model;
    const lps_iterate *from = &search->iterate;
    lps_unscale_reply(scaled_lp, reply);
    for (int64_t j = 0; reply->column_values && j < lp->columns; j++) {
        lps_number z = from->z[lp->rows + j];
        reply->column_values[j] = (reply->column_values[j] / by.primal + z.value) + z.low;
    }
    for (int64_t i = 0; i < lp->rows; i++) {
        if (reply->row_duals)
            reply->row_duals[i] =
                reply->row_duals[i] / by.dual + (lp->maximize ? -1 : 1) * from->d[i].value;
        if (reply->row_basis && reply->row_basis[i] != LPSCALE_BASIC)
            reply->row_basis[i] = reply->column_basis[column_for(lp, i)];
    }
}

static lpscale_status correct(lps_search *search, bool is_from_zero)
{
    lps_scaled_lp scaled_lp;
    LPS_TRY(lps_need_scaled_lp(search, true, &scaled_lp));
    scales by = is_from_zero ? (scales){0x1p-3, 0x1p-5} : choose_scales(search, scaled_lp);
    lps_arena arena = {0};
    lps_run_result run;
    lps_task task = {"correction", scaled_lp, pose(search, &arena, scaled_lp, by),
                     warm_start(search, &arena)};
    lpscale_status status = lps_run_with_duals(search, &arena, task, &run);
    /* An answer that is only nearly optimal is still a better guess. */
    if (status == LPSCALE_OK && run.reply.claim == LPSCALE_CLAIMS_STOPPED && !run.reply.stop)
        run.reply.claim = LPSCALE_CLAIMS_OPTIMAL;
    bool has_step =
        status == LPSCALE_OK && run.reply.claim == LPSCALE_CLAIMS_OPTIMAL && run.reply.row_duals;
    if (has_step) take_step(search, scaled_lp, by, &run.reply);
    search->iterate = (lps_iterate){0};
    if (has_step) status = lps_consider(search, lps_answer_from(&run.reply), run.attempt);
    lps_free_arena(&arena);
    return status;
}

lpscale_status lps_correct(lps_search *search)
{
    return correct(search, false);
}

/* The correction of the point nearest to 0 is the model without its loose bounds, and with mild
 * penalties. */
lpscale_status lps_correct_from_zero(lps_search *search)
{
    lps_budget budget = lps_grant(search->runner, 0.2, 1);
    budget.reserve = INFINITY;
    lps_proof start =
        lps_prove_linear((lps_prover){&search->arena, &budget}, search->model, (lps_hint){0});
    if (search->arena.is_exhausted) return LPS_NO_MEMORY(search->runner->context);
    search->iterate = (lps_iterate){start.z, start.d};
    return start.z && budget.status == LPSCALE_OK ? correct(search, true) : budget.status;
}
