#include "certificates.h"
#include "derived.h"
#include "evaluation.h"
#include "propagation.h"
#include "rounding.h"
#include "workspace.h"

bool lps_open_workspace(lps_workspace *work, lps_prover prover, const lpscale_model *lp)
{
    if (lps_is_spent(prover.budget)) return false;
    return (lp && lps_start_basis(&work->arena, lp, prover.budget, &work->basis) &&
            lps_start_simplex(&work->arena, &work->basis, prover.tolerance, &work->simplex)) ||
           lps_give_up(prover.budget);
}

void lps_close_workspace(lps_workspace *work)
{
    lps_free_lu(&work->basis.lu);
    lps_free_arena(&work->arena);
}

static bool start_from(lps_workspace *work, lps_hint hint)
{
    return (lps_choose_basis(&work->basis, hint) || lps_give_up(work->basis.budget)) &&
           lps_evaluate_basis(&work->simplex, !hint.basis);
}

/* ---- Exports --------------------------------------------------------------------------------- */

/* A value that differs from a bound or from 0 only by rounding is put there. */
static lps_number cleaned_value(const lps_simplex *simplex, int64_t v)
{
    const lps_basis *basis = simplex->basis;
    lps_number z = simplex->z[v];
    if (lps_infeasibility(simplex, v) != 0) return z;
    double below = -lps_distance(z, basis->lower[v]), above = lps_distance(z, basis->upper[v]);
    if (fmin(below, above) <= z.radius)
        return (lps_number){below < above ? basis->lower[v] : basis->upper[v]};
    return lps_is_zero(z) ? (lps_number){0} : z;
}

static uint8_t *basis_states(lps_arena *arena, const lps_basis *basis)
{
    uint8_t *states = lps_take(arena, basis->variables, 1);
    for (int64_t v = 0; states && v < basis->variables; v++) {
        double value = basis->value[v];
        bool is_free = isinf(basis->lower[v]) && isinf(basis->upper[v]);
        states[v] = basis->tier[v]             ? LPSCALE_BASIC
                    : value == basis->lower[v] ? LPSCALE_AT_LOWER
                    : value == basis->upper[v] ? LPSCALE_AT_UPPER
                                               : LPSCALE_AT_ZERO;
        if (basis->tier[v] ? basis->margin[v] != 0
                           : states[v] == LPSCALE_AT_ZERO && !(is_free && value == 0))
            return NULL;
    }
    return states;
}

void lps_export_solution(lps_arena *arena, const lps_simplex *simplex, lps_proof *proof)
{
    const lps_basis *basis = simplex->basis;
    const lpscale_model *lp = basis->form.lp;
    if (!simplex->has_numbers || !LPS_TAKE(arena, proof->z, basis->variables) ||
        !LPS_TAKE(arena, proof->d, basis->variables) || !LPS_TAKE(arena, proof->y, lp->rows) ||
        !LPS_TAKE(arena, proof->x, lp->columns))
        return;
    for (int64_t v = 0; v < basis->variables; v++) {
        lps_number d = simplex->d[v];
        proof->z[v] = cleaned_value(simplex, v);
        if (fabs(d.value) > d.radius + simplex->shortfall[v]) proof->d[v] = d;
        if (v < lp->rows)
            proof->y[v] = (lp->maximize ? -proof->d[v].value : proof->d[v].value) + 0.0;
        else
            proof->x[v - lp->rows] = proof->z[v].value + 0.0;
    }
    proof->basis = basis_states(arena, basis);
    proof->is_feasible = simplex->is_feasible;
    proof->objective = simplex->objective;
    proof->gap = simplex->gap;
    proof->uncertainty = simplex->uncertainty;
}

static double *export_ray(lps_arena *arena, const lps_number *ray, int64_t count)
{
    double *values = lps_take(arena, count, sizeof *values);
    for (int64_t k = 0; values && k < count; k++)
        values[k] = lps_is_zero_in_ray(ray[k]) ? 0 : ray[k].value;
    return values;
}

static void export_conflict(lps_arena *arena, const lps_simplex *simplex, const lps_number *ray,
                            lps_proof *proof)
{
    const lps_basis *basis = simplex->basis;
    int64_t count = 0;
    for (int64_t v = 0; v < basis->variables; v++) count += !lps_is_zero_in_ray(ray[v]);
    proof->dual_ray = export_ray(arena, ray, basis->rows);
    if (!proof->dual_ray || !LPS_TAKE(arena, proof->conflict, count)) return;
    double margin = 0, weightiest = 0;
    proof->conflict_count = 0;
    for (int64_t v = 0; v < basis->variables; v++) {
        if (lps_is_zero_in_ray(ray[v])) continue;
        double bound = lps_pushed(basis, v, ray[v].value);
        proof->conflict[proof->conflict_count++] = lps_place_of(basis->form.lp, v, bound);
        margin += ray[v].value * lps_distance(simplex->z[v], bound);
        if (v < basis->rows) weightiest = fmax(weightiest, fabs(ray[v].value));
    }
    proof->ending = LPS_HAS_CONFLICT;
    proof->miss = margin / weightiest;
    proof->is_by_cut_decimals = lps_is_by_cut_decimals(basis, simplex->z, ray);
}

/* ---- Proofs ---------------------------------------------------------------------------------- */

lps_proof lps_prove_linear(lps_prover prover, const lpscale_model *lp, lps_hint hint)
{
    lps_proof proof = {.convexity = LPS_CONVEX};
    lps_workspace work = {0};
    lps_simplex *simplex = &work.simplex;
    if (lps_open_workspace(&work, prover, lp) && start_from(&work, hint)) {
        lps_ending ending = lps_run_simplex(simplex);
        lps_export_solution(prover.arena, simplex, &proof);
        if (ending == LPS_HAS_CONFLICT)
            export_conflict(prover.arena, simplex, simplex->ray, &proof);
        else
            proof.ending = ending;
        if (ending == LPS_HAS_RAY)
            proof.primal_ray = export_ray(prover.arena, simplex->ray + lp->rows, lp->columns);
    } else if (!lps_is_spent(prover.budget)) {
        proof.ending = LPS_SINGULAR;
    }
    lps_close_workspace(&work);
    return proof;
}

/* With the largest magnitude near 1, so that nothing overflows; NULL unless all are finite. */
static double *normalised(lps_arena *arena, const double *ray, int64_t count)
{
    double largest = 0;
    for (int64_t k = 0; k < count; k++) {
        if (!isfinite(ray[k])) return NULL;
        largest = fmax(largest, fabs(ray[k]));
    }
    double *copy = largest > 0 ? lps_take(arena, count, sizeof *copy) : NULL;
    for (int64_t k = 0; copy && k < count; k++) copy[k] = ldexp(ray[k], -ilogb(largest));
    return copy;
}

/* Solvers differ on a ray's sign. The right one pushes less against infinite bounds, or failing
 * that, concludes more. */
static void orient(lps_arena *arena, const lpscale_model *lp, const double *unit, double *y)
{
    lps_sum *d;
    if (!LPS_TAKE(arena, d, lp->rows + lp->columns)) return;
    lps_evaluate_duals(lp, NULL, y, d);
    double against_none = 0, total = 0, conclusion = 0;
    for (int64_t v = 0; v < lp->rows + lp->columns; v++) {
        total += fabs(d[v].value) * unit[v];
        for (int sign = 1; sign >= -1; sign -= 2) {
            double bound = lps_bound_pushed(lp, v, sign * d[v].value);
            if (isinf(bound))
                against_none += sign * fabs(d[v].value) * unit[v];
            else
                conclusion += d[v].value * bound;
        }
    }
    bool is_reversed = fabs(against_none) > 1e-6 * total ? against_none > 0 : conclusion < 0;
    for (int64_t i = 0; is_reversed && i < lp->rows; i++) y[i] = -y[i];
}

/* A ray may be a sum of several conflicts. The simplex method on its bounds alone ends with one
 * row of a tableau, and such a conflict is irreducible (Gleeson and Ryan, 1990). */
static void keep_bounds_of(lps_basis *basis, const lps_number *ray)
{
    for (int64_t v = 0; v < basis->variables; v++) {
        bool takes_part = !lps_is_zero_in_ray(ray[v]);
        if (!takes_part || ray[v].value < 0) basis->lower[v] = -INFINITY;
        if (!takes_part || ray[v].value > 0) basis->upper[v] = INFINITY;
    }
}

lps_proof lps_prove_infeasible(lps_prover prover, const lpscale_model *model, const double *ray)
{
    lps_proof proof = {0};
    lps_workspace work = {0};
    lps_simplex *simplex = &work.simplex;
    const lpscale_model *lp = lps_constraints_alone(&work.arena, model);
    if (lp && !ray) ray = lps_propagate_to_conflict(&work.arena, lp);
    double *y = ray ? normalised(&work.arena, ray, model->rows) : NULL;
    bool is_open = y && lp && lps_open_workspace(&work, prover, lp);
    if (is_open) orient(&work.arena, lp, work.basis.form.unit, y);
    if (is_open && start_from(&work, (lps_hint){.y = y})) {
        if (lps_refutes(&work.basis, simplex->z, simplex->d) &&
            !lps_rests_on_singularity(simplex, NULL, work.basis.margin, simplex->d)) {
            export_conflict(prover.arena, simplex, simplex->d, &proof);
            keep_bounds_of(&work.basis, simplex->d);
        }
        if (lps_run_simplex(simplex) == LPS_HAS_CONFLICT)
            export_conflict(prover.arena, simplex, simplex->ray, &proof);
    }
    lps_close_workspace(&work);
    return proof;
}

lps_proof lps_prove_ray(lps_prover prover, const lpscale_model *model, const double *ray)
{
    lps_proof proof = {0};
    lps_workspace work = {0};
    lps_simplex *simplex = &work.simplex;
    const lpscale_model *cone = lps_recession_cone(&work.arena, model, INFINITY);
    const double *x = normalised(&work.arena, ray, model->columns);
    if (x && lps_open_workspace(&work, prover, cone) && start_from(&work, (lps_hint){.x = x})) {
        bool is_ray = lps_improves_for_ever(&work.basis, simplex->z, simplex->d) &&
                      lps_gains_by_itself(&work.basis, simplex->z);
        const lps_number *found = is_ray                                    ? simplex->z
                                  : lps_run_simplex(simplex) == LPS_HAS_RAY ? simplex->ray
                                                                            : NULL;
        if (found) proof.primal_ray = export_ray(prover.arena, found + model->rows, model->columns);
        if (proof.primal_ray) proof.ending = LPS_HAS_RAY;
    }
    lps_close_workspace(&work);
    return proof;
}
