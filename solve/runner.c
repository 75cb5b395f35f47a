#include "runner.h"

#include "model/scale.h"
#include "platform/platform.h"
#include "verify/derived.h"

/* ---- Units ----------------------------------------------------------------------------------- */

static lpscale_status find_factors(lps_runner *runner, lps_arena *arena, const lpscale_model *model,
                                   lps_scaled_lp *scaled_lp)
{
    const lpscale_solve_options *options = &runner->options;
    lpscale_context *context = runner->context;
    lpscale_factors *factors;
    /* The options may hold an array for the model's rows. */
    lpscale_status status = lps_find_factors(context, model, options->method,
                                             model->rows == runner->model->rows &&
                                                     model->columns == runner->model->columns
                                                 ? options->scaling
                                                 : NULL,
                                             &factors);
    if (status == LPSCALE_ERROR_RANGE) {
        lps_warn(context, "%s; the model is solved as given", context->message);
        return LPSCALE_OK;
    }
    LPS_TRY(status);
    bool changes = factors->objective != 1;
    for (int64_t i = 0; i < model->rows; i++) changes |= factors->r[i] != 1;
    for (int64_t j = 0; j < model->columns; j++) changes |= factors->s[j] != 1;
    scaled_lp->method = options->method;
    scaled_lp->objective = factors->objective;
    scaled_lp->r =
        changes ? lps_take_copy(arena, factors->r, model->rows, 0, sizeof(double)) : NULL;
    scaled_lp->s =
        changes ? lps_take_copy(arena, factors->s, model->columns, 0, sizeof(double)) : NULL;
    lpscale_factors_free(factors);
    return arena->is_exhausted ? LPS_NO_MEMORY(context) : LPSCALE_OK;
}

static void negate_objective(lpscale_model *lp)
{
    for (int64_t j = 0; j < lp->columns; j++) lp->cost[j] = 0 - lp->cost[j];
    for (int64_t k = 0; k < lp->parts.objective_terms; k++) {
        lp->parts.terms[k].value *= -1;
        lp->parts.values[k] *= -1;
    }
}

lpscale_status lps_make_scaled_lp(lps_runner *runner, lps_arena *arena, const lpscale_model *model,
                                  bool is_scaled, lps_scaled_lp *scaled_lp)
{
    *scaled_lp = (lps_scaled_lp){"none", .objective = 1};
    if (is_scaled) LPS_TRY(find_factors(runner, arena, model, scaled_lp));
    lpscale_model *lp = scaled_lp->r || model->parts.term_count ? lps_copy_all(arena, model, 0, 0)
                                                                : lps_copy_vectors(arena, model, 0);
    if (!lp) return LPS_NO_MEMORY(runner->context);
    lps_round_integer_bounds(lp); /* GLPK refuses others */
    for (int64_t j = 0; j < lp->columns; j++)
        if (lp->column_lower[j] <= 0 && lp->column_upper[j] >= 0) lp->kinds[j] &= LPSCALE_INTEGER;
    if (scaled_lp->r)
        lps_scale_numbers(lp, &(lpscale_factors){(double *)scaled_lp->r, (double *)scaled_lp->s,
                                                 scaled_lp->objective});
    if (model->maximize) {
        negate_objective(lp);
        scaled_lp->objective *= -1;
    }
    /* Bounds that cross by more than their rounding never get here. */
    for (int64_t i = 0; i < lp->rows; i++)
        lp->row_upper[i] = fmax(lp->row_lower[i], lp->row_upper[i]);
    for (int64_t j = 0; j < lp->columns; j++)
        if (!lp->kinds[j]) lp->column_upper[j] = fmax(lp->column_lower[j], lp->column_upper[j]);
    scaled_lp->constant = model->constant * scaled_lp->objective;
    lp->maximize = false;
    lp->constant = 0;
    scaled_lp->lp = lps_published(lp);
    return LPSCALE_OK;
}

void lps_unscale_reply(lps_scaled_lp scaled_lp, lpscale_reply *reply)
{
    int64_t rows = scaled_lp.lp->rows;
    for (int64_t i = 0; i < rows; i++) {
        if (reply->row_duals)
            reply->row_duals[i] /= lps_unit_of(scaled_lp, i) * scaled_lp.objective;
        if (reply->dual_ray) reply->dual_ray[i] /= lps_unit_of(scaled_lp, i);
    }
    for (int64_t j = 0; j < scaled_lp.lp->columns; j++) {
        if (reply->column_values) reply->column_values[j] *= lps_unit_of(scaled_lp, rows + j);
        if (reply->primal_ray) reply->primal_ray[j] *= lps_unit_of(scaled_lp, rows + j);
    }
    reply->bound /= scaled_lp.objective;
}

/* ---- Time ------------------------------------------------------------------------------------ */

/* The runs up to the first answer are the user's own, and have the whole time limit. All later ones
 * together get a few times as long, and at least what a model of this size may well need. */
double lps_seconds_left(const lps_runner *runner, bool is_whole)
{
    const lpscale_model *model = runner->model;
    double left = runner->deadline - lps_seconds_now(),
           allowed = 2 + 1e-5 * (double)model->offsets[model->columns] + 4 * runner->first_seconds;
    return is_whole && !runner->has_answer ? left : fmin(left, allowed - runner->later_seconds);
}

lps_budget lps_grant(const lps_runner *runner, double seconds, double share)
{
    return lps_budget_of(runner->context, seconds + share * runner->first_seconds,
                         runner->deadline);
}

/* ---- Runs ------------------------------------------------------------------------------------ */

static lpscale_status record_run(lps_runner *runner, lps_task task, const lps_run_result *result)
{
    const lpscale_reply *reply = &result->reply;
    if (!lps_reserve(&runner->attempts, &runner->capacity, runner->count + 1,
                     sizeof *runner->attempts))
        return LPS_NO_MEMORY(runner->context);
    bool has_answer = reply->has_values || reply->claim;
    lps_attempt *attempt = &runner->attempts[runner->count++];
    *attempt = (lps_attempt){.view = {.purpose = task.purpose,
                                      .method = task.scaled_lp.method,
                                      .seconds = result->seconds,
                                      .verdict = LPSCALE_UNKNOWN,
                                      .stop = reply->stop,
                                      .has_answer = has_answer,
                                      .solver = runner->solver->name}};
    lps_append(attempt->reason, sizeof attempt->reason, "%s", reply->words);
    *(runner->has_answer ? &runner->later_seconds : &runner->first_seconds) += result->seconds;
    runner->has_answer |= task.is_whole && has_answer;
    return LPSCALE_OK;
}

void lps_record_verdict(lps_runner *runner, int64_t attempt, const lpscale_judgement *judgement)
{
    if (attempt < 0) return;
    runner->attempts[attempt].view.verdict = judgement->verdict;
    memcpy(runner->attempts[attempt].reason, judgement->reason, sizeof judgement->reason);
}

static bool make_room(lps_arena *arena, const lpscale_model *lp, lpscale_reply *reply)
{
    *reply = (lpscale_reply){.bound = NAN};
    return LPS_TAKE(arena, reply->column_values, lp->columns) &&
           LPS_TAKE(arena, reply->primal_ray, lp->columns) &&
           LPS_TAKE(arena, reply->column_basis, lp->columns) &&
           LPS_TAKE(arena, reply->row_duals, lp->rows) &&
           LPS_TAKE(arena, reply->dual_ray, lp->rows) &&
           LPS_TAKE(arena, reply->row_basis, lp->rows);
}

/* Leaves only what the solver gave, and words for each way of stopping. */
static void tidy_reply(lpscale_reply *reply)
{
    reply->words[sizeof reply->words - 1] = '\0';
    if (!reply->has_values) reply->column_values = NULL;
    if (!reply->has_values || !reply->has_duals) reply->row_duals = NULL;
    if (!reply->has_basis) reply->row_basis = reply->column_basis = NULL;
    if (!reply->has_dual_ray) reply->dual_ray = NULL;
    if (!reply->has_primal_ray) reply->primal_ray = NULL;
    if (reply->stop == LPSCALE_AT_LIMIT) reply->claim = LPSCALE_CLAIMS_STOPPED;
    if (!reply->words[0])
        strcpy(reply->words,
               reply->stop == LPSCALE_AT_LIMIT ? "a limit was reached" : "it gives no reason");
}

static lpscale_request request_for(const lps_runner *runner, lps_arena *arena, lps_task task)
{
    const lpscale_solve_options *options = &runner->options;
    int64_t rows = task.lp->rows;
    lpscale_request request = {
        .row_basis = task.basis,
        .column_basis = task.basis ? task.basis + rows : NULL,
        .seconds = lps_seconds_left(runner, task.is_whole || task.is_unhurried),
        .gap = options->gap ? *options->gap : -1,
        .absolute_gap =
            options->absolute_gap ? *options->absolute_gap * fabs(task.scaled_lp.objective) : -1,
        .threads = options->threads};
    if (task.least_gap > 0) request.gap = fmax(request.gap, task.least_gap);
    if (task.most_seconds != 0) request.seconds = fmin(request.seconds, task.most_seconds);
    if (task.lp != task.scaled_lp.lp) return request;
    request.constant = task.scaled_lp.constant;
    double *start = options->start_values && task.is_whole
                        ? lps_take(arena, task.lp->columns, sizeof *start)
                        : NULL;
    for (int64_t j = 0; start && j < task.lp->columns; j++)
        start[j] = options->start_values[j] / lps_unit_of(task.scaled_lp, rows + j);
    request.start_values = start;
    return request;
}

lpscale_status lps_run_solver(lps_runner *runner, lps_arena *arena, lps_task task,
                              lps_run_result *result)
{
    lpscale_reply *reply = &result->reply;
    *result = (lps_run_result){.attempt = -1};
    if (!task.lp) task.lp = task.scaled_lp.lp;
    if (arena->is_exhausted || !make_room(arena, task.lp, reply))
        return LPS_NO_MEMORY(runner->context);
    lpscale_lp unnamed = task.lp->view;
    unnamed.row_names = unnamed.column_names = NULL;
    unnamed.name = unnamed.objective_name = NULL;
    lpscale_request request = request_for(runner, arena, task);
    request.lp = &unnamed;

    /* However short the limit, the solver is asked once. */
    bool runs = request.seconds > 0 || runner->count == 0;
    double start = lps_seconds_now();
    request.seconds = fmax(request.seconds, 1e-3);
    if (!runs) reply->stop = LPSCALE_AT_LIMIT;
    if (runs && runner->solver->run(runner->solver->data, &request, reply))
        return LPS_FAIL(runner->context, LPSCALE_ERROR_CANCELLED, "cancelled");
    if ((unsigned)reply->claim > LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED)
        return LPS_BAD_ARGUMENT(runner->context, "the solver's claim %d is unknown", reply->claim);
    tidy_reply(reply);
    result->seconds = lps_seconds_now() - start;
    bool is_at_own_limit = start + request.seconds < runner->deadline - 1e-2 &&
                           (!runs || result->seconds >= 0.7 * request.seconds);
    result->is_at_users_limit = reply->stop == LPSCALE_AT_LIMIT && !is_at_own_limit;
    result->attempt = runs ? runner->count : -1;
    return runs ? record_run(runner, task, result) : LPSCALE_OK;
}
