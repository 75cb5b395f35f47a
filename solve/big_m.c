/* The cure for a big M: find any true solution, bound the columns of every solution that is as
 * good, and shrink each M to what those bounds need. The optimum stays, and the solver gets a tame
 * problem. */
#include "shrink.h"
#include "steps.h"
#include "verify/propagation.h"

enum { MOST_PROGRAMS = 32 }; /* that bound one column each */

static lpscale_status set_problem(lps_search *search, const lpscale_model *problem)
{
    if (!problem) return LPS_NO_MEMORY(search->runner->context);
    lps_scaled_lp scaled_lp;
    search->problem = problem;
    search->scaled.lp = search->given.lp = NULL;
    LPS_TRY(lps_need_scaled_lp(search, true, &scaled_lp));
    return lps_find_hazard(scaled_lp, search->tightened_for, &search->hazard)
               ? LPSCALE_OK
               : LPS_NO_MEMORY(search->runner->context);
}

lpscale_status lps_tighten_by_bounds(lps_search *search)
{
    return set_problem(search, lps_shrink_by_bounds(&search->arena, search->problem));
}

/* By row, in the model's units: `ratio` times the least entry that the solver sees there. */
static double *ms_of_ratio(const lps_search *search, lps_arena *arena, double ratio)
{
    double *most = lps_least_entries(arena, search->scaled.lp);
    for (int64_t i = 0; most && i < search->model->rows; i++)
        most[i] = ldexp(1, ilogb(most[i] * ratio * lps_unit_of(search->scaled, i)));
    return most;
}

/* An M that is cut too far only loses points, so any that the solver finds is a true one. */
lpscale_status lps_search_with_cut_ms(lps_search *search)
{
    const lpscale_model *problem = search->problem;
    lps_arena arena = {0};
    search->cut = search->cut ? LPS_HUGE_RATIO / 8 : 8 * LPS_LARGE_RATIO;
    double *most = ms_of_ratio(search, &arena, search->cut);
    for (int64_t i = 0; most && i < problem->rows; i++)
        if (lps_role_of(problem, i) || problem->row_lower[i] == problem->row_upper[i])
            most[i] = INFINITY;
    const lpscale_model *cut = lps_shrink_ms(&arena, problem, problem, most);
    lps_task task = {"start", .is_unhurried = true, .least_gap = 0.1};
    lps_outcome outcome;
    lpscale_status status = cut ? LPSCALE_OK : LPS_NO_MEMORY(search->runner->context);
    bool differs = cut && memcmp(cut->values, problem->values,
                                 (size_t)cut->offsets[cut->columns] * sizeof(double)) != 0;
    if (differs) status = lps_make_scaled_lp(search->runner, &arena, cut, true, &task.scaled_lp);
    if (differs && status == LPSCALE_OK)
        status = lps_search_problem(search, &arena, task, &outcome);
    lps_free_arena(&arena);
    return status;
}

/* ---- Bounds from linear programs ------------------------------------------------------------- */

typedef struct {
    lps_search *search;
    lps_arena *arena;
    lpscale_model *region;
    const double *large; /* by row: an M from here on is worth shrinking */
    bool *is_wanted[2];  /* by column: a better lower bound, and a better upper one */
} bounding;

/* A bound is wanted if its term helps to keep an M large. Returns whether any is. */
static bool find_wanted(bounding *self)
{
    const lpscale_model *lp = self->search->problem, *region = self->region;
    lps_arena arena = {0};
    const double *need = lps_needed_ms(&arena, lp, region);
    bool *has_m, any = false;
    LPS_TAKE(&arena, has_m, lp->rows);
    for (int64_t j = 0; need && has_m && j < lp->columns; j++)
        for (int64_t k = lp->offsets[j]; lp->kinds[j] == LPSCALE_INTEGER && k < lp->offsets[j + 1];
             k++)
            has_m[lp->indices[k]] |=
                fmin(fabs(lp->values[k]), need[lp->indices[k]]) > self->large[lp->indices[k]];
    for (int64_t j = 0; need && has_m && j < lp->columns; j++) {
        self->is_wanted[0][j] = self->is_wanted[1][j] = false;
        for (int64_t k = lp->offsets[j]; k < lp->offsets[j + 1]; k++) {
            int64_t i = lp->indices[k];
            double a = lp->values[k], range = region->column_upper[j] - region->column_lower[j];
            if (!has_m[i] || range <= 1 || fabs(a) * range < self->large[i] / 16) continue;
            self->is_wanted[a > 0][j] |= isfinite(lp->row_upper[i]);
            self->is_wanted[a < 0][j] |= isfinite(lp->row_lower[i]);
        }
        /* Of two bounds, the one nearer to 0 is seldom what is loose. */
        bool is_upper_far = fabs(region->column_upper[j]) > fabs(region->column_lower[j]);
        if (isfinite(is_upper_far ? region->column_lower[j] : region->column_upper[j]) &&
            fabs(is_upper_far ? region->column_lower[j] : region->column_upper[j]) <
                fabs(region->column_upper[j] - region->column_lower[j]) / 16)
            self->is_wanted[!is_upper_far][j] = false;
        any |= self->is_wanted[0][j] || self->is_wanted[1][j];
    }
    lps_free_arena(&arena);
    return any;
}

/* A number that the proved maximum of cost'x over the region does not exceed; infinite for none. */
static lpscale_status maximum_of(bounding *self, lpscale_model *lp, double *maximum)
{
    memset(lp->kinds, 0, (size_t)lp->columns);
    lp->maximize = true;
    lps_search bounds = lps_start_search(self->search->runner, lps_published(lp), "bounds");
    lpscale_status status = lps_search_for_answer(&bounds);
    const lps_evidence *found = &bounds.best.evidence;
    const lps_proof *proof = &found->proof;
    *maximum = found->judgement.proved && found->judgement.verdict == LPSCALE_OPTIMAL
                   ? proof->objective + proof->gap + 64 * proof->uncertainty +
                         1e-12 * fabs(proof->objective)
                   : INFINITY;
    lps_end_search(&bounds);
    return status;
}

static void set_bound(lpscale_model *region, int64_t j, bool is_upper, double bound)
{
    if (region->kinds[j]) bound = is_upper ? floor(bound) : ceil(bound);
    if (is_upper)
        region->column_upper[j] = fmin(region->column_upper[j], bound);
    else
        region->column_lower[j] = fmax(region->column_lower[j], bound);
}

/* The most that the wanted columns can move from their other bounds, in all, bounds each. */
static lpscale_status bound_together(bounding *self)
{
    lpscale_model *region = self->region, *lp = lps_copy_vectors(self->arena, region, 0);
    if (!lp) return LPS_NO_MEMORY(self->search->runner->context);
    lps_sum start = {0};
    for (int64_t j = 0; j < lp->columns; j++) {
        double weight = 1 / lps_unit_of(self->search->scaled, self->search->model->rows + j);
        lp->cost[j] = self->is_wanted[1][j] && isfinite(lp->column_lower[j])   ? weight
                      : self->is_wanted[0][j] && isfinite(lp->column_upper[j]) ? -weight
                                                                               : 0;
        if (lp->cost[j] != 0)
            lps_add_product(&start, lp->cost[j],
                            lp->cost[j] > 0 ? lp->column_lower[j] : lp->column_upper[j]);
    }
    double maximum;
    LPS_TRY(maximum_of(self, lp, &maximum));
    double slack = maximum - start.value + 1e-12 * (start.size + fabs(maximum));
    for (int64_t j = 0; isfinite(slack) && j < lp->columns; j++)
        if (lp->cost[j] != 0)
            set_bound(region, j, lp->cost[j] > 0,
                      (lp->cost[j] > 0 ? lp->column_lower[j] : lp->column_upper[j]) +
                          slack / lp->cost[j]);
    return LPSCALE_OK;
}

static lpscale_status bound_alone(bounding *self, int64_t j, bool is_upper)
{
    lps_arena arena = {0};
    lpscale_model *lp = lps_copy_vectors(&arena, self->region, 0);
    double maximum = INFINITY;
    if (lp) lp->cost[j] = is_upper ? 1 : -1;
    lpscale_status status =
        lp ? maximum_of(self, lp, &maximum) : LPS_NO_MEMORY(self->search->runner->context);
    lps_free_arena(&arena);
    set_bound(self->region, j, is_upper, is_upper ? maximum : -maximum);
    return status;
}

/* Sets `holds` to false if rounding has left the region without the point that it was made for. */
static lpscale_status bound_columns(bounding *self, bool *holds)
{
    lpscale_model *region = self->region;
    if (!(*holds = lps_propagate_bounds(self->arena, region)) || !find_wanted(self))
        return LPSCALE_OK;
    LPS_TRY(bound_together(self));
    if (!(*holds = lps_propagate_bounds(self->arena, region)) || !find_wanted(self))
        return LPSCALE_OK;

    /* What is left is free, or shares the sum with a column that nothing bounds. */
    int64_t count = 0;
    for (int64_t j = 0; j < region->columns; j++)
        count += self->is_wanted[0][j] + self->is_wanted[1][j];
    for (int64_t j = 0; count <= MOST_PROGRAMS && j < region->columns; j++)
        for (int is_upper = 0; is_upper <= 1; is_upper++)
            if (self->is_wanted[is_upper][j]) LPS_TRY(bound_alone(self, j, is_upper));
    *holds = lps_propagate_bounds(self->arena, region);
    return LPSCALE_OK;
}

lpscale_status lps_tighten_by_best_point(lps_search *search)
{
    const lpscale_model *problem = search->problem;
    lps_arena arena = {0};
    search->tightened_for = lps_best(search)->objective;
    bounding self = {search, &arena, lps_region_of(&arena, problem, search->tightened_for),
                     ms_of_ratio(search, &arena, LPS_LARGE_RATIO)};
    LPS_TAKE(&arena, self.is_wanted[0], problem->columns);
    LPS_TAKE(&arena, self.is_wanted[1], problem->columns);
    bool holds = false;
    lpscale_status status =
        arena.is_exhausted || !self.large ? LPSCALE_OK : bound_columns(&self, &holds);
    double worst = search->hazard.place.value;
    if (status == LPSCALE_OK && holds)
        status = set_problem(search, lps_shrink_ms(&search->arena, problem, self.region,
                                                   lps_needed_ms(&arena, problem, self.region)));
    if (status == LPSCALE_OK && arena.is_exhausted) status = LPS_NO_MEMORY(search->runner->context);
    lps_free_arena(&arena);
    /* The last search stands unless the problem is now much tamer. */
    if (search->hazard.place.value < worst / 4 ||
        (worst >= LPS_HUGE_RATIO && !search->hazard.is_severe)) {
        search->ending = LPS_NOT_SEARCHED;
        search->has_run_given = false;
    }
    return status;
}
