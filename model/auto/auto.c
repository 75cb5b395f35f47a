/* The steps are numbered as in docs/methods.md. */
#include "auto.h"

#include "core/auto.h"
#include "model/warnings.h"
#include "protection.h"
#include "quadratic_rows.h"
#include "slack_rows.h"
#include "stand_in.h"
#include "vectors.h"

#include <stdlib.h>

/* Steps 1 to 3, as for a bare matrix, unless a stand-in has been centred in its place. */
static lpscale_status undo_units(lps_run *run, const lps_lines *lines, lps_stand_in_factors centred,
                                 bool *may_endanger)
{
    lpscale_survey given;
    LPS_TRY(centred.r ? lps_load_and_survey(run, &given) : lps_undo_units(run, may_endanger));
    run->report.left_alone = run->report.left_alone && lps_are_vectors_moderate(lines->model);
    if (run->report.left_alone) return LPSCALE_OK;
    if (centred.r) LPS_TRY(lps_take_factors(run, centred.r, centred.s, may_endanger));
    LPS_TRY(lps_fetch_factors(run));
    lps_centre_quadratic_rows(lines);
    return LPSCALE_OK;
}

/* The backend's part of step 5, for factors that the host has changed. */
static lpscale_status protect_entries(lps_run *run, bool may_endanger)
{
    LPS_TRY(lps_send_factors(run));
    if (!may_endanger) return LPSCALE_OK;
    LPS_TRY(lps_protect_entries(run));
    return lps_fetch_factors(run);
}

/* Steps 4 and 5. The costs are centred after the entries are protected, since that can move s. */
static lpscale_status centre_and_protect(lps_run *run, const lps_lines *lines, bool may_endanger)
{
    const lpscale_model *model = lines->model;
    bool are_bounds_safe, are_costs_safe, has_shrunk_rows;
    if (!lps_centre_bounds(lines, &are_bounds_safe)) return LPS_NO_MEMORY(run->context);
    lps_lift_quadratic_rows(lines);
    LPS_TRY(protect_entries(run, may_endanger || model->parts.term_count ||
                                     run->problem.fixed_columns || run->problem.fixed_rows));
    if (!lps_shrink_slack_rows(lines, &has_shrunk_rows)) return LPS_NO_MEMORY(run->context);
    if (has_shrunk_rows) {
        LPS_TRY(lps_send_factors(run));
        are_bounds_safe = false;
    }
    if (!lps_centre_costs(lines, &are_costs_safe)) return LPS_NO_MEMORY(run->context);
    if (are_bounds_safe && are_costs_safe && !model->parts.term_count && !lps_has_start(run))
        return LPSCALE_OK;
    while (lps_protect_vectors(lines) || lps_protect_terms(lines))
        LPS_TRY(protect_entries(run, true));
    return lps_check_vectors_fit(run->context, model, lines->factors);
}

/* A model that is left alone keeps the factors that it started from, whatever their size. */
static lpscale_status check_start(lps_run *run, const lps_lines *lines)
{
    LPS_TRY(lps_fetch_factors(run));
    return lps_check_vectors_fit(run->context, lines->model, lines->factors);
}

static lpscale_status find_factors(lps_run *run, const lps_lines *lines,
                                   lps_stand_in_factors centred)
{
    bool may_endanger = false;
    LPS_TRY(undo_units(run, lines, centred, &may_endanger));
    if (!run->report.left_alone)
        LPS_TRY(centre_and_protect(run, lines, may_endanger));
    else if (lps_has_start(run))
        LPS_TRY(check_start(run, lines));
    return lps_finish(run);
}

lpscale_status lps_scale_automatically(lps_run *run, const lpscale_model *model,
                                       lpscale_factors *factors)
{
    lps_lines lines = {model, &run->problem, factors};
    lps_stand_in_factors centred = {0};
    lpscale_status status = lps_study_lines(&lines) ? lps_centre_stand_in(run, &lines, &centred)
                                                    : LPS_NO_MEMORY(run->context);
    if (status == LPSCALE_OK) status = find_factors(run, &lines, centred);
    free(centred.r);
    free(centred.s);
    lps_free_lines(&lines);
    return status;
}
