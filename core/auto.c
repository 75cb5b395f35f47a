/* docs/methods.md has the evidence for these choices. */
#include "auto.h"

#include "matrix.h"
#include "solver_limits.h"

#include <stdlib.h>

#define PIPELINE "curtis-reid:12:0.1,ruiz:4,pow2"

bool lps_is_well_scaled(const lpscale_magnitudes *entries)
{
    return entries->count == 0 || (entries->min >= 0.1 && entries->max <= 10);
}

bool lps_is_within_solver_limits(const lpscale_magnitudes *entries)
{
    return entries->min > LPS_HIGHS_DROPS && entries->max < LPS_HIGHS_REJECTS;
}

/* The usual case, wholly on the device. Leaves `done` false if the host has to look closer. */
static lpscale_status run_on_device(lps_run *run, const lps_pipeline *pipeline, bool *done)
{
    lpscale_report *report = &run->report;
    LPS_TRY(lps_load(run));
    LPS_TRY(lps_measure(run, &report->before));
    report->after = report->before;
    report->left_alone = lps_is_well_scaled(&report->before);
    if (!report->left_alone) {
        if (report->before.min < report->before.max * LPS_ROUND_OFF) return LPSCALE_OK;
        LPS_TRY(lps_run_stages(run, pipeline));
        LPS_TRY(lps_measure(run, &report->after));
        if (!lps_is_within_solver_limits(&report->after)) return LPSCALE_OK;
    }
    *done = true;
    return lps_finish(run);
}

/* Finds the factors from a copy of the values that lacks the round-off. */
static lpscale_status run_on_copy(lps_run *run, const lps_pipeline *pipeline)
{
    /* A power of two, so that the last bits of a backend's sum do not show. */
    double typical = exp2(floor(run->report.before.log_mean / log10(2) + 0.293));
    lps_run copy = *run;
    double *values = lps_without_round_off(&run->matrix, typical, &copy.report.ignored_entries);
    if (!values) return LPS_NO_MEMORY(run->context);
    copy.matrix.values = values;
    copy.problem.matrix = &copy.matrix;
    copy.problem.scaled = NULL;
    copy.wants_magnitudes = false;
    copy.report.passes = 0;
    lpscale_status status = lps_run_pipeline(&copy, pipeline);
    run->report = copy.report;
    free(values);
    return status;
}

static lpscale_status run_with_care(lps_run *run, const lps_pipeline *pipeline)
{
    double *r = run->problem.r, *s = run->problem.s;
    LPS_TRY(lps_check_entries(run->context, &run->matrix));
    LPS_TRY(run_on_copy(run, pipeline));
    while (lps_protect_entries(&run->matrix, r, s))
        LPS_TRY(lps_progress(run->context, "scale", -1));
    LPS_TRY(lps_check_range(run->context, &run->matrix, r, s));
    run->report.after = lps_scaled_magnitudes(&run->matrix, r, s);
    if (run->problem.scaled) lps_apply_factors(&run->matrix, r, s, run->problem.scaled);
    return LPSCALE_OK;
}

lpscale_status lps_run_auto(lps_run *run)
{
    lps_pipeline pipeline;
    LPS_TRY(lps_parse_method(run->context, PIPELINE, &pipeline));
    bool done = false;
    run->wants_magnitudes = true;
    lpscale_status status = run_on_device(run, &pipeline, &done);
    lps_release(run);
    return status != LPSCALE_OK || done ? status : run_with_care(run, &pipeline);
}
