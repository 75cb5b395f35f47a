/* Branch and bound of our own, for where a solver's search cannot be trusted.
 *
 * A node is bounded either by a proof about its relaxation, which trusts nothing but suits only a
 * small tree, or by the solver's search, which is trusted where it does not leak. */
#include "shrink.h"
#include "steps.h"
#include "verify/derived.h"
#include "verify/evaluation.h"
#include "verify/propagation.h"

enum { DEEPEST = 400, MOST_SEARCHES = 40 };
#define NODE_WORK 2000 /* of setting one up, beyond its size */

typedef enum { CLOSED, SPLIT, ABANDONED } fate;

typedef struct {
    fate fate;
    lps_number *z;        /* by variable: the point that a split must cut off */
    const uint8_t *basis; /* NULL, or for the children to start from */
} examined;

typedef struct tree {
    lps_search *search;
    lpscale_status (*examine)(struct tree *self, lps_arena *arena, const lpscale_model *node,
                              examined *found);
    lps_budget budget;
    int searches;
    double bound; /* the worst of the closed nodes */
    bool is_abandoned;
} tree;

/* ---- Splitting ------------------------------------------------------------------------------- */

typedef enum { NO_SPLIT, AT_WHOLE_NUMBER, AT_THRESHOLD, WITHIN_SET } split_kind;

typedef struct {
    split_kind kind;
    int64_t index; /* of the column or the set */
    double at;     /* the most that the first child allows, or the set's member between the two */
    bool prefers_second;
    double weight;
} split;

static void weigh(split *best, const lpscale_model *node, int64_t j, double violation, split own)
{
    double largest = fabs(node->cost[j]);
    for (int64_t k = node->offsets[j]; k < node->offsets[j + 1]; k++)
        largest = fmax(largest, fabs(node->values[k]));
    own.weight = violation * (largest > 0 ? largest : 1);
    if (own.weight > best->weight) *best = own;
}

static void split_columns(const lpscale_model *node, const lps_number *x, split *best)
{
    for (int64_t j = 0; j < node->columns; j++) {
        double lower = node->column_lower[j], upper = node->column_upper[j], value = x[j].value,
               nearest = round(value), off = -lps_distance(x[j], nearest),
               below = nearest - (off < 0);
        if (node->kinds[j] & LPSCALE_SEMICONTINUOUS) {
            if (value != 0 && (value < lower || value > upper))
                weigh(best, node, j, fabs(value), (split){AT_THRESHOLD, j, .prefers_second = true});
            lower = fmin(lower, 0), upper = fmax(upper, 0);
        }
        if (!(node->kinds[j] & LPSCALE_INTEGER) || fabs(off) <= x[j].radius || below < lower ||
            below >= upper)
            continue;
        /* A leak is a wish for the column to be on. */
        split own = {node->kinds[j] & LPSCALE_SEMICONTINUOUS ? AT_THRESHOLD : AT_WHOLE_NUMBER, j,
                     below, fabs(off) < 1e-3 ? off > 0 : off < 0};
        weigh(best, node, j, fabs(off), own);
    }
}

static void split_extensions(const lpscale_model *node, const lps_number *z, split *best)
{
    const lps_number *x = z + node->rows;
    for (int64_t k = 0; k < node->parts.indicator_count; k++) {
        lpscale_indicator on = node->parts.indicators[k];
        double excess = fmax(lps_distance(z[on.row], node->row_lower[on.row]),
                             -lps_distance(z[on.row], node->row_upper[on.row]));
        if (round(x[on.column].value) == on.value &&
            node->column_lower[on.column] < node->column_upper[on.column] && excess > 0)
            weigh(best, node, on.column, excess, (split){AT_WHOLE_NUMBER, on.column, 0, !on.value});
    }
    for (int64_t s = 0; s < node->parts.set_count; s++) {
        const lpscale_set *set = &node->parts.sets[s];
        int64_t first = 0, last = set->count - 1;
        while (first < last && x[set->members[first].column].value == 0) first++;
        while (first < last && x[set->members[last].column].value == 0) last--;
        if (last - first < set->type) continue;
        int64_t middle = (first + last) / 2, j = set->members[last].column;
        weigh(best, node, j, fabs(x[j].value), (split){WITHIN_SET, s, (double)middle});
    }
}

static split choose_split(const lpscale_model *node, const lps_number *z)
{
    split best = {NO_SPLIT};
    split_columns(node, z + node->rows, &best);
    split_extensions(node, z, &best);
    return best;
}

static void switch_off(lpscale_model *node, int64_t j)
{
    bool may_be_zero = node->kinds[j] & LPSCALE_SEMICONTINUOUS;
    node->column_lower[j] = may_be_zero ? 0 : fmax(node->column_lower[j], 0);
    node->column_upper[j] = may_be_zero ? 0 : fmin(node->column_upper[j], 0);
    node->kinds[j] &= LPSCALE_INTEGER;
}

static lpscale_model *child_of(lps_arena *arena, const lpscale_model *node, split by,
                               bool is_second)
{
    lpscale_model *child = lps_copy_vectors(arena, node, 0);
    if (!child) return NULL;
    if (by.kind == AT_WHOLE_NUMBER)
        (is_second ? child->column_lower : child->column_upper)[by.index] = by.at + is_second;
    if (by.kind == AT_THRESHOLD && !is_second) switch_off(child, by.index);
    if (by.kind == AT_THRESHOLD) child->kinds[by.index] &= LPSCALE_INTEGER;
    const lpscale_set *set = by.kind == WITHIN_SET ? &node->parts.sets[by.index] : NULL;
    for (int64_t k = 0, middle = (int64_t)by.at; set && k < set->count; k++)
        if (is_second ? k < middle + (set->type == 1) : k > middle)
            switch_off(child, set->members[k].column);
    return lps_published(child);
}

/* ---- Bounding -------------------------------------------------------------------------------- */

static void close_node(tree *self, double bound, examined *found)
{
    if (!(lps_loss(self->search->model, bound, self->bound) >= 0)) self->bound = bound;
    found->fate = CLOSED;
}

/* Within the gap that the user or the solver's own search has accepted. */
static bool is_no_better(const tree *self, double bound)
{
    const lps_search *search = self->search;
    const lpscale_judgement *best = lps_best(search);
    const lpscale_solve_options *options = &search->runner->options;
    double allowed = options->gap || options->absolute_gap
                         ? lps_gap_allowed(search, best->objective)
                         : options->tolerance * fabs(best->objective);
    if (search->ending == LPS_SEARCH_HOLDS)
        allowed = fmax(allowed, lps_loss(search->model, best->objective, search->bound));
    return best->is_feasible && lps_loss(search->model, best->objective, bound) <= allowed;
}

static lpscale_status offer_point(tree *self, const lps_proof *proof)
{
    lps_search *search = self->search;
    lps_finding finding;
    lps_case given = {{.column_values = proof->x}, .may_polish = true};
    LPS_TRY(lps_assess(search, lps_grant(search->runner, 0.05, 0), given, -1, &finding));
    lps_keep(search, finding);
    return LPSCALE_OK;
}

static lpscale_status examine_by_proof(tree *self, lps_arena *arena, const lpscale_model *node,
                                       examined *found)
{
    const lpscale_model *lp = lps_relaxation(arena, node);
    if (!lp || !lps_spend(&self->budget, NODE_WORK + 20.0 * (double)(lp->rows + lp->columns)))
        return self->budget.status;
    lps_prover prover = {arena, &self->budget, self->search->runner->options.tolerance};
    lps_proof proof = lps_prove_linear(prover, lp, (lps_hint){found->basis});
    /* A conflict of cut decimals may be a point that the solver accepts. */
    if (proof.ending == LPS_HAS_CONFLICT &&
        (!proof.is_by_cut_decimals || lps_best(self->search)->is_feasible))
        found->fate = CLOSED;
    if (proof.ending != LPS_HAS_OPTIMUM || !proof.x) return self->budget.status;

    double bound = proof.objective + (lp->maximize ? proof.gap : -proof.gap);
    bool is_whole = choose_split(node, proof.z).kind == NO_SPLIT;
    if (is_whole && !is_no_better(self, bound)) LPS_TRY(offer_point(self, &proof));
    *found = (examined){is_whole ? ABANDONED : SPLIT, proof.z, proof.basis};
    if (is_no_better(self, bound)) close_node(self, bound, found);
    return LPSCALE_OK;
}

static lpscale_status examine_by_solver(tree *self, lps_arena *arena, const lpscale_model *node,
                                        examined *found)
{
    lps_search *search = self->search;
    if (++self->searches > MOST_SEARCHES || search->is_at_users_limit) return LPSCALE_OK;
    lpscale_model *region = lps_region_of(arena, node, NAN);
    if (!region || !lps_propagate_bounds(arena, region)) {
        found->fate = CLOSED;
        return LPSCALE_OK;
    }
    lps_task task = {"branch"};
    lps_outcome outcome;
    LPS_TRY(lps_make_scaled_lp(search->runner, arena, node, true, &task.scaled_lp));
    LPS_TRY(lps_search_problem(search, arena, task, &outcome));
    if (outcome.ending == LPS_SEARCH_INFEASIBLE) found->fate = CLOSED;
    if (outcome.ending == LPS_SEARCH_HOLDS ||
        (outcome.ending == LPS_SEARCH_LEAKS && is_no_better(self, outcome.bound)))
        close_node(self, outcome.bound, found);
    if (outcome.ending != LPS_SEARCH_LEAKS || found->fate == CLOSED) return LPSCALE_OK;

    lps_sum *point;
    if (!LPS_TAKE(arena, point, node->rows + node->columns) ||
        !LPS_TAKE(arena, found->z, node->rows + node->columns))
        return LPSCALE_OK;
    lps_evaluate_point(node, outcome.x, point);
    for (int64_t v = 0; v < node->rows + node->columns; v++)
        found->z[v] = (lps_number){point[v].value, .radius = 1e-14};
    /* A point that is whole and breaks a row is cut off at a column of the conflict. */
    int64_t j = outcome.in_conflict;
    if (j >= 0 && choose_split(node, found->z).kind == NO_SPLIT)
        found->z[node->rows + j].value =
            round(outcome.x[j]) + (round(outcome.x[j]) < node->column_upper[j] ? 0.5 : -0.5);
    found->fate = SPLIT;
    return LPSCALE_OK;
}

/* ---- The tree -------------------------------------------------------------------------------- */

static lpscale_status explore(tree *self, const lpscale_model *node, const uint8_t *basis,
                              int depth)
{
    lps_evidence crossed = {0};
    bool is_empty = lps_find_crossed_bounds(node, &crossed);
    lps_free_arena(&crossed.arena);
    if (is_empty) return LPSCALE_OK;

    lps_arena arena = {0};
    examined found = {ABANDONED, .basis = basis};
    lpscale_status status =
        depth < DEEPEST ? self->examine(self, &arena, node, &found) : LPSCALE_OK;
    split by = found.fate == SPLIT ? choose_split(node, found.z) : (split){NO_SPLIT};
    self->is_abandoned |= found.fate != CLOSED && by.kind == NO_SPLIT;
    for (int k = 0; k < 2 && status == LPSCALE_OK && by.kind != NO_SPLIT && !self->is_abandoned;
         k++) {
        const lpscale_model *child = child_of(&arena, node, by, k != by.prefers_second);
        if (child) status = explore(self, child, found.basis, depth + 1);
    }
    if (status == LPSCALE_OK && arena.is_exhausted)
        status = LPS_NO_MEMORY(self->search->runner->context);
    lps_free_arena(&arena);
    return status;
}

static lpscale_status grow(tree self, bool is_evidence)
{
    lps_search *search = self.search;
    lps_arena arena = {0};
    lpscale_model *root = lps_copy_vectors(&arena, search->problem, 0);
    if (root) lps_round_integer_bounds(root);
    self.bound = NAN;
    lpscale_status status = root ? explore(&self, lps_published(root), NULL, 0)
                                 : LPS_NO_MEMORY(search->runner->context);
    lps_free_arena(&arena);
    lps_check_claim(search);
    if (status != LPSCALE_OK || self.is_abandoned || !is_evidence) return status;
    search->is_exhaustive = true;
    search->bound = isnan(self.bound) ? lps_best(search)->objective : self.bound;
    return LPSCALE_OK;
}

static lpscale_status grow_by_proofs(lps_search *search, double seconds, double share)
{
    if (search->model->parts.term_count) return LPSCALE_OK;
    return grow((tree){search, examine_by_proof, lps_grant(search->runner, seconds, share)}, true);
}

lpscale_status lps_branch_briefly(lps_search *search)
{
    return grow_by_proofs(search, 0.01, 0.02);
}

lpscale_status lps_branch_exactly(lps_search *search)
{
    /* A plain "infeasible" is likely true, and is not worth as much. */
    bool is_plain = search->ending == LPS_SEARCH_INFEASIBLE && !search->hazard.is_severe;
    return is_plain ? grow_by_proofs(search, 0.05, 0.1) : grow_by_proofs(search, 0.5, 0.5);
}

lpscale_status lps_branch_on_leaks(lps_search *search)
{
    return grow((tree){search, examine_by_solver}, !search->hazard.is_severe);
}
