/* The public call that scales a bare matrix. */
#include "auto.h"
#include "matrix.h"

static bool overlaps_partly(const double *a, const double *b, int64_t count)
{
    uintptr_t from = (uintptr_t)a, to = (uintptr_t)b;
    return b && from != to && (from < to ? to - from : from - to) < (uint64_t)count * sizeof *a;
}

lpscale_status lpscale_scale(lpscale_context *context, const lpscale_matrix *a, const char *method,
                             const lpscale_options *options, double *r, double *s, double *scaled,
                             lpscale_report *report)
{
    LPS_REQUIRE(context, a, "the matrix");
    lps_pipeline pipeline;
    lps_run run;
    LPS_TRY(lps_parse_method(context, method, &pipeline));
    LPS_TRY(lps_prepare_run(&run, context, a, options, report != NULL));
    LPS_REQUIRE(context, (r || run.matrix.rows == 0) && (s || run.matrix.columns == 0), "r and s");
    if (overlaps_partly(run.matrix.values, scaled, run.problem.entries))
        return LPS_FAIL(context, LPSCALE_ERROR_ARGUMENT,
                        "the scaled values must be the matrix's own array or a separate one");
    run.problem.r = r;
    run.problem.s = s;
    run.problem.scaled = scaled;
    LPS_TRY(pipeline.automatic ? lps_run_auto(&run) : lps_run_pipeline(&run, &pipeline));
    lps_export(report, &run.report, sizeof run.report);
    return LPSCALE_OK;
}
