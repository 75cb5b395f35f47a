/* "auto" finds powers of two r, s and o. With them an entry becomes r_i a_ij s_j, a right-hand side
 * r_i b_i, a bound l_j / s_j and a cost o c_j s_j. To centre numbers is to choose their factor so
 * that they lie around a size that suits solvers, which for entries is 1. A call goes like this:
 *
 *   lines.c           measures each row, and fixes the lines that hold nothing but round-off
 *   stand_in.c        centres a substitute for the matrix, if the model has quadratic terms or
 *                     rows of very unequal entries (wide_rows.c)
 *   core/auto.c       otherwise centres the matrix itself, on the backend
 *   quadratic_rows.c  corrects r in the rows that have quadratic terms
 *   vectors.c         centres the right-hand sides and bounds, by a rule in small_end.c
 *   quadratic_rows.c  scales up the quadratic rows whose right-hand sides are then below 1
 *   core/auto.c       moves factors back where they take an entry past a solver's limit
 *   slack_rows.c      shrinks some rows with huge entries in integer columns
 *   vectors.c         centres the costs
 *   protection.c      moves factors back where they take any other number past a limit
 *
 * The backend sees only the entries, and keeps its own copy of r and s. So the factors are fetched
 * before the host works on them, and sent back afterwards.
 *
 * The steps below are numbered as in docs/methods.md. */
#include "auto.h"

#include "core/auto.h"
#include "model/warnings.h"
#include "protection.h"
#include "quadratic_rows.h"
#include "slack_rows.h"
#include "stand_in.h"
#include "vectors.h"

#include <stdlib.h>

/* Steps 1 to 3: centres the entries, which undoes the modeller's choice of units, or else decides
 * to leave the model alone. `may_endanger` tells whether an entry may be past a solver's limit. */
static lpscale_status undo_units(lps_run *run, const lps_lines *lines,
                                 lps_stand_in_factors stand_in, bool *may_endanger)
{
    bool has_stand_in = stand_in.r != NULL;
    if (has_stand_in) {
        lpscale_survey given;
        LPS_TRY(lps_load_and_survey(run, &given));
    } else {
        LPS_TRY(lps_undo_units(run, may_endanger));
    }

    /* Both calls judge the matrix alone, but a model's other numbers must be moderate too. */
    if (run->report.left_alone && lps_are_vectors_moderate(lines->model)) return LPSCALE_OK;
    run->report.left_alone = false;

    if (has_stand_in) LPS_TRY(lps_take_factors(run, stand_in.r, stand_in.s, may_endanger));
    LPS_TRY(lps_fetch_factors(run));
    lps_centre_quadratic_rows(lines);
    return LPSCALE_OK;
}

/* The backend's part of step 5: moves the host's factors back where they endanger an entry. */
static lpscale_status protect_entries(lps_run *run)
{
    LPS_TRY(lps_send_factors(run));
    LPS_TRY(lps_protect_entries(run));
    return lps_fetch_factors(run);
}

/* The host's part of step 5. A factor that it moves may endanger an entry, so the two parts take
 * turns until nothing moves. */
static lpscale_status protect_other_numbers(lps_run *run, const lps_lines *lines)
{
    for (;;) {
        bool has_moved = lps_protect_vectors(lines);
        if (!has_moved) has_moved = lps_protect_terms(lines);
        if (!has_moved) break;
        LPS_TRY(protect_entries(run));
    }
    return lps_check_vectors_fit(run->context, lines->model, lines->factors);
}

/* Step 4 centres the bounds and the costs, and step 5 keeps all numbers within solvers' limits. */
static lpscale_status centre_and_protect(lps_run *run, const lps_lines *lines, bool may_endanger)
{
    const bool is_quadratic = lines->model->parts.term_count > 0;
    const bool has_fixed_lines = run->problem.fixed_rows || run->problem.fixed_columns;

    bool are_bounds_safe;
    if (!lps_centre_bounds(lines, &are_bounds_safe)) return LPS_NO_MEMORY(run->context);
    lps_lift_quadratic_rows(lines);

    /* The host has changed no scaled entry, except in fixed lines and quadratic rows. */
    if (may_endanger || is_quadratic || has_fixed_lines)
        LPS_TRY(protect_entries(run));
    else
        LPS_TRY(lps_send_factors(run));

    bool has_shrunk_rows;
    if (!lps_shrink_slack_rows(lines, &has_shrunk_rows)) return LPS_NO_MEMORY(run->context);
    if (has_shrunk_rows) {
        LPS_TRY(lps_send_factors(run));
        are_bounds_safe = false;
    }

    /* The costs come last, since the steps above can move s. */
    bool are_costs_safe;
    if (!lps_centre_costs(lines, &are_costs_safe)) return LPS_NO_MEMORY(run->context);

    /* Most models need no further pass over their vectors. */
    if (are_bounds_safe && are_costs_safe && !is_quadratic && !lps_has_start(run))
        return LPSCALE_OK;
    return protect_other_numbers(run, lines);
}

static lpscale_status find_factors(lps_run *run, const lps_lines *lines,
                                   lps_stand_in_factors stand_in)
{
    bool may_endanger = false;
    LPS_TRY(undo_units(run, lines, stand_in, &may_endanger));
    if (!run->report.left_alone) {
        LPS_TRY(centre_and_protect(run, lines, may_endanger));
    } else if (lps_has_start(run)) {
        /* A model that is left alone keeps the caller's starting factors, whatever their size. */
        LPS_TRY(lps_fetch_factors(run));
        LPS_TRY(lps_check_vectors_fit(run->context, lines->model, lines->factors));
    }
    return lps_finish(run);
}

lpscale_status lps_scale_automatically(lps_run *run, const lpscale_model *model,
                                       lpscale_factors *factors)
{
    lps_lines lines = {.model = model, .problem = &run->problem, .factors = factors};
    lps_stand_in_factors stand_in = {0};
    lpscale_status status = LPSCALE_OK;
    if (!lps_study_lines(&lines)) status = LPS_NO_MEMORY(run->context);
    if (status == LPSCALE_OK) status = lps_centre_stand_in(run, &lines, &stand_in);
    if (status == LPSCALE_OK) status = find_factors(run, &lines, stand_in);
    free(stand_in.r);
    free(stand_in.s);
    lps_free_lines(&lines);
    return status;
}
