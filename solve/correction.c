/* One round of iterative refinement, after Gleixner, Steffy and Wolter (INFORMS Journal on Computing
 * 28(3), 2016). The error of a basic solution z with reduced costs d is a problem with the same
 * matrix:
 *
 *     minimise    dual_scale d'dz
 *     subject to  [-I A] dz = 0,    primal_scale (l - z) <= dz <= primal_scale (u - z)
 *
 * The two scales bring the largest errors near 1, well within the solver's sight. Its optimal basis
 * is then a better one for the model. */
#include "problems.h"
#include "steps.h"

#define LARGEST 0x1p30    /* of a bound or a cost; solvers choke on far larger ones */
#define LEAST_SCALE 0x1p4 /* where there is no error, so that the solver makes no new one */

/* A variable of the iterate, in the scaled model. */
typedef struct {
    double below, above, reduced_cost;
} offsets;

static offsets offsets_of(const lps_search *search, lps_form form, int64_t v)
{
    lps_number z = search->iterate.z[v];
    double unit = lps_unit_of(form, v), lower = lps_lower_of(search->model, v),
           upper = fmax(lower, lps_upper_of(search->model, v));
    return (offsets){lps_distance(z, lower) / unit, lps_distance(z, upper) / unit,
                     lower == upper ? 0 : search->iterate.d[v].value * unit * fabs(form.objective)};
}

typedef struct {
    double primal, dual;
} scales;

static scales choose_scales(const lps_search *search, lps_form form)
{
    double primal = 0, dual = 0;
    for (int64_t v = 0; v < form.lp->rows + form.lp->columns; v++) {
        offsets own = offsets_of(search, form, v);
        double slack = own.reduced_cost > 0 ? -own.below : own.above;
        primal = fmax(primal, fmax(own.below, -own.above));
        /* A violation of complementarity counts as an error of its smaller factor. */
        if (slack > fabs(own.reduced_cost))
            dual = fmax(dual, fabs(own.reduced_cost));
        else if (own.reduced_cost != 0)
            primal = fmax(primal, slack);
    }
    return (scales){primal > 0 ? ldexp(1, -ilogb(primal)) : LEAST_SCALE, dual > 0 ? ldexp(1, -ilogb(dual)) : LEAST_SCALE};
}

/* The correction has the model's columns, and then one for each row's activity. */
static int64_t column_for(const lpscale_model *lp, int64_t v)
{
    return v < lp->rows ? lp->columns + v : v - lp->rows;
}

/* Distant bounds are dropped, and large costs are capped. The next proof shows if that mattered. */
static lpscale_model *pose(const lps_search *search, lps_arena *arena, lps_form form, scales by)
{
    lpscale_model *correction = lps_with_activities(arena, form.lp);
    for (int64_t v = 0; correction && v < form.lp->rows + form.lp->columns; v++) {
        offsets own = offsets_of(search, form, v);
        int64_t j = column_for(form.lp, v);
        double below = by.primal * own.below, above = by.primal * own.above;
        correction->column_lower[j] = below < -LARGEST ? -INFINITY : below;
        correction->column_upper[j] = above > LARGEST ? INFINITY : above;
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
static void take_step(const lps_search *search, lps_form form, scales by, lpscale_reply *reply)
{
    const lpscale_model *lp = search->model;
    const lps_iterate *from = &search->iterate;
    lps_unscale_reply(form, reply);
    for (int64_t j = 0; reply->column_values && j < lp->columns; j++) {
        lps_number z = from->z[lp->rows + j];
        reply->column_values[j] = (reply->column_values[j] / by.primal + z.value) + z.low;
    }
    for (int64_t i = 0; i < lp->rows; i++) {
        if (reply->row_duals)
            reply->row_duals[i] = reply->row_duals[i] / by.dual + (lp->maximize ? -1 : 1) * from->d[i].value;
        if (reply->row_basis && reply->row_basis[i] != LPSCALE_BASIC)
            reply->row_basis[i] = reply->column_basis[column_for(lp, i)];
    }
}

lpscale_status lps_correct(lps_search *search)
{
    lps_form form;
    LPS_TRY(lps_need_form(search, true, &form));
    scales by = choose_scales(search, form);
    lps_arena arena = {0};
    lps_run_result run;
    lps_task task = {"correction", form, pose(search, &arena, form, by), warm_start(search, &arena)};
    lpscale_status status = lps_run_with_duals(search, &arena, task, &run);
    bool has_step = status == LPSCALE_OK && run.reply.claim == LPSCALE_CLAIMS_OPTIMAL && run.reply.row_duals;
    if (has_step) take_step(search, form, by, &run.reply);
    search->iterate = (lps_iterate){0};
    if (has_step) status = lps_consider(search, lps_answer_from(&run.reply), run.attempt);
    lps_free_arena(&arena);
    return status;
}
