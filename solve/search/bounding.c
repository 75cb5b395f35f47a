#include "bounding.h"

#include "shrink.h"
#include "solve/propagation.h"
#include "steps.h"

enum { MOST_PROGRAMS = 32 }; /* that bound one column each */
#define MINOR 0.0625         /* a share that is too small to be what keeps an M large */
#define OUTWARDS 1e-12       /* the margin of a bound, as a share of its terms */
#define DEVIATIONS 64        /* and as a multiple of the uncertainty of its optimum */

typedef struct {
    lps_search *search;
    lps_arena *arena;
    lpscale_model *region;
    const double *large;
    bool *wants_lower, *wants_upper; /* by column: a better bound would help */
    int64_t wanted;                  /* bounds in all */
} bounding;

/* ---- Which bounds are wanted ----------------------------------------------------------------- */

/* By row: whether it has an M that is large, and that the region's bounds do not shrink. */
static bool *rows_with_large_m(const bounding *self, lps_arena *arena)
{
    const lpscale_model *lp = self->search->problem;
    const double *need = lps_needed_ms(arena, lp, self->region);
    bool *has_m;
    if (!need || !LPS_TAKE(arena, has_m, lp->rows)) return NULL;
    for (int64_t j = 0; j < lp->columns; j++) {
        if (lp->kinds[j] != LPSCALE_INTEGER) continue;
        for (int64_t k = lp->offsets[j]; k < lp->offsets[j + 1]; k++) {
            int64_t i = lp->indices[k];
            if (fmin(fabs(lp->values[k]), need[i]) > self->large[i]) has_m[i] = true;
        }
    }
    return has_m;
}

/* A column's bound is wanted if it lets such a row's activity go far towards a finite bound. */
static void weigh_column(bounding *self, const bool *has_m, int64_t j)
{
    const lpscale_model *lp = self->search->problem;
    double lower = self->region->column_lower[j];
    double upper = self->region->column_upper[j];
    double range = upper - lower;
    bool wants_lower = false;
    bool wants_upper = false;
    for (int64_t k = lp->offsets[j]; k < lp->offsets[j + 1]; k++) {
        int64_t i = lp->indices[k];
        double a = lp->values[k];
        if (!has_m[i] || range <= 1 || fabs(a) * range < MINOR * self->large[i]) continue;
        double met_by_rising = a > 0 ? lp->row_upper[i] : lp->row_lower[i];
        double met_by_falling = a > 0 ? lp->row_lower[i] : lp->row_upper[i];
        if (isfinite(met_by_rising)) wants_upper = true;
        if (isfinite(met_by_falling)) wants_lower = true;
    }

    /* A bound that is near 0, beside the range, is seldom what is loose. */
    self->wants_lower[j] = wants_lower && !(fabs(lower) < MINOR * range);
    self->wants_upper[j] = wants_upper && !(fabs(upper) < MINOR * range);
    if (self->wants_lower[j]) self->wanted++;
    if (self->wants_upper[j]) self->wanted++;
}

/* Propagates what is known, and finds what is still wanted. False if the region is empty. */
static bool take_stock(bounding *self)
{
    self->wanted = 0;
    if (!lps_propagate_bounds(self->arena, self->region)) return false;
    lps_arena arena = {0};
    const bool *has_m = rows_with_large_m(self, &arena);
    if (has_m)
        for (int64_t j = 0; j < self->region->columns; j++) weigh_column(self, has_m, j);
    lps_free_arena(&arena);
    return true;
}

/* ---- Linear programs over the region --------------------------------------------------------- */

/* A number that the proved maximum of cost'x does not exceed; infinite for none. */
static lpscale_status maximum_of(bounding *self, lpscale_model *lp, double *maximum)
{
    memset(lp->kinds, 0, (size_t)lp->columns); /* all columns are taken as continuous */
    lp->maximize = true;
    lps_search own = lps_start_search(self->search->runner, lps_published(lp), "bounds");
    lpscale_status status = lps_search_for_answer(&own);
    const lps_finding *found = &own.best;
    *maximum = INFINITY;
    if (found->judgement.proved && found->judgement.verdict == LPSCALE_OPTIMAL) {
        double bound = lps_proved_bound(lp, &found->candidate, found->facts.checks);
        *maximum = bound + DEVIATIONS * found->candidate.uncertainty + OUTWARDS * fabs(bound);
    }
    lps_end_search(&own);
    return status;
}

static void limit_above(lpscale_model *region, int64_t j, double bound)
{
    if (region->kinds[j]) bound = floor(bound);
    region->column_upper[j] = fmin(region->column_upper[j], bound);
}

static void limit_below(lpscale_model *region, int64_t j, double bound)
{
    if (region->kinds[j]) bound = ceil(bound);
    region->column_lower[j] = fmax(region->column_lower[j], bound);
}

/* Let each wanted column have moved by t >= 0 from its other bound, in the scaled units. No t can
 * exceed the maximum of their sum. */
static lpscale_status bound_together(bounding *self)
{
    lpscale_model *lp = lps_copy_vectors(self->arena, self->region, 0);
    if (!lp) return LPS_NO_MEMORY(self->search->runner->context);

    /* The sum of the t is cost'x - start. */
    lps_sum start = {0};
    for (int64_t j = 0; j < lp->columns; j++) {
        double weight = 1 / lps_unit_of(self->search->scaled, self->search->model->rows + j);
        if (self->wants_upper[j] && isfinite(lp->column_lower[j])) {
            lp->cost[j] = weight;
            lps_add_product(&start, weight, lp->column_lower[j]);
        } else if (self->wants_lower[j] && isfinite(lp->column_upper[j])) {
            lp->cost[j] = -weight;
            lps_add_product(&start, -weight, lp->column_upper[j]);
        }
    }

    double maximum;
    LPS_TRY(maximum_of(self, lp, &maximum));
    double most = maximum - start.value + OUTWARDS * (start.size + fabs(maximum));
    if (!isfinite(most)) return LPSCALE_OK;
    for (int64_t j = 0; j < lp->columns; j++) {
        if (lp->cost[j] > 0) limit_above(self->region, j, lp->column_lower[j] + most / lp->cost[j]);
        if (lp->cost[j] < 0) limit_below(self->region, j, lp->column_upper[j] + most / lp->cost[j]);
    }
    return LPSCALE_OK;
}

/* Bounds one column, by the maximum of sign * x_j. */
static lpscale_status bound_alone(bounding *self, int64_t j, double sign)
{
    lps_arena arena = {0};
    lpscale_model *lp = lps_copy_vectors(&arena, self->region, 0);
    double maximum = INFINITY;
    lpscale_status status;
    if (lp) {
        lp->cost[j] = sign;
        status = maximum_of(self, lp, &maximum);
    } else {
        status = LPS_NO_MEMORY(self->search->runner->context);
    }
    lps_free_arena(&arena);
    if (sign > 0)
        limit_above(self->region, j, maximum);
    else
        limit_below(self->region, j, -maximum);
    return status;
}

lpscale_status lps_bound_columns(lps_search *search, lps_arena *arena, lpscale_model *region,
                                 const double *large, bool *holds)
{
    bounding self = {.search = search, .arena = arena, .region = region, .large = large};
    LPS_TAKE(arena, self.wants_lower, region->columns);
    LPS_TAKE(arena, self.wants_upper, region->columns);
    if (arena->is_exhausted) return LPS_NO_MEMORY(search->runner->context);
    *holds = take_stock(&self);
    if (self.wanted == 0) return LPSCALE_OK;

    LPS_TRY(bound_together(&self));
    *holds = take_stock(&self);
    if (self.wanted == 0 || self.wanted > MOST_PROGRAMS) return LPSCALE_OK;

    /* What is left is free, or shares the sum with a column that nothing bounds. */
    for (int64_t j = 0; j < region->columns; j++) {
        if (self.wants_lower[j]) LPS_TRY(bound_alone(&self, j, -1));
        if (self.wants_upper[j]) LPS_TRY(bound_alone(&self, j, 1));
    }
    *holds = lps_propagate_bounds(arena, region);
    return LPSCALE_OK;
}
