#include "runner.h"

#include "model/solver_limits.h"
#include "platform/platform.h"
#include "problems.h"

#include <math.h>

static lpscale_status record_run(lps_runner *runner, lps_task task, const lpscale_reply *reply,
                                 double seconds)
{
    if (!lps_reserve(&runner->attempts, &runner->capacity, runner->count + 1,
                     sizeof *runner->attempts))
        return LPS_NO_MEMORY(runner->context);
    lps_attempt *attempt = &runner->attempts[runner->count++];
    *attempt = (lps_attempt){.view = {.purpose = task.purpose,
                                      .method = task.method,
                                      .seconds = seconds,
                                      .verdict = LPSCALE_UNKNOWN,
                                      .stop = reply->stop,
                                      .has_answer = reply->has_values || reply->claim}};
    lps_append(attempt->reason, sizeof attempt->reason, "%s", reply->words);
    return LPSCALE_OK;
}

void lps_record_verdict(lps_runner *runner, int64_t attempt, const lpscale_judgement *judgement)
{
    if (attempt < 0) return;
    runner->attempts[attempt].view.verdict = judgement->verdict;
    memcpy(runner->attempts[attempt].reason, judgement->reason, sizeof judgement->reason);
}

/* Leaves only what the solver gave, and words for each way of stopping. */
static void tidy_reply(lps_run_result *result)
{
    lpscale_reply *reply = &result->reply;
    reply->words[sizeof reply->words - 1] = '\0';
    if (!reply->has_values) reply->column_values = NULL;
    if (!reply->has_values || !reply->has_duals) reply->row_duals = NULL;
    if (!reply->has_basis) result->basis = NULL;
    if (reply->claim == LPSCALE_CLAIMS_OPTIMAL && reply->gap > 1.001 * LPS_USUAL_GAP) {
        reply->stop = LPSCALE_AT_LIMIT;
        reply->words[0] = '\0';
        lps_append(reply->words, sizeof reply->words, "a gap of %s is left, within its gap limit",
                   lps_brief(reply->gap).text);
    }
    if (result->ran_out_of_time) strcpy(reply->words, "the time limit of the run was reached");
    if (reply->stop == LPSCALE_AT_LIMIT) reply->claim = LPSCALE_CLAIMS_STOPPED;
    if (!reply->words[0]) strcpy(reply->words, "it gives no reason");
}

lpscale_status lps_run_solver(lps_runner *runner, lps_arena *arena, lps_task task,
                              lps_run_result *result)
{
    const lpscale_model *lp = task.lp;
    lpscale_reply *reply = &result->reply;
    *result = (lps_run_result){0};
    if (!lp || !LPS_TAKE(arena, reply->column_values, lp->columns) ||
        !LPS_TAKE(arena, reply->row_duals, lp->rows) ||
        !LPS_TAKE(arena, result->basis, lp->rows + lp->columns))
        return LPS_NO_MEMORY(runner->context);
    reply->row_basis = result->basis;
    reply->column_basis = result->basis + lp->rows;
    lpscale_lp unnamed = lp->view;
    unnamed.row_names = unnamed.column_names = NULL;
    unnamed.name = unnamed.objective_name = NULL;

    double start = lps_seconds_now(), left = runner->deadline - start;
    lpscale_request request = {
        .lp = &unnamed,
        .row_basis = task.basis,
        .column_basis = task.basis ? task.basis + lp->rows : NULL,
        .seconds = fmin(runner->patience, left * (task.is_last_resort ? 0.9 : 0.5))};
    /* A correction is no harder than the runs before it. */
    if (strcmp(task.purpose, "correction") == 0 && runner->longest_run > 0)
        request.seconds = fmin(request.seconds, 1 + 50 * runner->longest_run);
    if (left <= 0)
        reply->stop = LPSCALE_AT_LIMIT;
    else if (runner->solver(runner->data, &request, reply))
        return LPS_FAIL(runner->context, LPSCALE_ERROR_CANCELLED, "cancelled");
    if ((unsigned)reply->claim > LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED)
        return LPS_BAD_ARGUMENT(runner->context, "the solver's claim %d is unknown", reply->claim);
    double seconds = lps_seconds_now() - start;
    result->ran_out_of_time = reply->stop == LPSCALE_AT_LIMIT && seconds >= 0.7 * request.seconds;
    if (reply->claim == LPSCALE_CLAIMS_OPTIMAL)
        runner->longest_run = fmax(runner->longest_run, seconds);
    tidy_reply(result);
    result->attempt = left <= 0 ? -1 : runner->count;
    return left <= 0 ? LPSCALE_OK : record_run(runner, task, reply, seconds);
}

lpscale_status lps_run_with_duals(lps_runner *runner, lps_arena *arena, lps_task task,
                                  lps_run_result *result)
{
    LPS_TRY(lps_run_solver(runner, arena, task, result));
    lpscale_reply *reply = &result->reply;
    if (reply->claim != LPSCALE_CLAIMS_OPTIMAL || !reply->column_values || reply->row_duals ||
        task.lp->parts.term_count)
        return LPSCALE_OK;

    int64_t *line_of = NULL;
    lps_run_result dual;
    lps_task dual_task = {"duals", task.method, lps_dual_problem(arena, task.lp, &line_of)};
    if (!LPS_TAKE(arena, reply->row_duals, task.lp->rows)) return LPS_NO_MEMORY(runner->context);
    LPS_TRY(lps_run_solver(runner, arena, dual_task, &dual));
    for (int64_t j = 0; dual.reply.column_values && j < dual_task.lp->columns; j++)
        if (line_of[j] < task.lp->rows) reply->row_duals[line_of[j]] += dual.reply.column_values[j];
    return LPSCALE_OK;
}
