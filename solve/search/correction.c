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
    double below, above; /* l - z, and u - z */
    double reduced_cost;
} offsets;

static offsets offsets_of(const lps_search *search, lps_scaled_lp scaled_lp, int64_t v)
{
    lps_number z = search->iterate.z[v];
    double unit = lps_unit_of(scaled_lp, v);
    double lower = lps_lower_of(search->model, v);
    double upper = fmax(lower, lps_upper_of(search->model, v));
    offsets own = {.below = lps_distance(z, lower) / unit, .above = lps_distance(z, upper) / unit};
    if (lower < upper)
        own.reduced_cost = search->iterate.d[v].value * unit * fabs(scaled_lp.objective_factor);
    return own;
}

/* To the bound that the reduced cost pushes towards. */
static double slack_of(offsets own)
{
    return own.reduced_cost > 0 ? -own.below : own.above;
}

/* A violation of complementarity counts as an error of its smaller factor. */
static bool is_dual_error(offsets own)
{
    return slack_of(own) > fabs(own.reduced_cost);
}

typedef struct {
    double primal, dual;
    bool ignores_gains; /* it takes reduced costs of the wrong sign for 0 */
} scales;

/* The power of two that takes the error to between 1 and 2. */
static double scale_to_one(double error)
{
    return ldexp(1, -ilogb(error));
}

/* A dual error may need a long step, for which magnified bounds leave no room. So a round mends
 * primal errors alone, as long as there are any. */
static scales choose_scales(const lps_search *search, lps_scaled_lp scaled_lp)
{
    double infeasibility = 0;
    double slack = 0;
    double dual_error = 0;
    for (int64_t v = 0; v < scaled_lp.lp->rows + scaled_lp.lp->columns; v++) {
        offsets own = offsets_of(search, scaled_lp, v);
        infeasibility = fmax(infeasibility, fmax(own.below, -own.above));
        if (is_dual_error(own))
            dual_error = fmax(dual_error, fabs(own.reduced_cost));
        else if (own.reduced_cost != 0)
            slack = fmax(slack, slack_of(own));
    }
    if (infeasibility == 0 && dual_error > 0)
        return (scales){.primal = 1, .dual = scale_to_one(dual_error)};
    double primal_error = fmax(infeasibility, slack);
    if (primal_error == 0) return (scales){.primal = 1, .dual = LEAST_SCALE};
    return (scales){
        .primal = scale_to_one(primal_error), .dual = LEAST_SCALE, .ignores_gains = true};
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
    if (!correction) return NULL;
    double farthest = by.primal == 1 ? LARGEST * LARGEST : LARGEST;
    for (int64_t v = 0; v < scaled_lp.lp->rows + scaled_lp.lp->columns; v++) {
        offsets own = offsets_of(search, scaled_lp, v);
        int64_t j = column_for(scaled_lp.lp, v);
        double below = by.primal * own.below;
        double above = by.primal * own.above;
        correction->column_lower[j] = below < -farthest ? -INFINITY : below;
        correction->column_upper[j] = above > farthest ? INFINITY : above;
        if (by.ignores_gains && is_dual_error(own)) own.reduced_cost = 0;
        correction->cost[j] = fmin(fmax(by.dual * own.reduced_cost, -LARGEST), LARGEST);
    }
    return correction;
}

/* The correction's own rows are equations, and none of them is basic. */
static uint8_t *warm_start(const lps_search *search, lps_arena *arena)
{
    const lpscale_model *lp = search->model;
    uint8_t *basis;
    if (!search->iterate.basis || !LPS_TAKE(arena, basis, 2 * lp->rows + lp->columns)) return NULL;
    for (int64_t v = 0; v < lp->rows + lp->columns; v++)
        basis[lp->rows + column_for(lp, v)] = search->iterate.basis[v];
    return basis;
}

/* Turns the reply to the correction into one to the model, in place:
 * x = z + dx / primal_scale, and y = d + dy / dual_scale. */
static void take_step(const lpscale_model *lp, const lps_candidate *from, lps_scaled_lp scaled_lp,
                      scales by, lpscale_reply *reply)
{
    lps_unscale_reply(scaled_lp, reply);
    for (int64_t j = 0; j < lp->columns; j++) {
        lps_number z = from->z[lp->rows + j];
        reply->column_values[j] = (reply->column_values[j] / by.primal + z.value) + z.low;
    }
    for (int64_t i = 0; i < lp->rows; i++) {
        reply->row_duals[i] = reply->row_duals[i] / by.dual + lps_sense_of(lp) * from->d[i].value;
        /* A row has the state of the column for its activity, unless it is basic itself. */
        if (reply->row_basis && reply->row_basis[i] != LPSCALE_BASIC)
            reply->row_basis[i] = reply->column_basis[column_for(lp, i)];
    }
}

static lpscale_status run_correction(lps_search *search, lps_arena *arena, lps_scaled_lp scaled_lp,
                                     scales by)
{
    lps_task task = {.purpose = "correction",
                     .scaled_lp = scaled_lp,
                     .lp = pose(search, arena, scaled_lp, by),
                     .basis = warm_start(search, arena)};
    lps_candidate from = search->iterate;
    search->iterate = (lps_candidate){0};
    lps_run run;
    lpscale_reply *reply = &run.reply;
    LPS_TRY(lps_run_with_duals(search, arena, task, &run));

    /* An answer that is only nearly optimal is still a better guess. */
    if (reply->claim == LPSCALE_CLAIMS_STOPPED && !reply->stop)
        reply->claim = LPSCALE_CLAIMS_OPTIMAL;
    if (reply->claim != LPSCALE_CLAIMS_OPTIMAL || !reply->row_duals) return LPSCALE_OK;
    take_step(search->model, &from, scaled_lp, by, reply);
    return lps_consider(search, lps_answer_from(reply), run.attempt);
}

/* `by` is NULL for scales that suit the errors. */
static lpscale_status correct(lps_search *search, const scales *by)
{
    lps_scaled_lp scaled_lp;
    LPS_TRY(lps_need_scaled_lp(search, true, &scaled_lp));
    scales chosen;
    if (by)
        chosen = *by;
    else
        chosen = choose_scales(search, scaled_lp);
    lps_arena arena = {0};
    lpscale_status status = run_correction(search, &arena, scaled_lp, chosen);
    lps_free_arena(&arena);
    return status;
}

lpscale_status lps_correct(lps_search *search)
{
    return correct(search, NULL);
}

/* The correction of the point nearest to 0 is the model without its loose bounds, and with mild
 * penalties. Scales below 1 keep a few more of the bounds and the costs as they are. */
lpscale_status lps_correct_from_zero(lps_search *search)
{
    lps_budget budget = lps_grant(search->runner, LPS_PROOF_WITHOUT_PIVOTS);
    lps_finder finder = {.arena = &search->arena, .budget = &budget};
    lps_candidate start = lps_find_linear(finder, search->model, &(lpscale_answer){0});
    if (search->arena.is_exhausted) return LPS_NO_MEMORY(search->runner->context);
    if (!start.z || budget.status != LPSCALE_OK) return budget.status;
    search->iterate = (lps_candidate){.z = start.z, .d = start.d};
    return correct(search, &(scales){.primal = 0x1p-3, .dual = 0x1p-5});
}
