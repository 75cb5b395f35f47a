/* The cure for a big M: find any true solution, bound the columns of every solution that is as
 * good, and shrink each M to what those bounds need. The optimum stays, and the solver gets a tame
 * problem. */
#include "bounding.h"
#include "hazards.h"
#include "shrink.h"
#include "steps.h"

/* The ratios to which the Ms are cut, for a first point. The first cut is deep. If that leaves no
 * point, the second is only just safe. */
#define DEEP_CUT (8 * LPS_LARGE_RATIO)
#define SHALLOW_CUT (LPS_HUGE_RATIO / 8)
#define START_GAP 0.1 /* at which the search for that point may stop */
#define MUCH_TAMER 4  /* a hazard that has shrunk so many times is worth a new search */

/* Each region holds the optimum, and so does what they have in common. */
static void narrow_region(lps_search *search, const lpscale_model *region)
{
    const lpscale_model *before = search->region;
    if (!before) before = region;
    lpscale_model *both = lps_copy_vectors(&search->arena, search->model, 0);
    if (!both) return;
    for (int64_t j = 0; j < both->columns; j++) {
        both->column_lower[j] = fmax(before->column_lower[j], region->column_lower[j]);
        both->column_upper[j] = fmin(before->column_upper[j], region->column_upper[j]);
    }
    search->region = both;
}

/* Replaces the problem by one that is shrunk for the region, unless that is NULL. */
static lpscale_status tighten(lps_search *search, lps_arena *arena, const lpscale_model *region)
{
    lpscale_context *context = search->runner->context;
    if (arena->is_exhausted) return LPS_NO_MEMORY(context);
    if (!region) return LPSCALE_OK;
    const double *need = lps_needed_ms(arena, search->problem, region);
    const lpscale_model *tighter = lps_shrink_ms(&search->arena, search->problem, region, need);
    narrow_region(search, region);
    if (!tighter || search->arena.is_exhausted) return LPS_NO_MEMORY(context);
    search->problem = tighter;
    search->is_sound = false;
    search->scaled.lp = NULL; /* both are to be made anew, from the new problem */
    search->given.lp = NULL;
    return lps_update_hazard(search, search->tightened_for);
}

lpscale_status lps_tighten_by_bounds(lps_search *search)
{
    lps_arena arena = {0};
    lpscale_status status = tighten(search, &arena, lps_region_by_bounds(&arena, search->problem));
    lps_free_arena(&arena);
    return status;
}

/* By row, in the model's units: `ratio` times the least entry that the solver sees there, rounded
 * down to a power of two. */
static double *ms_of_ratio(const lps_search *search, lps_arena *arena, double ratio)
{
    double *most = lps_least_entries(arena, search->scaled.lp);
    if (!most) return NULL;
    for (int64_t i = 0; i < search->model->rows; i++)
        most[i] = ldexp(1, ilogb(most[i] * ratio * lps_unit_of(search->scaled, i)));
    return most;
}

/* An M that is cut too far only loses points, so any that the solver finds is a true one. */
static lpscale_status search_with_cut_ms(lps_search *search, lps_arena *arena)
{
    const lpscale_model *problem = search->problem;
    double *most = ms_of_ratio(search, arena, search->cut_ratio);
    if (!most) return LPS_NO_MEMORY(search->runner->context);

    /* Equations stay as they are, and so do rows with quadratic terms or an indicator. */
    for (int64_t i = 0; i < problem->rows; i++)
        if (lps_role_of(problem, i) || problem->row_lower[i] == problem->row_upper[i])
            most[i] = INFINITY;
    const lpscale_model *cut = lps_shrink_ms(arena, problem, problem, most);
    if (!cut) return LPS_NO_MEMORY(search->runner->context);
    size_t bytes = (size_t)cut->offsets[cut->columns] * sizeof *cut->values;
    bool is_unchanged = bytes == 0 || memcmp(cut->values, problem->values, bytes) == 0;
    if (is_unchanged) return LPSCALE_OK;

    lps_task task = {.purpose = "start", .is_unhurried = true, .least_gap = START_GAP};
    LPS_TRY(lps_scale_for_solver(search->runner, arena, cut, true, &task.scaled_lp));
    lps_run run;
    return lps_search_problem(search, arena, task, &run);
}

lpscale_status lps_search_with_cut_ms(lps_search *search)
{
    bool is_first_cut = search->cut_ratio == 0;
    search->cut_ratio = is_first_cut ? DEEP_CUT : SHALLOW_CUT;
    lps_arena arena = {0};
    lpscale_status status = search_with_cut_ms(search, &arena);
    lps_free_arena(&arena);
    return status;
}

static lpscale_status tighten_by_best_point(lps_search *search, lps_arena *arena)
{
    lps_scaled_lp scaled_lp;
    LPS_TRY(lps_need_scaled_lp(search, true, &scaled_lp));
    search->tightened_for = lps_best(search)->objective;
    lpscale_model *region = lps_region_of(arena, search->problem, search->tightened_for);
    const double *large = ms_of_ratio(search, arena, LPS_LARGE_RATIO);
    if (!region || !large) return LPS_NO_MEMORY(search->runner->context);
    bool holds;
    LPS_TRY(lps_bound_columns(search, arena, region, large, &holds));
    return tighten(search, arena, holds ? region : NULL);
}

lpscale_status lps_tighten_by_best_point(lps_search *search)
{
    double ratio_before = search->hazard.value;
    bool was_huge = search->history.has_huge_number;
    lps_arena arena = {0};
    lpscale_status status = tighten_by_best_point(search, &arena);
    lps_free_arena(&arena);

    /* The last search stands unless the problem is now much tamer. */
    bool is_huge_no_more = was_huge && !search->history.has_huge_number;
    if (search->hazard.value < ratio_before / MUCH_TAMER || is_huge_no_more) {
        search->history.ending = LPS_NOT_SEARCHED;
        search->has_run_given = false;
    }
    return status;
}
