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

static lpscale_step closing_step(const lps_run *run, const position *at, lpscale_axis axis)
{
    const lps_stage *stage = at->stage, *next = stage + 1 < at->end ? stage + 1 : NULL;
    int ahead = likely_passes(stage) > at->pass ? likely_passes(stage) - at->pass - 1 : 0;
    lpscale_step step = {.size = sizeof step, .axis = axis, .rule = stage->rule};
    const lps_stage *follower = at->pass + 1 < stage->passes ? stage : next;
    step.summary_follows = stage->kind == LPS_UNTIL_VARIANCE;
    if (follower && follower->kind != LPS_SIMULTANEOUS) step.next_rule = follower->rule;
    step.is_last = !next && at->pass + 1 == stage->passes && !run->wants_magnitudes;
    for (; next && next < at->end; next++) ahead += likely_passes(next);
    step.passes_ahead = ahead;
    return step;
}

/* Runs one pass and, if the stage has a tolerance, measures what is to fall below it. */
static lpscale_status run_pass(lps_run *run, const position *at, double *measure)
{
    const lps_stage *stage = at->stage;
    bool by_change = stage->tolerance > 0 && stage->kind != LPS_UNTIL_VARIANCE;
    double row_change = 0, change = 0;
    lpscale_step step =
        closing_step(run, at, stage->kind == LPS_SIMULTANEOUS ? LPSCALE_BOTH : LPSCALE_COLUMNS);
    if (step.axis == LPSCALE_COLUMNS) {
        lpscale_step rows = {.size = sizeof rows,
                             .axis = LPSCALE_ROWS,
                             .rule = stage->rule,
                             .next_rule = stage->rule,
                             .passes_ahead = step.passes_ahead};
        LPS_TRY(LPS_CALL(run, reduce, &rows, by_change ? &row_change : NULL));
        /* Once the rows have moved too far, the columns cannot stop the stage. */
        by_change = by_change && row_change < stage->tolerance;
    }
    LPS_TRY(LPS_CALL(run, reduce, &step, by_change ? &change : NULL));
    *measure = fmax(row_change, change);
    if (stage->kind == LPS_UNTIL_VARIANCE) {
        lpscale_totals totals;
        LPS_TRY(LPS_CALL(run, summarize, false, &totals));
        *measure = lps_variance_of(&totals);
    }
    return LPSCALE_OK;
}

static lpscale_status run_stage(lps_run *run, position *at)
{
    const lps_stage *stage = at->stage;
    lpscale_context *context = run->context;
    if (stage->kind == LPS_ROUND) return lps_round(run);
    for (at->pass = 0; at->pass < stage->passes; at->pass++) {
        double measure;
        LPS_TRY(lps_progress(context, "scale",
                             (double)(at->passes_before + at->pass) / at->total_passes));
        LPS_TRY(run_pass(run, at, &measure));
        run->report.passes++;
        if (stage->tolerance > 0 && measure < stage->tolerance) return LPSCALE_OK;
    }
    if (stage->tolerance > 0) run->report.converged = 0;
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

lpscale_status lps_run_pipeline(lps_run *run, const lps_pipeline *pipeline)
{
    LPS_TRY(lps_load(run));
    LPS_TRY(lps_run_stages(run, pipeline));
    return lps_finish(run);
}
