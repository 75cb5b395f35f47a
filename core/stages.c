#include "stages.h"

#include <float.h>
#include <math.h>

/* Where a run stands, for the hints to the backend and for progress. */
typedef struct {
    const lps_stage *stage, *end; /* the current stage, and the end of the pipeline */
    int pass;                     /* within the stage, from 0 */
    int total_passes;             /* the limits of all stages, added up */
    int passes_before;            /* likewise, of the stages before the current one */
} position;

typedef enum {
    GOES_ON,
    HAS_CONVERGED,    /* by the stage's tolerance */
    IS_AT_FIXED_POINT /* the pass moved no factor, so no later pass of the stage would */
} pass_result;

/* ---- The steps of a pass --------------------------------------------------------------------- */

static bool is_last_pass(const position *at)
{
    return at->pass + 1 == at->stage->passes;
}

/* A stage with a tolerance tends to stop early: mpsx mostly after its first pass. */
static int likely_passes(const lps_stage *stage)
{
    return stage->kind == LPS_UNTIL_VARIANCE ? 1 : stage->passes;
}

static int likely_passes_ahead(const position *at)
{
    int ahead = likely_passes(at->stage) - (at->pass + 1);
    if (ahead < 0) ahead = 0;
    for (const lps_stage *later = at->stage + 1; later < at->end; later++)
        ahead += likely_passes(later);
    return ahead;
}

/* The step that ends a pass: that of the columns, or of both axes at once. */
static lpscale_step closing_step(const lps_run *run, const position *at)
{
    const lps_stage *stage = at->stage;
    lpscale_step step = {.size = sizeof step,
                         .axis = stage->kind == LPS_SIMULTANEOUS ? LPSCALE_BOTH : LPSCALE_COLUMNS,
                         .rule = stage->rule,
                         .passes_ahead = likely_passes_ahead(at),
                         .summary_follows = stage->kind == LPS_UNTIL_VARIANCE,
                         .limit = stage->limit,
                         .alpha_minus_one = stage->alpha_minus_one};

    /* Hint at what follows. After the last step, the scaled values may be written at once, unless
     * the matrix is still to be measured or a program's vectors to be checked. */
    const lps_stage *of_next_pass = is_last_pass(at) ? stage + 1 : stage;
    if (of_next_pass == at->end)
        step.is_last = !run->wants_magnitudes && !run->program;
    else if (of_next_pass->kind != LPS_SIMULTANEOUS)
        step.next_rule = of_next_pass->rule;
    return step;
}

/* The step of the rows that comes before one of the columns. */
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

/* ---- A pass that the core judges ------------------------------------------------------------- */

/* Measuring the change takes time, and a fixed point mostly comes at the start. So only the passes
 * 1, 2, 4, 8 and so on look for one. */
static bool looks_for_fixed_point(const position *at)
{
    int number = at->pass + 1;
    bool is_power_of_two = (number & (number - 1)) == 0;
    return is_power_of_two && !is_last_pass(at);
}

/* The stage stops if every step of a pass changes its factors by less than this. 0 if this pass
 * cannot stop it so. Only a change of 0 is less than DBL_MIN. */
static double change_that_stops(const position *at)
{
    const lps_stage *stage = at->stage;
    if (stage->tolerance > 0 && stage->kind != LPS_UNTIL_VARIANCE) return stage->tolerance;
    return looks_for_fixed_point(at) ? DBL_MIN : 0;
}

/* Runs a step, and clears `*is_settled` unless its change is below `small`. Once that is clear, the
 * change is not measured. */
static lpscale_status run_step(lps_run *run, const lpscale_step *step, double small,
                               bool *is_settled)
{
    if (!*is_settled) return LPS_CALL(run, reduce, step, NULL);
    double change = INFINITY;
    LPS_TRY(LPS_CALL(run, reduce, step, &change));
    *is_settled = change < small;
    return LPSCALE_OK;
}

static lpscale_status run_pass(lps_run *run, const position *at, pass_result *result)
{
    const lps_stage *stage = at->stage;
    double small = change_that_stops(at);
    bool is_settled = small > 0;
    lpscale_step step = closing_step(run, at);
    if (step.axis == LPSCALE_COLUMNS) {
        lpscale_step rows = opening_step(&step);
        LPS_TRY(run_step(run, &rows, small, &is_settled));
        /* The columns seldom move further than the rows, so this pass is likely the last. */
        if (is_settled && at->pass > 0) step.next_rule = LPSCALE_RULE_NONE;
    }
    LPS_TRY(run_step(run, &step, small, &is_settled));
    run->report.passes++;
    bool is_by_tolerance = small == stage->tolerance;
    if (is_settled) *result = is_by_tolerance ? HAS_CONVERGED : IS_AT_FIXED_POINT;
    if (stage->kind != LPS_UNTIL_VARIANCE) return LPSCALE_OK;

    /* The tolerance of mpsx is on the variance of the magnitudes themselves. */
    const bool of_logarithms = false;
    lpscale_totals totals;
    LPS_TRY(LPS_CALL(run, summarize, of_logarithms, &totals));
    if (stage->tolerance > 0 && lps_variance_of(&totals) < stage->tolerance)
        *result = HAS_CONVERGED;
    return LPSCALE_OK;
}

/* ---- A pass that a device judges ------------------------------------------------------------- */

/* Asking whether a stage has converged means waiting for the device, whereas passes queued beyond
 * convergence cost only empty launches. So the core asks after the passes 4, 12, 24, 48, 72 and so
 * on, and after the last. Without a tolerance it asks after every 24th, which keeps the queue short
 * enough for progress to mean something. */
static bool is_time_to_ask(const position *at)
{
    enum { FIRST_BATCH = 4, LONGEST_BATCH = 24 };
    int done = at->pass + 1;
    if (done % LONGEST_BATCH == 0) return true;
    bool ends_batch = done == FIRST_BATCH || done == LONGEST_BATCH / 2 || is_last_pass(at);
    return at->stage->tolerance > 0 && ends_batch;
}

static lpscale_status queue_pass(lps_run *run, const position *at, pass_result *result)
{
    const lps_stage *stage = at->stage;
    bool has_tolerance = stage->tolerance > 0;
    bool takes_last_pass = run->backend->table.features & LPSCALE_TAKES_LAST_PASS;
    bool stops_at_fixed_point = !has_tolerance && stage->passes > 1 && takes_last_pass;

    /* Tell the device what ends the stage. */
    lpscale_step step = closing_step(run, at);
    lpscale_pass_end end = {.size = sizeof end, .wants_answer = is_time_to_ask(at)};
    if (stops_at_fixed_point) {
        step.tolerance = DBL_MIN;
        end.is_last = is_last_pass(at);
    } else if (stage->kind == LPS_UNTIL_VARIANCE) {
        end.variance = stage->tolerance;
    } else {
        step.tolerance = stage->tolerance;
    }

    lpscale_step rows = opening_step(&step);
    if (step.axis == LPSCALE_COLUMNS) LPS_TRY(LPS_CALL(run, reduce, &rows, NULL));
    LPS_TRY(LPS_CALL(run, reduce, &step, NULL));
    if (has_tolerance || stops_at_fixed_point || end.wants_answer)
        LPS_TRY(LPS_CALL(run, end_pass, &end));

    /* With a tolerance, only the answers say how many of the queued passes did any work. */
    run->report.passes += has_tolerance ? end.passes : 1;
    if (end.has_converged && has_tolerance) *result = HAS_CONVERGED;
    if (end.has_converged && stops_at_fixed_point) *result = IS_AT_FIXED_POINT;
    return LPSCALE_OK;
}

/* ---- Stages ---------------------------------------------------------------------------------- */

static lpscale_status run_stage(lps_run *run, position *at)
{
    const lps_stage *stage = at->stage;
    if (stage->kind == LPS_ROUND) return lps_round(run);
    pass_result result = GOES_ON;
    at->pass = 0;
    while (at->pass < stage->passes && result == GOES_ON) {
        double fraction = (double)(at->passes_before + at->pass) / at->total_passes;
        LPS_TRY(lps_progress(run->context, "scale", fraction));
        if (run->backend->table.end_pass)
            LPS_TRY(queue_pass(run, at, &result));
        else
            LPS_TRY(run_pass(run, at, &result));
        at->pass++;
    }

    /* The factors are those that all the passes would give, so the report counts them all. */
    if (result == IS_AT_FIXED_POINT) run->report.passes += stage->passes - at->pass;
    if (stage->tolerance > 0 && result != HAS_CONVERGED) run->report.converged = 0;
    return LPSCALE_OK;
}

lpscale_status lps_run_stages(lps_run *run, const lps_pipeline *pipeline)
{
    if (run->problem.entries == 0) return LPSCALE_OK;
    double start = lps_run_clock(run);
    position at = {.stage = pipeline->stage, .end = pipeline->stage + pipeline->count};
    at.total_passes = lps_passes_of(pipeline);
    for (; at.stage < at.end; at.stage++) {
        LPS_TRY(run_stage(run, &at));
        at.passes_before += at.stage->passes;
    }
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
    LPS_TRY(lps_choose_backend(run, lps_needs_of(pipeline), lps_passes_of(pipeline)));
    LPS_TRY(lps_load(run));
    LPS_TRY(lps_run_stages(run, pipeline));
    return lps_finish(run);
}
