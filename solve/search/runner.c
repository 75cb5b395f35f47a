#include "runner.h"

#include "core/structs.h"
#include "platform/platform.h"

enum { WORTH_THREADS = 1000000 }; /* entries */

lpscale_status lps_scale_for_solver(lps_runner *runner, lps_arena *arena,
                                    const lpscale_model *model, bool is_scaled,
                                    lps_scaled_lp *scaled_lp)
{
    /* The options may hold arrays for the lines of the user's model. */
    bool has_its_shape =
        model->rows == runner->model->rows && model->columns == runner->model->columns;
    const lpscale_options *given = has_its_shape ? runner->options.scaling : NULL;
    lpscale_options options;
    LPS_TRY(lps_import(runner->context, "lpscale_options", given, &options, sizeof options));

    /* OpenMP's threads would spin on, while the solver needs the cores. */
    if (options.threads == 0 && model->offsets[model->columns] < WORTH_THREADS) options.threads = 1;
    const char *method = is_scaled ? runner->options.method : NULL;
    return lps_make_scaled_lp(runner->context, arena, model, method, &options, scaled_lp);
}

/* ---- Time ------------------------------------------------------------------------------------ */

/* A time: seconds + share * the time of the solver's first run. The fixed part is there so that a
 * small model always gets its proof. */
typedef struct {
    double seconds, share;
} allowance;

/* For all the solver's runs after its first answer, together. */
static const allowance later_runs = {.seconds = 2, .share = 4};
#define SECONDS_PER_ENTRY 1e-5 /* that later runs get besides */

/* For our own work. Little of a proof goes into pivots, least of all where the solver could take
 * them itself. A negative budget is spent from the start. */
static const struct {
    allowance in_all, for_pivots;
} budgets[] = {
    /*                              in all         of that, for pivots */
    [LPS_NO_WORK] = {{-1, 0}, {-1, 0}},
    [LPS_PROOF] = {{0.2, 1}, {0.2, 1}},
    [LPS_PROOF_FROM_FIRST_BASIS] = {{0.2, 1}, {0.01, 0.1}},
    [LPS_PROOF_FROM_FIRST_POINT] = {{0.2, 1}, {0.05, 0.25}},
    [LPS_PROOF_FROM_LATER_RUN] = {{0.2, 1}, {0.1, 0.25}},
    [LPS_PROOF_WITHOUT_PIVOTS] = {{0.2, 1}, {0, 0}},
    [LPS_LINEAR_REST] = {{0.005, 0.02}, {0.005, 0.02}}, /* the solver is quicker on a large one */
    [LPS_QUADRATIC_REST] = {{0.05, 1}, {0.05, 1}},
    [LPS_GLANCE] = {{0.01, 0.02}, {0.01, 0.02}},
    [LPS_SECOND_OPINION] = {{0.05, 0.1}, {0.05, 0.1}},
    [LPS_BRANCHING] = {{0.5, 0.5}, {0.5, 0.5}},
};

static double seconds_of(const lps_runner *runner, allowance granted)
{
    return granted.seconds + granted.share * runner->first_seconds;
}

lps_budget lps_grant(const lps_runner *runner, lps_work work)
{
    double seconds = seconds_of(runner, budgets[work].in_all);
    lps_budget budget = lps_budget_of(runner->context, seconds, runner->deadline);
    budget.reserve = (seconds - seconds_of(runner, budgets[work].for_pivots)) * LPS_WORK_PER_SECOND;
    return budget;
}

/* The runs up to the first answer are the user's own, and have the whole time limit. */
double lps_seconds_left(const lps_runner *runner, bool is_whole)
{
    double left = runner->deadline - lps_seconds_now();
    if (is_whole && !runner->has_answer) return left;
    double entries = (double)runner->model->offsets[runner->model->columns];
    double allowed = seconds_of(runner, later_runs) + SECONDS_PER_ENTRY * entries;
    return fmin(left, allowed - runner->later_seconds);
}

/* ---- The record ------------------------------------------------------------------------------ */

static lpscale_status record_run(lps_runner *runner, lps_task task, const lpscale_reply *reply,
                                 double seconds)
{
    if (!lps_reserve(&runner->attempts, &runner->attempt_capacity, runner->attempt_count + 1,
                     sizeof *runner->attempts))
        return LPS_NO_MEMORY(runner->context);
    bool has_answer = reply->has_values || reply->claim;
    lps_attempt *attempt = &runner->attempts[runner->attempt_count++];
    *attempt = (lps_attempt){.view = {.purpose = task.purpose,
                                      .method = task.scaled_lp.method,
                                      .seconds = seconds,
                                      .verdict = LPSCALE_UNKNOWN,
                                      .stop = reply->stop,
                                      .has_answer = has_answer,
                                      .solver = runner->solver->name,
                                      .claim = reply->claim,
                                      .objective = NAN,
                                      .iterations = reply->iterations}};
    lps_append(attempt->reason, sizeof attempt->reason, "%s", reply->words);
    lps_append(attempt->status, sizeof attempt->status, "%s", reply->words);
    if (runner->has_answer)
        runner->later_seconds += seconds;
    else
        runner->first_seconds += seconds;
    if (task.is_whole && has_answer) runner->has_answer = true;
    return LPSCALE_OK;
}

void lps_record_objective(lps_runner *runner, int64_t attempt, double objective)
{
    if (attempt >= 0) runner->attempts[attempt].view.objective = objective;
}

void lps_record_verdict(lps_runner *runner, int64_t attempt, const lpscale_judgement *judgement)
{
    if (attempt < 0) return;
    lps_attempt *own = &runner->attempts[attempt];
    own->view.verdict = judgement->verdict;
    own->view.reason_code = judgement->reason_code;
    memcpy(own->reason, judgement->reason, sizeof judgement->reason);
}

/* ---- A run ----------------------------------------------------------------------------------- */

static void make_room(lps_arena *arena, const lpscale_model *lp, lpscale_reply *reply)
{
    LPS_TAKE(arena, reply->column_values, lp->columns);
    LPS_TAKE(arena, reply->primal_ray, lp->columns);
    LPS_TAKE(arena, reply->column_basis, lp->columns);
    LPS_TAKE(arena, reply->row_duals, lp->rows);
    LPS_TAKE(arena, reply->dual_ray, lp->rows);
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
    if (reply->words[0]) return;
    bool is_at_limit = reply->stop == LPSCALE_AT_LIMIT;
    strcpy(reply->words, is_at_limit ? "a limit was reached" : "it gives no reason");
}

static const double *scaled_start(lps_arena *arena, const double *start, lps_scaled_lp scaled_lp)
{
    const lpscale_model *lp = scaled_lp.lp;
    double *scaled = lps_copy_numbers(arena, start, lp->columns);
    if (!scaled) return NULL;
    for (int64_t j = 0; j < lp->columns; j++) scaled[j] /= lps_unit_of(scaled_lp, lp->rows + j);
    return scaled;
}

static lpscale_request request_for(const lps_runner *runner, lps_arena *arena, lps_task task)
{
    const lpscale_solve_options *options = &runner->options;
    const double solvers_own = -1;
    bool is_users_run = task.is_whole || task.is_unhurried;
    lpscale_request request = {.seconds = lps_seconds_left(runner, is_users_run),
                               .gap = solvers_own,
                               .absolute_gap = solvers_own,
                               .threads = options->threads};
    if (task.most_seconds != 0) request.seconds = fmin(request.seconds, task.most_seconds);
    if (task.basis) {
        request.row_basis = task.basis;
        request.column_basis = task.basis + task.lp->rows;
    }

    if (options->gap) request.gap = *options->gap;
    if (task.least_gap > 0) request.gap = fmax(request.gap, task.least_gap);
    if (options->absolute_gap)
        request.absolute_gap = *options->absolute_gap * fabs(task.scaled_lp.objective_factor);

    /* A derived problem has an objective of its own, and only the whole model suits a start. */
    if (task.lp == task.scaled_lp.lp) request.constant = task.scaled_lp.constant;
    if (task.is_whole) {
        request.objective_factor = task.scaled_lp.objective_factor;
        request.start_values = scaled_start(arena, options->start_values, task.scaled_lp);
    }
    return request;
}

#define SHORTEST_RUN 1e-3 /* in seconds */

static lpscale_lp without_names(const lpscale_model *lp)
{
    lpscale_lp unnamed = lp->view;
    unnamed.row_names = unnamed.column_names = NULL;
    unnamed.name = unnamed.objective_name = NULL;
    return unnamed;
}

static lpscale_status call_solver(lps_runner *runner, lps_arena *arena, const lpscale_model *lp,
                                  lpscale_request request, lpscale_reply *reply)
{
    lpscale_lp minimum = without_names(lp);
    request.lp = &minimum;

    /* A maximisation in the user's own units is also offered as the user posed it. */
    lpscale_lp maximum;
    if (request.objective_factor == -1) {
        const lpscale_model *negative = lps_as_maximum(arena, lp);
        if (!negative) return LPS_NO_MEMORY(runner->context);
        maximum = without_names(negative);
        request.maximum = &maximum;
    }

    request.seconds = fmax(request.seconds, SHORTEST_RUN);
    if (runner->solver->run(runner->solver->data, &request, reply))
        return LPS_FAIL(runner->context, LPSCALE_ERROR_CANCELLED, "cancelled");
    if ((unsigned)reply->stop > LPSCALE_REFUSED) reply->stop = LPSCALE_REFUSED;
    if ((unsigned)reply->claim > LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED)
        return LPS_BAD_ARGUMENT(runner->context, "the solver's claim %d is unknown", reply->claim);
    return LPSCALE_OK;
}

/* A run has stopped at a limit. That is ours, for a later run, if the seconds that it was granted
 * end clearly before the user's deadline, and it has taken most of them. A run that stops well
 * before has met a limit in its options. */
static bool has_met_our_limit(const lps_runner *runner, double start, double granted, double taken)
{
    const double clearly_before = 10 * SHORTEST_RUN;
    const double most_of_it = 0.7;
    bool had_our_limit = start + granted < runner->deadline - clearly_before;
    return had_our_limit && taken >= most_of_it * granted;
}

lpscale_status lps_run_solver(lps_runner *runner, lps_arena *arena, lps_task task, lps_run *run)
{
    lpscale_reply *reply = &run->reply;
    *run = (lps_run){.reply = {.bound = NAN, .iterations = -1},
                     .attempt = -1,
                     .ending = LPS_SEARCH_FAILED,
                     .column_in_conflict = -1};

    /* The task's problem may also be NULL because the arena has run out. */
    if (arena->is_exhausted) return LPS_NO_MEMORY(runner->context);
    if (!task.lp) task.lp = task.scaled_lp.lp;
    make_room(arena, task.lp, reply);
    lpscale_request request = request_for(runner, arena, task);
    if (arena->is_exhausted) return LPS_NO_MEMORY(runner->context);

    /* However short the limit, the solver is asked once. */
    bool has_time = request.seconds > 0 || runner->attempt_count == 0;
    double start = lps_seconds_now();
    if (has_time)
        LPS_TRY(call_solver(runner, arena, task.lp, request, reply));
    else
        reply->stop = LPSCALE_AT_LIMIT;
    double seconds = lps_seconds_now() - start;
    tidy_reply(reply);

    if (reply->stop == LPSCALE_AT_LIMIT) {
        if (has_met_our_limit(runner, start, request.seconds, seconds)) {
            reply->stop = LPSCALE_OVER_BUDGET;
            strcpy(reply->words, "lpscale's budget for further runs was used up");
        } else {
            run->is_at_users_limit = true;
        }
    }
    if (!has_time) return LPSCALE_OK;
    run->attempt = runner->attempt_count;
    return record_run(runner, task, reply, seconds);
}
