#include "auto.h"

#include "level.h"
#include "stages.h"

/* Centring stops after so many passes, or once no factor moves by so many levels: about 25%. */
enum { MOST_PASSES = 12, SETTLED_BELOW = 5 };

bool lps_is_well_scaled(int least, int greatest)
{
    return least >= lps_level_of(0.1) && greatest <= lps_level_of(10);
}

static lpscale_status apply_rule(lps_run *run, lpscale_rule rule, lpscale_axis axis, double *change)
{
    lpscale_step step = {.size = sizeof step, .axis = axis, .rule = rule};
    return LPS_CALL(run, reduce, &step, change);
}

lpscale_status lps_load_and_survey(lps_run *run, lpscale_survey *given)
{
    LPS_TRY(lps_choose_backend(run, LPS_NEEDS_AUTO, MOST_PASSES));
    LPS_TRY(lps_load(run));
    LPS_TRY(LPS_CALL(run, survey, given));
    run->report.left_alone = lps_is_well_scaled(given->least, given->greatest);
    return LPSCALE_OK;
}

/* Leaves round-off out, if the entries span enough to have any, and brings `given` up to date. */
static lpscale_status ignore_round_off(lps_run *run, lpscale_survey *given)
{
    /* An entry is round-off only if it lies far below the largest in its line, or far below 1. That
     * is judged before any scaling, so a survey under starting factors cannot rule it out. */
    int highest_cutoff = higher_level(given->greatest, LEVEL_OF_ONE) - ROUND_OFF_DEPTH;
    if (!lps_has_start(run) && given->least_steering >= highest_cutoff) return LPSCALE_OK;

    LPS_TRY(LPS_CALL(run, ignore_round_off, &run->report.ignored_entries));
    if (run->report.ignored_entries == 0) return LPSCALE_OK;
    return LPS_CALL(run, survey, given);
}

/* Undoing a poor choice of units raises the smallest entries. If centring has instead sunk them
 * towards the solvers' tolerances, then the spread is the model's own. One cause is a row that
 * holds both ordinary costs and penalties. */
static bool has_sunk_small_end(const lpscale_survey *given, const lpscale_survey *scaled)
{
    return scaled->least_steering < lower_level(given->least_steering, LPS_LEAST_MODERATE);
}

lpscale_status lps_undo_units(lps_run *run, bool *may_endanger)
{
    static const lps_pipeline centring = {.stage = {{.kind = LPS_ALTERNATE,
                                                     .rule = LPSCALE_RULE_LEVEL_MEAN,
                                                     .passes = MOST_PASSES,
                                                     .tolerance = SETTLED_BELOW},
                                                    {.kind = LPS_ROUND}},
                                          .count = 2};
    lpscale_survey given, scaled;
    *may_endanger = false;
    LPS_TRY(lps_load_and_survey(run, &given));
    if (run->report.left_alone) return LPSCALE_OK;
    LPS_TRY(ignore_round_off(run, &given));

    /* Curtis and Reid's least squares is what undoes any choice of units. */
    LPS_TRY(lps_run_stages(run, &centring));
    LPS_TRY(LPS_CALL(run, survey, &scaled));
    *may_endanger = scaled.is_endangered || given.is_endangered;

    /* If that did harm, go back to the starting factors. */
    if (has_sunk_small_end(&given, &scaled)) {
        LPS_TRY(lps_start_factors(run));
        LPS_TRY(lps_round(run));
    }

    /* Centring skips the entries in fixed columns, and so cannot move a row that has no others. */
    if (!run->problem.fixed_columns && !run->has_opaque_fixed_columns) return LPSCALE_OK;
    return apply_rule(run, LPSCALE_RULE_LIFT, LPSCALE_ROWS, NULL);
}

lpscale_status lps_take_factors(lps_run *run, const double *r, const double *s, bool *may_endanger)
{
    lpscale_survey scaled;
    if (run->wants_report) LPS_TRY(LPS_CALL(run, ignore_round_off, &run->report.ignored_entries));
    LPS_TRY(LPS_CALL(run, set_factors, LPSCALE_ROWS, r));
    LPS_TRY(LPS_CALL(run, set_factors, LPSCALE_COLUMNS, s));
    LPS_TRY(lps_round(run));
    LPS_TRY(LPS_CALL(run, survey, &scaled));
    *may_endanger = scaled.is_endangered;
    return LPSCALE_OK;
}

lpscale_status lps_protect_entries(lps_run *run)
{
    for (;;) {
        lpscale_survey scaled;
        double change = 0;
        LPS_TRY(lps_progress(run->context, "scale", LPS_UNKNOWN_FRACTION));
        LPS_TRY(apply_rule(run, LPSCALE_RULE_PROTECT, LPSCALE_ROWS, NULL));
        LPS_TRY(LPS_CALL(run, survey, &scaled));
        if (scaled.is_endangered)
            LPS_TRY(apply_rule(run, LPSCALE_RULE_PROTECT, LPSCALE_COLUMNS, &change));

        /* Stop if all entries are safe, or if no column has moved: fixed lines that started from
         * other factors than 1 may leave an entry beyond help. */
        if (change == 0) return LPSCALE_OK;
    }
}

lpscale_status lps_run_method(lps_run *run, const lps_pipeline *pipeline)
{
    if (!pipeline->automatic) return lps_run_pipeline(run, pipeline);
    bool may_endanger;
    LPS_TRY(lps_undo_units(run, &may_endanger));
    if (may_endanger) LPS_TRY(lps_protect_entries(run));
    return lps_finish(run);
}
