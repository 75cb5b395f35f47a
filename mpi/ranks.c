#include "ranks.h"

#include "backends/common/plugin.h"
#include "backends/cpu/cpu.h"
#include "block.h"
#include "deal.h"
#include "host.h"

#include <math.h>

/* ---- The engines ----------------------------------------------------------------------------- */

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
    return lps_backend_failure(self->share.team->context, backend_of(self, view), status);
}

static int threads_of(const lps_ranks *self)
{
    return lps_usable_threads(self->problem->threads, self->share.entries);
}

/* Brings a view's copies of the factors up to date, on the host and in its engine. Collective. */
static void refresh_copies(lps_ranks *self, lps_view *view)
{
    if (!view->are_copies_stale) return;
    view->are_copies_stale = false;
    lps_spread(self->share.team, &view->route, lps_other_view(&self->share, view)->factors,
               view->copied_factors, sizeof(double));
    CALL_UNLESS_FAILED(self, view, set_factors, lps_other_axis(view->axis), view->copied_factors);
}

/* After a view's factors have changed: the other view has copies of them. */
static void outdate_copies(lps_ranks *self, const lps_view *changed)
{
    lps_other_view(&self->share, changed)->are_copies_stale = true;
}

/* ---- Loading --------------------------------------------------------------------------------- */

static void fill_with_ones(double *factors, int64_t count)
{
    for (int64_t k = 0; k < count; k++) factors[k] = 1;
}

static void take_arrays(lps_ranks *self, lps_view *view)
{
    lps_team *team = self->share.team;
    LPS_TAKE(team, view->factors, view->count);
    LPS_TAKE(team, view->copied_factors, view->copy_count);
    if (self->has_fixed[view->axis]) LPS_TAKE(team, view->fixed, view->count);
    if (self->has_fixed[lps_other_axis(view->axis)] || self->moves_both)
        LPS_TAKE(team, view->copied_fixed, view->copy_count);
    if (team->status != LPSCALE_OK) return;
    fill_with_ones(view->factors, view->count);
    fill_with_ones(view->copied_factors, view->copy_count);
}

/* Collective. Brings the caller's marks of fixed lines to the owners and the users of those lines.
 * `no_marks` is zeros for the wanted lines, which a rank without marks sends. */
static void share_fixed_lines(lps_ranks *self, const uint8_t *no_marks)
{
    lps_share *share = &self->share;
    lps_view *own = &share->own;
    lps_view *crossing = &share->crossing;
    const uint8_t *const given[] = {[LPSCALE_ROWS] = self->problem->fixed_rows,
                                    [LPSCALE_COLUMNS] = self->problem->fixed_columns};
    if (own->fixed) {
        if (given[own->axis]) memcpy(own->fixed, given[own->axis], (size_t)own->count);
        lps_spread(share->team, &crossing->route, own->fixed, crossing->copied_fixed,
                   sizeof(uint8_t));
    }
    if (!crossing->fixed) return;

    /* A crossing line is fixed if any rank that wants it says so. */
    const lps_route *route = &share->to_caller;
    const uint8_t *marks = given[crossing->axis];
    if (!marks) marks = no_marks;
    lps_collect(share->team, route, marks, sizeof *marks);
    const uint8_t *collected = route->buffer;
    for (int64_t k = 0; k < route->users[share->team->size]; k++)
        crossing->fixed[route->lines[k]] |= collected[k];
    lps_spread(share->team, &own->route, crossing->fixed, own->copied_fixed, sizeof(uint8_t));
}

static void load_engine(lps_ranks *self, lps_view *view)
{
    lps_team *team = self->share.team;
    lps_engine *engine = &self->engines[view->axis];

    /* The engine sees only parts of the lines that it has copies of, and must not move those. A
     * step of both axes would, unless they are marked as fixed. */
    if (self->moves_both) memset(view->copied_fixed, true, (size_t)view->copy_count);

    lpscale_problem *problem = &engine->problem;
    *problem = (lpscale_problem){.size = sizeof *problem,
                                 .matrix = &engine->matrix,
                                 .entries = view->offsets[view->count],
                                 .min_factor = self->problem->min_factor,
                                 .max_factor = self->problem->max_factor,
                                 .threads = self->problem->threads};
    if (view->axis == LPSCALE_ROWS) {
        engine->matrix = lpscale_sparse(LPSCALE_CSR, view->count, view->copy_count, view->offsets,
                                        sizeof *view->offsets, view->indices, sizeof *view->indices,
                                        view->values);
        problem->fixed_rows = view->fixed;
        problem->fixed_columns = view->copied_fixed;
    } else {
        engine->matrix = lpscale_sparse(LPSCALE_CSC, view->copy_count, view->count, view->offsets,
                                        sizeof *view->offsets, view->indices, sizeof *view->indices,
                                        view->values);
        problem->fixed_rows = view->copied_fixed;
        problem->fixed_columns = view->fixed;
    }
    LPS_TAKE(team, problem->r, engine->matrix.rows);
    LPS_TAKE(team, problem->s, engine->matrix.columns);

    /* Release follows every load, even one that fails, but not one that is skipped. */
    engine->is_loaded = team->status == LPSCALE_OK;
    CALL_UNLESS_FAILED(self, view, load, problem);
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
    LPS_TAKE(share->team, self->scratch, lps_scratch_for_long_lines(share->pieces.count));
    const uint8_t *no_marks = lps_take(share->team, share->wanted_count, sizeof *no_marks);
    LPS_TRY(lps_agree(share->team));

    share->pieces.copied_factors = share->own.factors;
    share_fixed_lines(self, no_marks);
    load_engine(self, &share->own);
    load_engine(self, &share->crossing);
    return lps_agree(share->team);
}

static void release(void *state)
{
    lps_ranks *self = state;
    for (size_t k = 0; k < LPS_COUNT(self->engines); k++) {
        const lps_engine *engine = &self->engines[k];
        if (engine->is_loaded) engine->backend->table.release(engine->backend->state);
    }
}

/* ---- Steps ----------------------------------------------------------------------------------- */

/* Collective. The rules of "auto" on the host need these arrays, which are made on first use. */
static lpscale_status start_cutoffs(lps_ranks *self)
{
    lps_share *share = &self->share;
    if (share->own.cutoffs) return LPSCALE_OK;
    for (lpscale_axis axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        lps_view *view = lps_view_of(share, axis);
        LPS_TAKE(share->team, view->cutoffs, view->count);
        LPS_TAKE(share->team, view->copied_cutoffs, view->copy_count);
        if (share->team->status != LPSCALE_OK) break;
        lps_start_cutoffs(view->axis, view->fixed, view->count, view->cutoffs);
        lps_start_cutoffs(lps_other_axis(view->axis), view->copied_fixed, view->copy_count,
                          view->copied_cutoffs);
    }
    share->pieces.copied_cutoffs = share->own.cutoffs;
    return lps_agree(share->team);
}

static lps_host_step host_step(const lps_ranks *self, const lpscale_step *step, lpscale_axis axis)
{
    return (lps_host_step){.rule = (int)step->rule,
                           .both = step->axis == LPSCALE_BOTH,
                           .lowest = self->problem->min_factor,
                           .highest = self->problem->max_factor,
                           .limit = step->limit,
                           .power = power_for(step, axis),
                           .threads = threads_of(self)};
}

/* Of the rules of "auto", an engine runs only the centring, and only if no entry is round-off: it
 * does not know the cutoffs, which depend on lines that other ranks own. */
static bool runs_on_host(const lps_ranks *self, int rule)
{
    if (!has_trait(rule, OF_LEVELS)) return false;
    return !has_trait(rule, CENTRES) || self->has_round_off;
}

static bool owns_long_line(const lps_share *share)
{
    for (int64_t k = 0; k < share->pieces.count; k++)
        if (share->long_lines[k].owned >= 0) return true;
    return false;
}

/* Leaves the new factors both on the host and in the engine. Returns the largest change on this
 * rank, which an engine finds only if `measures` is set. */
static double reduce_view(lps_ranks *self, lps_view *view, const lpscale_step *step, bool measures)
{
    lps_share *share = &self->share;
    lps_host_step on_host = host_step(self, step, view->axis);
    bool is_engine_behind = false;
    double change = 0;
    if (runs_on_host(self, on_host.rule)) {
        change = lps_reduce_on_host(view, on_host);
        is_engine_behind = true;
    } else {
        /* The hints on what runs next are about the whole matrix, and so are left out. */
        lpscale_step local = {.size = sizeof local,
                              .axis = step->axis,
                              .rule = step->rule,
                              .passes_ahead = step->passes_ahead,
                              .limit = step->limit,
                              .alpha_minus_one = step->alpha_minus_one};
        CALL_UNLESS_FAILED(self, view, reduce, &local, measures ? &change : NULL);
        CALL_UNLESS_FAILED(self, view, get_factors, view->axis, view->factors);
    }

    if (view == &share->crossing) {
        change = fmax(change, lps_reduce_long_lines(share, on_host, self->scratch));
        if (owns_long_line(share)) is_engine_behind = true;
    }
    if (is_engine_behind) CALL_UNLESS_FAILED(self, view, set_factors, view->axis, view->factors);
    outdate_copies(self, view);
    return change;
}

static lpscale_status reduce(void *state, const lpscale_step *step, double *change,
                             lpscale_fault *fault)
{
    (void)fault;
    lps_ranks *self = state;
    lps_view *own = &self->share.own;
    lps_view *crossing = &self->share.crossing;
    if (has_trait((int)step->rule, OF_LEVELS)) LPS_TRY(start_cutoffs(self));

    /* A step of both axes works from the old factors, so all copies are refreshed before any factor
     * changes. For the same reason the crossing lines go first: the long ones among them read the
     * own lines' factors directly. */
    bool moves_crossing = step->axis != own->axis;
    bool moves_own = step->axis != crossing->axis;
    if (moves_crossing) refresh_copies(self, crossing);
    if (moves_own) refresh_copies(self, own);
    double largest = 0;
    if (moves_crossing) largest = fmax(largest, reduce_view(self, crossing, step, change != NULL));
    if (moves_own) largest = fmax(largest, reduce_view(self, own, step, change != NULL));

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
        outdate_copies(self, view);
    }
    return lps_agree(team);
}

/* ---- Setting and fetching the factors -------------------------------------------------------- */

/* The array is for the own or the wanted lines. A factor of 0 stands for a rank that gives none. */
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
        const lps_route *route = &share->to_caller;
        lps_collect(share->team, route, factors, sizeof *factors);
        const double *collected = route->buffer;
        for (int64_t k = 0; k < route->users[share->team->size]; k++)
            if (collected[k] > 0) view->factors[route->lines[k]] = collected[k];
    }
    CALL_UNLESS_FAILED(self, view, set_factors, axis, view->factors);
    outdate_copies(self, view);
    return lps_agree(share->team);
}

static lpscale_status get_factors(void *state, lpscale_axis axis, double *factors,
                                  lpscale_fault *fault)
{
    (void)fault;
    const lps_ranks *self = state;
    const lps_share *share = &self->share;
    if (axis == share->crossing.axis)
        lps_spread(share->team, &share->to_caller, share->crossing.factors, factors,
                   sizeof *factors);
    else if (share->own.count > 0)
        memcpy(factors, share->own.factors, (size_t)share->own.count * sizeof *factors);
    return LPSCALE_OK;
}

/* ---- Statistics ------------------------------------------------------------------------------ */

/* Each entry lies in the own view of one rank, so statistics come from those views alone. A minimum
 * travels negated, so that one MPI_MAX serves for all extremes. */

static lpscale_status summarize(void *state, int logarithms, lpscale_totals *totals,
                                lpscale_fault *fault)
{
    (void)fault;
    lps_ranks *self = state;
    lpscale_totals own = {0};
    refresh_copies(self, &self->share.own);
    CALL_UNLESS_FAILED(self, &self->share.own, summarize, logarithms, &own);
    if (own.count == 0) {
        own.min = INFINITY;
        own.max = 0;
    }

    double sums[] = {own.count, own.sum, own.sum_of_squares};
    double extremes[] = {-own.min, own.max};
    lps_combine(self->share.team, sums, LPS_COUNT(sums), MPI_DOUBLE, MPI_SUM);
    lps_combine(self->share.team, extremes, LPS_COUNT(extremes), MPI_DOUBLE, MPI_MAX);
    *totals = (lpscale_totals){.count = sums[0],
                               .sum = sums[1],
                               .sum_of_squares = sums[2],
                               .min = -extremes[0],
                               .max = extremes[1]};
    return lps_agree(self->share.team);
}

static lpscale_status survey(void *state, lpscale_survey *found, lpscale_fault *fault)
{
    (void)fault;
    lps_ranks *self = state;
    lps_view *view = &self->share.own;
    lpscale_survey own = empty_survey();
    int64_t round_off;
    refresh_copies(self, view);
    if (self->has_round_off)
        own = lps_survey_view(view, threads_of(self), &round_off);
    else
        CALL_UNLESS_FAILED(self, view, survey, &own);

    int extremes[] = {-own.least, own.greatest, -own.least_steering, own.is_endangered};
    lps_combine(self->share.team, extremes, LPS_COUNT(extremes), MPI_INT, MPI_MAX);
    *found = (lpscale_survey){.least = -extremes[0],
                              .greatest = extremes[1],
                              .least_steering = -extremes[2],
                              .is_endangered = extremes[3]};
    return lps_agree(self->share.team);
}

static lpscale_status ignore_round_off(void *state, int64_t *count, lpscale_fault *fault)
{
    (void)fault;
    lps_ranks *self = state;
    lps_share *share = &self->share;
    LPS_TRY(start_cutoffs(self));

    /* Each line's owner finds its cutoff, as it would find a factor, and tells the line's users. */
    const lpscale_step by_cutoff = {.rule = (lpscale_rule)LPS_RULE_CUTOFF};
    lps_host_step step = host_step(self, &by_cutoff, LPSCALE_ROWS);
    lps_reduce_on_host(&share->own, step);
    lps_reduce_on_host(&share->crossing, step);
    lps_reduce_long_lines(share, step, self->scratch);
    lps_spread(share->team, &share->own.route, share->crossing.cutoffs, share->own.copied_cutoffs,
               sizeof(int32_t));
    lps_spread(share->team, &share->crossing.route, share->own.cutoffs,
               share->crossing.copied_cutoffs, sizeof(int32_t));

    /* Count the entries that lie below the cutoffs of both their lines. */
    lps_survey_view(&share->own, step.threads, count);
    lps_combine(share->team, count, 1, MPI_INT64_T, MPI_SUM);
    self->has_round_off = *count > 0;
    return LPSCALE_OK;
}

/* ---- Finishing ------------------------------------------------------------------------------- */

/* Returns whether the engine has met a number out of range, which it says at the latest now. That
 * is not yet this rank's failure, since the host can name the number. */
static bool finish_engine(lps_ranks *self, lps_view *view)
{
    lps_team *team = self->share.team;
    const lps_backend *backend = backend_of(self, view);
    refresh_copies(self, view);
    if (team->status != LPSCALE_OK) return false;
    lpscale_status status = backend->table.finish(backend->state, &team->context->fault);
    if (status == LPSCALE_ERROR_RANGE) return true;
    team->status = explain(self, view, status);
    return false;
}

static lpscale_status finish(void *state, lpscale_fault *fault)
{
    lps_ranks *self = state;
    lps_share *share = &self->share;
    bool has_own_failed = finish_engine(self, &share->own);
    bool has_crossing_failed = finish_engine(self, &share->crossing);
    bool has_engine_failed = has_own_failed || has_crossing_failed;

    /* All ranks check their results if any has cause to. No engine has computed the factors of the
     * long lines, so those are always a cause. */
    double needs_check = has_engine_failed || share->pieces.count > 0 ? 1 : 0;
    LPS_TRY(lps_agree_on(share->team, &needs_check));
    if (needs_check > 0) LPS_TRY(lps_check_results(share, has_engine_failed));

    LPS_TRY(get_factors(self, LPSCALE_ROWS, self->problem->r, fault));
    LPS_TRY(get_factors(self, LPSCALE_COLUMNS, self->problem->s, fault));
    if (self->problem->scaled)
        lps_scale_block(&share->own, self->problem->scaled, threads_of(self));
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
