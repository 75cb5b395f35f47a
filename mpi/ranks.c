#include "ranks.h"

#include "backends/common/plugin.h"
#include "backends/cpu/cpu.h"
#include "block.h"
#include "deal.h"
#include "host.h"

#include <math.h>

/* Calls a primitive of the view's engine, unless this rank has failed already. A rank that has
 * failed cannot return early, since the others would wait for it in the next exchange. So it goes
 * through the same exchanges, and skips only its own work, until the ranks agree on the failure. */
#define CALL_UNLESS_FAILED(self, view, primitive, ...)                                    \
    LPS_ATTEMPT((self)->share.team,                                                       \
                explain(self, view,                                                       \
                        backend_of(self, view)                                            \
                            ->table.primitive(backend_of(self, view)->state, __VA_ARGS__, \
                                              &(self)->share.team->context->fault)))

static const lps_backend *backend_of(const lps_ranks *self, const lps_view *view)
{
    return self->engines[view->axis].backend;
}

static lpscale_status explain(const lps_ranks *self, const lps_view *view, lpscale_status status)
{
    lpscale_context *context = self->share.team->context;
    return status ? LPS_FAIL(context, status, "backend %s: %s", backend_of(self, view)->name,
                             context->fault.text)
                  : status;
}

static int threads_of(const lps_ranks *self)
{
    return lps_usable_threads(self->problem->threads, self->share.entries);
}

static void fill_with_ones(double *factors, int64_t count)
{
    for (int64_t k = 0; factors && k < count; k++) factors[k] = 1;
}

static void take_arrays(lps_ranks *self, lps_view *view)
{
    lps_team *team = self->share.team;
    fill_with_ones(LPS_TAKE(team, view->factors, view->count), view->count);
    fill_with_ones(LPS_TAKE(team, view->copied_factors, view->copy_count), view->copy_count);
    if (self->has_fixed[view->axis]) LPS_TAKE(team, view->fixed, view->count);
    if (self->has_fixed[!view->axis] || self->moves_both)
        LPS_TAKE(team, view->copied_fixed, view->copy_count);
}

/* A crossing line is fixed if any rank that wants it says so. */
static void share_fixed_lines(lps_ranks *self, const uint8_t *none)
{
    lps_share *share = &self->share;
    const uint8_t *const given[] = {self->problem->fixed_rows, self->problem->fixed_columns};
    lps_view *own = &share->own, *crossing = &share->crossing;
    if (given[own->axis]) memcpy(own->fixed, given[own->axis], (size_t)own->count);
    if (own->fixed)
        lps_spread(share->team, &crossing->route, own->fixed, crossing->copied_fixed, 1);
    if (!crossing->fixed) return;
    lps_collect(share->team, &share->to_caller,
                given[crossing->axis] ? given[crossing->axis] : none, 1);
    for (int64_t k = 0; k < share->to_caller.users[share->team->size]; k++)
        crossing->fixed[share->to_caller.lines[k]] |= ((const uint8_t *)share->to_caller.room)[k];
    lps_spread(share->team, &own->route, crossing->fixed, own->copied_fixed, 1);
}

/* The engine sees only parts of the lines that it has copies of, and must not move those. */
static void load_engine(lps_ranks *self, lps_view *view)
{
    lps_team *team = self->share.team;
    lps_engine *engine = &self->engines[view->axis];
    bool by_rows = view->axis == LPSCALE_ROWS;
    int64_t rows = by_rows ? view->count : view->copy_count,
            columns = by_rows ? view->copy_count : view->count;
    if (self->moves_both) memset(view->copied_fixed, true, (size_t)view->copy_count);
    engine->matrix = lpscale_sparse(by_rows ? LPSCALE_CSR : LPSCALE_CSC, rows, columns,
                                    view->offsets, 8, view->indices, 4, view->values);
    engine->problem = (lpscale_problem){.size = sizeof engine->problem,
                                        .matrix = &engine->matrix,
                                        .entries = view->offsets[view->count],
                                        .fixed_rows = by_rows ? view->fixed : view->copied_fixed,
                                        .fixed_columns = by_rows ? view->copied_fixed : view->fixed,
                                        .min_factor = self->problem->min_factor,
                                        .max_factor = self->problem->max_factor,
                                        .r = lps_take(team, rows, sizeof(double)),
                                        .s = lps_take(team, columns, sizeof(double)),
                                        .threads = self->problem->threads};
    engine->is_loaded = team->status == LPSCALE_OK;
    CALL_UNLESS_FAILED(self, view, load, &engine->problem);
}

static lpscale_status load(void *state, const lpscale_problem *problem, lpscale_fault *fault)
{
    (void)fault;
    lps_ranks *self = state;
    lps_share *share = &self->share;
    self->problem = problem;
    LPS_TRY(lps_deal_lines(share));
    take_arrays(self, &share->own);
    take_arrays(self, &share->crossing);
    LPS_TAKE(share->team, self->room, LPS_SCRATCH_PER_LINE * share->pieces.count);
    const uint8_t *none = lps_take(share->team, share->wanted_count, 1);
    LPS_TRY(lps_agree(share->team));
    share->pieces.copied_factors = share->own.factors;
    share_fixed_lines(self, none);
    load_engine(self, &share->own);
    load_engine(self, &share->crossing);
    return lps_agree(share->team);
}

static void release(void *state)
{
    lps_ranks *self = state;
    for (const lps_engine *engine = self->engines; engine < self->engines + 2; engine++)
        if (engine->is_loaded) engine->backend->table.release(engine->backend->state);
}

static void refresh_copies(lps_ranks *self, lps_view *view)
{
    if (!view->are_copies_stale) return;
    view->are_copies_stale = false;
    lps_spread(self->share.team, &view->route, lps_other_view(&self->share, view)->factors,
               view->copied_factors, sizeof(double));
    CALL_UNLESS_FAILED(self, view, set_factors, !view->axis, view->copied_factors);
}

/* After the host's array of a view's factors has changed. */
static void publish(lps_ranks *self, lps_view *view, bool engine_has_them)
{
    if (!engine_has_them) CALL_UNLESS_FAILED(self, view, set_factors, view->axis, view->factors);
    lps_other_view(&self->share, view)->are_copies_stale = true;
}

static lpscale_status start_cutoffs(lps_ranks *self)
{
    lps_share *share = &self->share;
    if (share->own.cutoffs) return LPSCALE_OK;
    for (lpscale_axis axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        lps_view *view = lps_view_of(share, axis);
        LPS_TAKE(share->team, view->cutoffs, view->count);
        if (!LPS_TAKE(share->team, view->copied_cutoffs, view->copy_count)) break;
        lps_start_cutoffs(view->axis, view->fixed, view->count, view->cutoffs);
        lps_start_cutoffs(!view->axis, view->copied_fixed, view->copy_count, view->copied_cutoffs);
    }
    share->pieces.copied_cutoffs = share->own.cutoffs;
    return lps_agree(share->team);
}

static lps_host_step host_step(const lps_ranks *self, const lpscale_step *step, lpscale_axis axis)
{
    return (lps_host_step){(int)step->rule,
                           step->axis == LPSCALE_BOTH,
                           self->problem->min_factor,
                           self->problem->max_factor,
                           step->limit,
                           power_for(step, axis),
                           threads_of(self)};
}

/* Returns the largest change on this rank, if that is measured. */
static double reduce_view(lps_ranks *self, lps_view *view, const lpscale_step *step, bool measures)
{
    lps_share *share = &self->share;
    lps_host_step on_host = host_step(self, step, view->axis);
    lpscale_step local = {.size = sizeof local,
                          .axis = step->axis,
                          .rule = step->rule,
                          .passes_ahead = step->passes_ahead,
                          .limit = step->limit,
                          .alpha_minus_one = step->alpha_minus_one};
    bool is_on_host = has_trait((int)step->rule, OF_LEVELS) &&
                      (!has_trait((int)step->rule, CENTRES) || self->has_round_off);
    double change = 0;
    if (is_on_host) {
        change = lps_reduce_view(view, on_host);
    } else {
        CALL_UNLESS_FAILED(self, view, reduce, &local, measures ? &change : NULL);
        CALL_UNLESS_FAILED(self, view, get_factors, view->axis, view->factors);
    }
    if (view == &share->crossing) {
        change = fmax(change, lps_reduce_long_lines(share, on_host, self->room));
        for (int64_t k = 0; k < share->pieces.count; k++)
            is_on_host |= share->long_lines[k].owned >= 0;
    }
    publish(self, view, !is_on_host);
    return change;
}

/* The crossing lines go first, since the long ones among them read the own lines' factors. */
static lpscale_status reduce(void *state, const lpscale_step *step, double *change,
                             lpscale_fault *fault)
{
    (void)fault;
    lps_ranks *self = state;
    lps_view *const views[] = {&self->share.crossing, &self->share.own};
    double largest = 0;
    if (has_trait((int)step->rule, OF_LEVELS)) LPS_TRY(start_cutoffs(self));
    for (int k = 0; k < 2; k++)
        if (step->axis != !views[k]->axis) refresh_copies(self, views[k]);
    for (int k = 0; k < 2; k++)
        if (step->axis != !views[k]->axis)
            largest = fmax(largest, reduce_view(self, views[k], step, change != NULL));
    lpscale_status status = lps_agree_on(self->share.team, &largest);
    if (change) *change = largest;
    return status;
}

static lpscale_status round_factors(void *state, lpscale_fault *fault)
{
    (void)fault;
    lps_ranks *self = state;
    lps_team *team = self->share.team;
    for (lpscale_axis axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        lps_view *view = lps_view_of(&self->share, axis);
        const lps_backend *backend = backend_of(self, view);
        LPS_ATTEMPT(
            team, explain(self, view, backend->table.round(backend->state, &team->context->fault)));
        CALL_UNLESS_FAILED(self, view, get_factors, axis, view->factors);
        publish(self, view, true);
    }
    return lps_agree(team);
}

static lpscale_status summarize(void *state, int logarithms, lpscale_totals *totals,
                                lpscale_fault *fault)
{
    (void)fault;
    lps_ranks *self = state;
    lpscale_totals own = {0};
    refresh_copies(self, &self->share.own);
    CALL_UNLESS_FAILED(self, &self->share.own, summarize, logarithms, &own);
    double sums[] = {own.count, own.sum, own.sum_of_squares},
           extremes[] = {own.count > 0 ? -own.min : -INFINITY, own.count > 0 ? own.max : 0};
    lps_combine(self->share.team, sums, 3, MPI_DOUBLE, MPI_SUM);
    lps_combine(self->share.team, extremes, 2, MPI_DOUBLE, MPI_MAX);
    *totals = (lpscale_totals){sums[0], -extremes[0], extremes[1], sums[1], sums[2]};
    return lps_agree(self->share.team);
}

static lpscale_status get_factors(void *state, lpscale_axis axis, double *factors,
                                  lpscale_fault *fault)
{
    (void)fault;
    lps_share *share = &((lps_ranks *)state)->share;
    if (axis == share->crossing.axis)
        lps_spread(share->team, &share->to_caller, share->crossing.factors, factors,
                   sizeof *factors);
    else if (share->own.count)
        memcpy(factors, share->own.factors, (size_t)share->own.count * sizeof *factors);
    return LPSCALE_OK;
}

/* An engine that has met a number out of range says so at the latest now. The host finds it. */
static void finish_engine(lps_ranks *self, lps_view *view, bool *is_out_of_range)
{
    lps_team *team = self->share.team;
    const lps_backend *backend = backend_of(self, view);
    refresh_copies(self, view);
    lpscale_status status =
        team->status ? LPSCALE_OK : backend->table.finish(backend->state, &team->context->fault);
    *is_out_of_range |= status == LPSCALE_ERROR_RANGE;
    if (status != LPSCALE_ERROR_RANGE) LPS_ATTEMPT(team, explain(self, view, status));
}

static lpscale_status finish(void *state, lpscale_fault *fault)
{
    lps_ranks *self = state;
    lps_share *share = &self->share;
    bool is_out_of_range = false;
    finish_engine(self, &share->own, &is_out_of_range);
    finish_engine(self, &share->crossing, &is_out_of_range);
    double has_doubts = is_out_of_range || share->pieces.count;
    LPS_TRY(lps_agree_on(share->team, &has_doubts));
    if (has_doubts > 0) LPS_TRY(lps_check_results(share, is_out_of_range));
    LPS_TRY(get_factors(self, LPSCALE_ROWS, self->problem->r, fault));
    LPS_TRY(get_factors(self, LPSCALE_COLUMNS, self->problem->s, fault));
    if (self->problem->scaled)
        lps_scale_block(&share->own, self->problem->scaled, threads_of(self));
    return LPSCALE_OK;
}

/* A factor of 0 stands for a rank that gives none. */
static lpscale_status set_factors(void *state, lpscale_axis axis, const double *factors,
                                  lpscale_fault *fault)
{
    (void)fault;
    lps_ranks *self = state;
    lps_share *share = &self->share;
    lps_view *view = lps_view_of(share, axis);
    fill_with_ones(view->factors, view->count);
    if (factors && view == &share->own) {
        for (int64_t k = 0; k < view->count; k++)
            if (factors[k] > 0) view->factors[k] = factors[k];
    } else if (factors) {
        const double *given = share->to_caller.room;
        lps_collect(share->team, &share->to_caller, factors, sizeof *factors);
        for (int64_t k = 0; k < share->to_caller.users[share->team->size]; k++)
            if (given[k] > 0) view->factors[share->to_caller.lines[k]] = given[k];
    }
    publish(self, view, false);
    return lps_agree(share->team);
}

static lpscale_status survey(void *state, lpscale_survey *found, lpscale_fault *fault)
{
    (void)fault;
    lps_ranks *self = state;
    lps_view *view = &self->share.own;
    lpscale_survey own = empty_survey();
    refresh_copies(self, view);
    if (self->has_round_off)
        own = lps_survey_view(view, threads_of(self), &(int64_t){0});
    else
        CALL_UNLESS_FAILED(self, view, survey, &own);
    int numbers[] = {-own.least, own.greatest, -own.least_steering, own.is_endangered};
    lps_combine(self->share.team, numbers, 4, MPI_INT, MPI_MAX);
    *found = (lpscale_survey){-numbers[0], numbers[1], -numbers[2], numbers[3]};
    return lps_agree(self->share.team);
}

static lpscale_status ignore_round_off(void *state, int64_t *count, lpscale_fault *fault)
{
    (void)fault;
    lps_ranks *self = state;
    lps_share *share = &self->share;
    lps_host_step step =
        host_step(self, &(lpscale_step){.rule = (lpscale_rule)LPS_RULE_CUTOFF}, LPSCALE_ROWS);
    LPS_TRY(start_cutoffs(self));
    lps_reduce_view(&share->own, step);
    lps_reduce_view(&share->crossing, step);
    lps_reduce_long_lines(share, step, self->room);
    lps_spread(share->team, &share->own.route, share->crossing.cutoffs, share->own.copied_cutoffs,
               sizeof(int32_t));
    lps_spread(share->team, &share->crossing.route, share->own.cutoffs,
               share->crossing.copied_cutoffs, sizeof(int32_t));
    lps_survey_view(&share->own, step.threads, count);
    lps_combine(share->team, count, 1, MPI_INT64_T, MPI_SUM);
    self->has_round_off = *count > 0;
    return LPSCALE_OK;
}

const lpscale_backend lps_ranks_backend = {
    .version = LPSCALE_BACKEND_VERSION,
    .size = sizeof(lpscale_backend),
    .load = load,
    .release = release,
    .reduce = reduce,
    .round = round_factors,
    .summarize = summarize,
    .finish = finish,
    .set_factors = set_factors,
    .get_factors = get_factors,
    .survey = survey,
    .ignore_round_off = ignore_round_off,
    .features = LPSCALE_TAKES_VARIANTS,
    .auto_version = LPSCALE_AUTO_VERSION,
};
