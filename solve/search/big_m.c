/* The cure for a big M: find any true solution, bound the columns of every solution that is as
 * good, and shrink each M to what those bounds need. The optimum stays, and the solver gets a tame
 * problem. */
#include "bounding.h"
#include "hazards.h"
#include "shrink.h"
#include "steps.h"

/* Each region holds the optimum, and so does what they have in common. */
static void narrow_region(lps_search *search, const lpscale_model *region)
{
    const lpscale_model *before = search->region ? search->region : region;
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
    search->scaled.lp = search->given.lp = NULL;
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
    double *most = ms_of_ratio(search, arena, search->cut);
    if (!most) return LPS_NO_MEMORY(search->runner->context);
    for (int64_t i = 0; i < problem->rows; i++)
        if (lps_role_of(problem, i) || problem->row_lower[i] == problem->row_upper[i])
            most[i] = INFINITY;
    const lpscale_model *cut = lps_shrink_ms(arena, problem, problem, most);
    if (!cut) return LPS_NO_MEMORY(search->runner->context);
    size_t bytes = (size_t)cut->offsets[cut->columns] * sizeof *cut->values;
    if (bytes == 0 || memcmp(cut->values, problem->values, bytes) == 0) return LPSCALE_OK;

    lps_task task = {.purpose = "start", .is_unhurried = true, .least_gap = 0.1};
    LPS_TRY(lps_scale_for_solver(search->runner, arena, cut, true, &task.scaled_lp));
    lps_run run;
    return lps_search_problem(search, arena, task, &run);
}

/* The first cut is deep. If that leaves no point, the second is only just safe. */
lpscale_status lps_search_with_cut_ms(lps_search *search)
{
    search->cut = search->cut == 0 ? 8 * LPS_LARGE_RATIO : LPS_HUGE_RATIO / 8;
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
    if (search->hazard.value < ratio_before / 4 || (was_huge && !search->history.has_huge_number)) {
        search->history.ending = LPS_NOT_SEARCHED;
        search->has_run_given = false;
    }
    return status;
}
