/* Branch and bound of our own, for where a solver's search cannot be trusted.
 *
 * A node is closed either by a certificate for its relaxation that the checker has passed, which
 * suits only a small tree, or by the solver's search, which is trusted where it does not leak. */
#include "solve/derived.h"
#include "splits.h"
#include "steps.h"

enum { DEEPEST = 400, MOST_SEARCHES = 40 };
#define NODE_WORK 2000      /* of setting one up */
#define LINE_WORK 30        /* and for each of its rows and columns */
#define SOLVERS_NOISE 1e-14 /* in a value that is meant to be whole */

typedef struct {
    const lpscale_model *problem;
    int depth;
    const uint8_t *basis; /* NULL, or the parent's, and later its own for the children */
    bool is_closed;
    const lps_number *z; /* NULL, or by variable: the point that a split must cut off */
} node;

typedef struct tree {
    lps_search *search;
    /* Closes the node, or gives it a point to cut off, or does neither. */
    lpscale_status (*examine)(struct tree *self, lps_arena *arena, node *own);
    lps_budget budget;
    int searches;      /* that the solver was asked for */
    double bound;      /* the weakest of the closed nodes; NaN for none */
    bool lacks_bound;  /* the solver gave none for some node that it closed */
    bool is_abandoned; /* some node could be neither closed nor split */
} tree;

static void close_with_bound(tree *self, node *own, double bound)
{
    if (isnan(self->bound) || lps_loss(self->search->model, bound, self->bound) < 0)
        self->bound = bound;
    own->is_closed = true;
}

/* Whether a node with this bound has no point that is better than the best, beyond the gap that the
 * user or the solver's own search has accepted. */
static bool is_no_better(const tree *self, double bound)
{
    const lps_search *search = self->search;
    const lpscale_judgement *best = lps_best(search);
    const lpscale_solve_options *options = &search->runner->options;
    if (!best->is_feasible) return false;
    double allowed = options->tolerance * fabs(best->objective);
    if (options->gap || options->absolute_gap) allowed = lps_gap_allowed(search, best->objective);
    if (search->history.ending == LPS_SEARCH_HOLDS)
        allowed = fmax(allowed, lps_loss(search->model, best->objective, search->bound));
    return lps_loss(search->model, best->objective, bound) <= allowed;
}

/* ---- A node, by a certificate ---------------------------------------------------------------- */

static lpscale_status examine_by_proof(tree *self, lps_arena *arena, node *own)
{
    lps_search *search = self->search;
    const lpscale_model *lp = lps_relaxation(arena, own->problem);
    if (!lp) return LPS_NO_MEMORY(search->runner->context);
    if (!lps_spend(&self->budget, NODE_WORK + LINE_WORK * (double)(lp->rows + lp->columns)))
        return self->budget.status;

    lps_standard standard = {.tolerance = search->runner->options.tolerance};
    lps_finder finder = {.arena = arena, .budget = &self->budget, .tolerance = standard.tolerance};
    lpscale_answer hint = {0};
    if (own->basis)
        hint = (lpscale_answer){.row_basis = own->basis, .column_basis = own->basis + lp->rows};
    lps_candidate found = lps_find_linear(finder, lp, &hint);
    lps_checks checks = lps_check(arena, lp, found.certificate, standard);

    /* A conflict of cut decimals may be a point that the solver accepts. */
    if (checks.is_infeasible)
        own->is_closed = !found.is_by_cut_decimals || lps_best(search)->is_feasible;
    if (!checks.is_stationary || found.ending != LPS_HAS_OPTIMUM) return self->budget.status;

    /* An optimum that meets the discrete conditions may be a new best point. */
    double bound = lps_proved_bound(lp, &found, checks);
    bool is_integral = lps_choose_split(own->problem, found.z).kind == LPS_NO_SPLIT;
    if (is_integral && !is_no_better(self, bound))
        LPS_TRY(lps_offer(search, LPS_SECOND_OPINION,
                          (lpscale_answer){.column_values = found.certificate.x}));
    if (is_no_better(self, bound)) close_with_bound(self, own, bound);
    own->z = found.z;
    own->basis = found.basis;
    return LPSCALE_OK;
}

/* ---- A node, by the solver ------------------------------------------------------------------- */

/* The solver's point, by variable. If it is whole and breaks a row, a column of the conflict is
 * moved half a step, so that the split is made there. */
static const lps_number *point_to_cut_off(lps_arena *arena, const lpscale_model *problem,
                                          const lps_run *run)
{
    int64_t variables = problem->rows + problem->columns;
    const double *x = run->reply.column_values;
    lps_sum *sums;
    lps_number *z;
    if (!LPS_TAKE(arena, sums, variables)) return NULL;
    if (!LPS_TAKE(arena, z, variables)) return NULL;
    lps_evaluate_point(problem, x, sums);
    for (int64_t v = 0; v < variables; v++)
        z[v] = (lps_number){.value = sums[v].value, .radius = SOLVERS_NOISE};

    int64_t j = run->column_in_conflict;
    if (j < 0 || lps_choose_split(problem, z).kind != LPS_NO_SPLIT) return z;
    double whole = round(x[j]);
    z[problem->rows + j].value = whole < problem->column_upper[j] ? whole + 0.5 : whole - 0.5;
    return z;
}

/* A node that is infeasible by less than the solver's tolerance would leak for ever. */
static bool has_plain_conflict(tree *self, lps_arena *arena, const lpscale_model *problem)
{
    lps_standard standard = {.tolerance = self->search->runner->options.tolerance};
    lps_finder finder = {.arena = arena, .budget = &self->budget, .tolerance = standard.tolerance};
    lps_certificate found = lps_find_conflict(finder, problem, NULL).certificate;
    return lps_check(arena, problem, found, standard).is_infeasible;
}

/* Whether the best point lies in the node, and shows what the solver says of that to be false. */
static bool is_refuted(const tree *self, lps_arena *arena, const node *own, const lps_run *run)
{
    const lps_search *search = self->search;
    if (!lps_best(search)->is_feasible || !lps_is_beaten(search, run->ending, run->reply.bound))
        return false;
    lps_certificate best = {.x = search->best.numbers.x};
    lps_standard standard = {.tolerance = search->runner->options.tolerance};
    return lps_check(arena, own->problem, best, standard).is_feasible;
}

static lpscale_status examine_by_solver(tree *self, lps_arena *arena, node *own)
{
    lps_search *search = self->search;
    self->searches++;
    if (self->searches > MOST_SEARCHES || search->history.is_at_users_limit) return LPSCALE_OK;
    own->is_closed = has_plain_conflict(self, arena, own->problem);
    if (own->is_closed || self->budget.status != LPSCALE_OK) return self->budget.status;

    lps_task task = {.purpose = "branch"};
    LPS_TRY(lps_scale_for_solver(search->runner, arena, own->problem, true, &task.scaled_lp));
    lps_run run;
    LPS_TRY(lps_search_problem(search, arena, task, &run));
    if (is_refuted(self, arena, own, &run)) return LPSCALE_OK;
    if (run.ending != LPS_SEARCH_INFEASIBLE && !run.has_bound) self->lacks_bound = true;

    bool leaks = run.ending == LPS_SEARCH_LEAKS;
    if (run.ending == LPS_SEARCH_INFEASIBLE)
        own->is_closed = true;
    else if (run.ending == LPS_SEARCH_HOLDS || (leaks && is_no_better(self, run.reply.bound)))
        close_with_bound(self, own, run.reply.bound);
    else if (leaks)
        own->z = point_to_cut_off(arena, own->problem, &run);
    return LPSCALE_OK;
}

/* ---- The tree -------------------------------------------------------------------------------- */

static lpscale_status explore(tree *self, node own);

static lpscale_status explore_child(tree *self, lps_arena *arena, const node *parent,
                                    lps_node_split by, bool goes_up)
{
    if (self->is_abandoned) return LPSCALE_OK;
    node child = {.problem = lps_child_of(arena, parent->problem, by, goes_up),
                  .depth = parent->depth + 1,
                  .basis = parent->basis};
    if (!child.problem) return LPS_NO_MEMORY(self->search->runner->context);
    return explore(self, child);
}

static lpscale_status close_or_split(tree *self, lps_arena *arena, node *own)
{
    if (own->depth < DEEPEST) LPS_TRY(self->examine(self, arena, own));
    if (arena->is_exhausted) return LPS_NO_MEMORY(self->search->runner->context);
    if (own->is_closed) return LPSCALE_OK;

    lps_node_split by = {.kind = LPS_NO_SPLIT};
    if (own->z) by = lps_choose_split(own->problem, own->z);
    if (by.kind == LPS_NO_SPLIT) self->is_abandoned = true;
    LPS_TRY(explore_child(self, arena, own, by, by.goes_up_first));
    return explore_child(self, arena, own, by, !by.goes_up_first);
}

static lpscale_status explore(tree *self, node own)
{
    if (lps_find_empty_range(own.problem) >= 0) return LPSCALE_OK;
    lps_arena arena = {0};
    lpscale_status status = close_or_split(self, &arena, &own);
    lps_free_arena(&arena);
    return status;
}

/* A tree that ends settles the search only if `is_evidence`. Its points count in any case. */
static lpscale_status grow(tree self, bool is_evidence)
{
    lps_search *search = self.search;
    lpscale_model *root = lps_copy_vectors(&search->arena, search->problem, 0);
    if (!root) return LPS_NO_MEMORY(search->runner->context);
    lps_round_integer_bounds(root);
    self.bound = NAN;
    LPS_TRY(explore(&self, (node){.problem = lps_published(root)}));

    lps_confront_search(search);
    if (self.is_abandoned || !is_evidence) return LPSCALE_OK;
    search->history.is_exhaustive = true;
    search->has_bound = !self.lacks_bound;
    search->bound = isnan(self.bound) ? lps_best(search)->objective : self.bound;
    return LPSCALE_OK;
}

static lpscale_status grow_by_proofs(lps_search *search, lps_work work)
{
    if (search->model->parts.term_count) return LPSCALE_OK;
    tree self = {
        .search = search, .examine = examine_by_proof, .budget = lps_grant(search->runner, work)};
    return grow(self, true);
}

lpscale_status lps_branch_briefly(lps_search *search)
{
    return grow_by_proofs(search, LPS_GLANCE);
}

/* Without a huge number, the solver's "infeasible" is likely true, and gets a smaller budget. */
lpscale_status lps_branch_exactly(lps_search *search)
{
    const lps_history *history = &search->history;
    bool is_plain = history->ending == LPS_SEARCH_INFEASIBLE && !history->has_huge_number;
    return grow_by_proofs(search, is_plain ? LPS_SECOND_OPINION : LPS_BRANCHING);
}

lpscale_status lps_branch_on_leaks(lps_search *search)
{
    tree self = {.search = search,
                 .examine = examine_by_solver,
                 .budget = lps_grant(search->runner, LPS_BRANCHING)};
    return grow(self, !search->history.has_huge_number);
}
