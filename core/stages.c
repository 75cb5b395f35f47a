#include "stages.h"

#include <math.h>

/* Where a run stands, for the hints to the backend and for progress. */
typedef struct {
    const lps_stage *stage, *end;
    int pass; /* within the stage, from 0 */
    int total_passes, passes_before;
} position;

/* A stage with a tolerance tends to stop early: mpsx mostly after its first pass. */
static int likely_passes(const lps_stage *stage)
{
    return stage->kind == LPS_UNTIL_VARIANCE ? 1 : stage->passes;
}

static lpscale_step closing_step(const lps_run *run, const position *at)
{
    const lps_stage *stage = at->stage, *next = stage + 1 < at->end ? stage + 1 : NULL;
    int ahead = likely_passes(stage) > at->pass ? likely_passes(stage) - at->pass - 1 : 0;
    lpscale_step step = {.size = sizeof step,
                         .axis = stage->kind == LPS_SIMULTANEOUS ? LPSCALE_BOTH : LPSCALE_COLUMNS,
                         .rule = stage->rule,
                         .limit = stage->limit,
                         .alpha_minus_one = stage->alpha_minus_one};
    const lps_stage *follower = at->pass + 1 < stage->passes ? stage : next;
    step.summary_follows = stage->kind == LPS_UNTIL_VARIANCE;
    if (follower && follower->kind != LPS_SIMULTANEOUS) step.next_rule = follower->rule;
    bool only_finish_is_left = !run->wants_magnitudes && !run->program;
    step.is_last = !next && at->pass + 1 == stage->passes && only_finish_is_left;
    for (; next && next < at->end; next++) ahead += likely_passes(next);
    step.passes_ahead = ahead;
    return step;
}

static lpscale_step opening_step(const lpscale_step *closing)
{
    return (lpscale_step){.size = sizeof *closing,
                          .axis = LPSCALE_ROWS,
                          .rule = closing->rule,
                          .next_rule = closing->rule,
                          .passes_ahead = closing->passes_ahead,
                          .tolerance = closing->tolerance,
                          .limit = closing->limit};
}

/* Runs one pass and, if the stage has a tolerance, measures what is to fall below it. */
static lpscale_status run_pass(lps_run *run, const position *at, bool *has_converged)
{
    const lps_stage *stage = at->stage;
    bool by_change = stage->tolerance > 0 && stage->kind != LPS_UNTIL_VARIANCE;
    double row_change = 0, change = 0;
    lpscale_step step = closing_step(run, at);
    if (step.axis == LPSCALE_COLUMNS) {
        lpscale_step rows = opening_step(&step);
        LPS_TRY(LPS_CALL(run, reduce, &rows, by_change ? &row_change : NULL));
        /* Once the rows have moved too far, the columns cannot stop the stage. Otherwise they most
         * likely will, as they seldom move further than the rows. */
        by_change = by_change && row_change < stage->tolerance;
        if (by_change && at->pass > 0) step.next_rule = LPSCALE_RULE_NONE;
    }
    LPS_TRY(LPS_CALL(run, reduce, &step, by_change ? &change : NULL));
    double measure = fmax(row_change, change);
    if (stage->kind == LPS_UNTIL_VARIANCE) {
        lpscale_totals totals;
        LPS_TRY(LPS_CALL(run, summarize, false, &totals));
        measure = lps_variance_of(&totals);
    }
    run->report.passes++;
    *has_converged = stage->tolerance > 0 && measure < stage->tolerance;
    return LPSCALE_OK;
}

/* Passes queued beyond convergence cost only empty launches. Without a tolerance, a rare wait
 * still keeps the queue short, so that progress means something. */
static bool is_time_to_ask(const position *at)
{
    enum { FIRST_BATCH = 4, LONGEST_BATCH = 24 };
    int done = at->pass + 1;
    bool ends_batch = done == FIRST_BATCH || done == LONGEST_BATCH / 2 || done == at->stage->passes;
    return done % LONGEST_BATCH == 0 || (at->stage->tolerance > 0 && ends_batch);
}

/* For a backend that judges passes on its device. */
static lpscale_status queue_pass(lps_run *run, const position *at, bool *has_converged)
{
    double tolerance = at->stage->tolerance;
    lpscale_pass_end end = {.size = sizeof end,
                            .variance = at->stage->kind == LPS_UNTIL_VARIANCE ? tolerance : 0,
                            .wants_answer = is_time_to_ask(at)};
    lpscale_step step = closing_step(run, at);
    step.tolerance = tolerance - end.variance;
    lpscale_step rows = opening_step(&step);
    if (step.axis == LPSCALE_COLUMNS) LPS_TRY(LPS_CALL(run, reduce, &rows, NULL));
    LPS_TRY(LPS_CALL(run, reduce, &step, NULL));
    if (tolerance > 0 || end.wants_answer) LPS_TRY(LPS_CALL(run, end_pass, &end));
    run->report.passes += tolerance > 0 ? end.passes : 1;
    *has_converged = tolerance > 0 && end.has_converged;
    return LPSCALE_OK;
}

static lpscale_status run_stage(lps_run *run, position *at)
{
    if (at->stage->kind == LPS_ROUND) return lps_round(run);
    bool has_converged = false, can_queue = run->backend->table.end_pass != NULL;
    for (at->pass = 0; at->pass < at->stage->passes && !has_converged; at->pass++) {
        LPS_TRY(lps_progress(run->context, "scale",
                             (double)(at->passes_before + at->pass) / at->total_passes));
        LPS_TRY(can_queue ? queue_pass(run, at, &has_converged)
                          : run_pass(run, at, &has_converged));
    }
    if (at->stage->tolerance > 0 && !has_converged) run->report.converged = 0;
    return LPSCALE_OK;
}

lpscale_status lps_run_stages(lps_run *run, const lps_pipeline *pipeline)
{
    if (run->problem.entries == 0) return LPSCALE_OK;
    double start = lps_run_clock(run);
    position at = {.stage = pipeline->stage, .end = pipeline->stage + pipeline->count};
    for (int k = 0; k < pipeline->count; k++) at.total_passes += pipeline->stage[k].passes;
    for (; at.stage < at.end; at.passes_before += at.stage++->passes) LPS_TRY(run_stage(run, &at));
    run->report.pass_seconds += lps_run_clock(run) - start;
    return LPSCALE_OK;
}

int lps_needs_of(const lps_pipeline *pipeline)
{
    int needs = pipeline->automatic ? LPS_NEEDS_AUTO : 0;
    for (int k = 0; k < pipeline->count; k++)
        if (pipeline->stage[k].limit != 0 || pipeline->stage[k].alpha_minus_one != 0)
            needs |= LPS_NEEDS_VARIANTS;
    return needs;
}

lpscale_status lps_run_pipeline(lps_run *run, const lps_pipeline *pipeline)
{
    LPS_TRY(lps_choose_backend(run, lps_needs_of(pipeline)));
    LPS_TRY(lps_load(run));
    LPS_TRY(lps_run_stages(run, pipeline));
    return lps_finish(run);
}
