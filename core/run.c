#include "run.h"

#include "matrix.h"
#include "text.h"

#include <math.h>
#include <time.h>

static double clock_seconds(const lps_run *run)
{
    if (!run->timed) return 0;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static lpscale_status check_options(lpscale_context *context, const lpscale_options *options)
{
    if (options->threads < 0)
        return LPS_FAIL(context, LPSCALE_ERROR_ARGUMENT, "the number of threads is %d",
                        options->threads);
    if (!(options->min_factor >= 0 && options->min_factor <= 1) ||
        !(options->max_factor == 0 || options->max_factor >= 1))
        return LPS_FAIL(context, LPSCALE_ERROR_ARGUMENT,
                        "the limits on factors are %s and %s, but 1 must lie between them",
                        lps_brief(options->min_factor).text, lps_brief(options->max_factor).text);
    return LPSCALE_OK;
}

lpscale_status lps_prepare_run(lps_run *run, lpscale_context *context, const lpscale_matrix *a,
                               const lpscale_options *options, bool wants_report)
{
    lpscale_options own;
    LPS_TRY(lps_import(context, "lpscale_options", options, &own, sizeof own));
    LPS_TRY(check_options(context, &own));
    LPS_TRY(lps_import_matrix(context, a, &run->matrix));
    run->context = context;
    run->timed = wants_report;
    run->wants_magnitudes = wants_report && !own.skip_magnitudes;
    run->report = (lpscale_report){.size = sizeof run->report, .converged = 1};
    run->problem = (lpscale_problem){
        .size = sizeof run->problem,
        .matrix = &run->matrix,
        .entries = lps_entry_count(&run->matrix),
        .fixed_rows = own.fixed_rows,
        .fixed_columns = own.fixed_columns,
        .min_factor = own.min_factor,
        .max_factor = own.max_factor > 0 ? own.max_factor : INFINITY,
        .upload_seconds = wants_report ? &run->upload_seconds : NULL,
        .threads = own.threads,
    };
    return context->backend.table ? LPSCALE_OK : lpscale_use_backend(context, NULL);
}

/* A plugin only notices that something is wrong. Finding the place is left to slow, plain code. */
static lpscale_status explain(lps_run *run, lpscale_status status)
{
    lpscale_context *context = run->context;
    if (status == LPSCALE_OK) return status;
    if (status == LPSCALE_ERROR_MATRIX || status == LPSCALE_ERROR_RANGE)
        LPS_TRY(lps_check_entries(context, &run->matrix));
    return LPS_FAIL(context, status, "backend %s: %s", context->backend.name, context->fault.text);
}

#define CALL(run, primitive, ...)                                                        \
    explain(run, (run)->context->backend.table->primitive((run)->context->backend.state, \
                                                          __VA_ARGS__, &(run)->context->fault))

lpscale_status lps_load(lps_run *run)
{
    double start = clock_seconds(run);
    run->upload_seconds = 0;
    run->context->fault.text[0] = '\0';
    lpscale_status status = CALL(run, load, &run->problem);
    run->report.upload_seconds += run->upload_seconds;
    run->report.setup_seconds += clock_seconds(run) - start - run->upload_seconds;
    return status;
}

void lps_release(lps_run *run)
{
    run->context->backend.table->release(run->context->backend.state);
}

lpscale_status lps_finish(lps_run *run)
{
    lpscale_context *context = run->context;
    double start = clock_seconds(run);
    lpscale_status status =
        explain(run, context->backend.table->finish(context->backend.state, &context->fault));
    run->report.download_seconds += clock_seconds(run) - start;
    if (status == LPSCALE_ERROR_RANGE)
        LPS_TRY(lps_check_range(context, &run->matrix, run->problem.r, run->problem.s));
    return status;
}

lpscale_status lps_measure(lps_run *run, lpscale_magnitudes *magnitudes)
{
    lpscale_totals totals;
    LPS_TRY(CALL(run, summarize, true, &totals));
    *magnitudes = lps_magnitudes_of(&totals);
    return LPSCALE_OK;
}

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
        lpscale_step rows = {sizeof rows, LPSCALE_ROWS,      stage->rule,
                             stage->rule, step.passes_ahead, false};
        LPS_TRY(CALL(run, reduce, &rows, by_change ? &row_change : NULL));
        /* Once the rows have moved too far, the columns cannot stop the stage. */
        by_change = by_change && row_change < stage->tolerance;
    }
    LPS_TRY(CALL(run, reduce, &step, by_change ? &change : NULL));
    *measure = fmax(row_change, change);
    if (stage->kind == LPS_UNTIL_VARIANCE) {
        lpscale_totals totals;
        LPS_TRY(CALL(run, summarize, false, &totals));
        *measure = lps_variance_of(&totals);
    }
    return LPSCALE_OK;
}

static lpscale_status run_stage(lps_run *run, position *at)
{
    const lps_stage *stage = at->stage;
    lpscale_context *context = run->context;
    if (stage->kind == LPS_ROUND)
        return explain(run, context->backend.table->round(context->backend.state, &context->fault));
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
    double start = clock_seconds(run);
    position at = {.stage = pipeline->stage, .end = pipeline->stage + pipeline->count};
    for (int k = 0; k < pipeline->count; k++) at.total_passes += pipeline->stage[k].passes;
    for (; at.stage < at.end; at.passes_before += at.stage++->passes) LPS_TRY(run_stage(run, &at));
    run->report.pass_seconds += clock_seconds(run) - start;
    return LPSCALE_OK;
}

static lpscale_status run_loaded(lps_run *run, const lps_pipeline *pipeline)
{
    LPS_TRY(lps_load(run));
    if (run->wants_magnitudes) LPS_TRY(lps_measure(run, &run->report.before));
    LPS_TRY(lps_run_stages(run, pipeline));
    if (run->wants_magnitudes) LPS_TRY(lps_measure(run, &run->report.after));
    return lps_finish(run);
}

lpscale_status lps_run_pipeline(lps_run *run, const lps_pipeline *pipeline)
{
    lpscale_status status = run_loaded(run, pipeline);
    lps_release(run);
    return status;
}
