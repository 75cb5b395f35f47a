/* Candidates from linear programs: the model itself, its constraints, or its recession cone. */
#include "choice.h"
#include "rays.h"
#include "sensitivity.h"
#include "solve/propagation.h"
#include "workspace.h"

static bool start_from(lps_workspace *work, const lpscale_answer *hint)
{
    if (!lps_choose_basis(&work->basis, hint)) return lps_give_up(work->basis.budget);
    bool is_guess = !hint->row_basis || !hint->column_basis;
    return lps_evaluate_basis(&work->simplex, is_guess);
}

/* ---- An optimum, or whatever is true --------------------------------------------------------- */

static lps_candidate find_linear(lps_workspace *work, lps_finder finder, const lpscale_model *lp,
                                 const lpscale_answer *hint)
{
    lps_simplex *simplex = &work->simplex;
    if (!lps_open_workspace(work, finder, lp)) return (lps_candidate){.ending = LPS_UNFINISHED};
    if (!start_from(work, hint)) return lps_failed_candidate(finder.budget);

    lps_ending ending = lps_run_simplex(simplex);
    lps_candidate found = {.ending = LPS_UNFINISHED};
    lps_export_solution(finder.arena, simplex, &found);
    if (finder.arena->is_exhausted) return (lps_candidate){.ending = LPS_UNFINISHED};
    if (ending == LPS_HAS_CONFLICT)
        lps_export_conflict(finder.arena, simplex, simplex->ray, &found);
    else
        found.ending = ending;
    if (ending == LPS_HAS_RAY)
        found.certificate.primal_ray =
            lps_export_ray(finder.arena, simplex->ray + lp->rows, lp->columns);
    return found;
}

lps_candidate lps_find_linear(lps_finder finder, const lpscale_model *lp,
                              const lpscale_answer *hint)
{
    lps_workspace work = {0};
    lps_candidate found = find_linear(&work, finder, lp, hint);
    lps_close_workspace(&work);
    return found;
}

/* ---- A conflict ------------------------------------------------------------------------------ */

/* With the largest magnitude near 1, so that nothing overflows; NULL unless all are finite. */
static double *normalised(lps_arena *arena, const double *ray, int64_t count)
{
    double largest = 0;
    for (int64_t k = 0; k < count; k++) {
        if (!isfinite(ray[k])) return NULL;
        largest = fmax(largest, fabs(ray[k]));
    }
    double *copy;
    if (largest == 0 || !LPS_TAKE(arena, copy, count)) return NULL;
    for (int64_t k = 0; k < count; k++) copy[k] = ldexp(ray[k], -ilogb(largest));
    return copy;
}

#define NOTICEABLE 1e-6 /* of all multipliers, in the scaled program */

/* Solvers differ on a ray's sign. The right one pushes less against infinite bounds, or failing
 * that, has the larger m'b. Both measures are taken as that of y less that of -y. */
static void orient(lps_arena *arena, const lpscale_model *lp, const double *unit, double *y)
{
    lps_sum *multipliers;
    if (!LPS_TAKE(arena, multipliers, lp->rows + lp->columns)) return;
    lps_evaluate_duals(lp, NULL, y, multipliers);
    double total = 0;        /* the sum of |m| */
    double against_none = 0; /* that of the multipliers that push against an infinite bound */
    double conclusion = 0;   /* m'b, over the finite bounds */
    for (int64_t v = 0; v < lp->rows + lp->columns; v++) {
        double m = multipliers[v].value;
        total += fabs(m) * unit[v];
        for (int sign = 1; sign >= -1; sign -= 2) {
            double bound = lps_bound_pushed(lp, v, sign * m);
            if (isinf(bound))
                against_none += sign * fabs(m) * unit[v];
            else
                conclusion += m * bound;
        }
    }

    bool is_reversed = conclusion < 0;
    if (fabs(against_none) > NOTICEABLE * total) is_reversed = against_none > 0;
    if (!is_reversed) return;
    for (int64_t i = 0; i < lp->rows; i++) y[i] = -y[i];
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

/* Without costs, the reduced costs that the ray gives are its multipliers. */
static bool starts_at_conflict(const lps_simplex *simplex)
{
    lps_basis *basis = simplex->basis;
    if (!lps_refutes(basis, simplex->z, simplex->d)) return false;
    lps_multipliers conflict = {.d = simplex->d, .basic = basis->basic_d};
    return lps_test_sensitivity(basis, simplex->z, conflict, simplex->tolerance, INFINITY) ==
           LPS_ROBUST;
}

static lps_candidate find_conflict(lps_workspace *work, lps_finder finder,
                                   const lpscale_model *model, const double *ray)
{
    lps_candidate found = {.ending = LPS_UNFINISHED};
    lps_simplex *simplex = &work->simplex;
    const lpscale_model *lp = lps_constraints_alone(&work->arena, model);
    if (!lp) return found;
    if (!ray) ray = lps_propagate_to_conflict(&work->arena, lp);
    if (!ray) return found;
    double *y = normalised(&work->arena, ray, model->rows);
    if (!y) return found;

    /* The ray serves as the duals from which a basis is guessed. */
    if (!lps_open_workspace(work, finder, lp)) return found;
    orient(&work->arena, lp, work->basis.form.unit, y);
    if (!start_from(work, &(lpscale_answer){.row_duals = y})) return found;

    /* If that is a conflict already, it stands unless the pivots get to an irreducible one. */
    if (starts_at_conflict(simplex)) {
        lps_export_conflict(finder.arena, simplex, simplex->d, &found);
        keep_bounds_of(&work->basis, simplex->d);
    }
    if (lps_run_simplex(simplex) == LPS_HAS_CONFLICT)
        lps_export_conflict(finder.arena, simplex, simplex->ray, &found);
    return found;
}

lps_candidate lps_find_conflict(lps_finder finder, const lpscale_model *model, const double *ray)
{
    lps_workspace work = {0};
    lps_candidate found = find_conflict(&work, finder, model, ray);
    lps_close_workspace(&work);
    return found;
}

/* ---- A ray ----------------------------------------------------------------------------------- */

/* By variable; NULL for none. A point of the recession cone is a direction of the model. */
static const lps_number *find_direction(lps_workspace *work, lps_finder finder,
                                        const lpscale_model *model, const double *ray)
{
    lps_simplex *simplex = &work->simplex;
    const lpscale_model *cone = lps_recession_cone(&work->arena, model, INFINITY);
    const double *x = normalised(&work->arena, ray, model->columns);
    if (!x) return NULL;
    if (!lps_open_workspace(work, finder, cone)) return NULL;
    if (!start_from(work, &(lpscale_answer){.column_values = x})) return NULL;

    /* The given ray may do, once it is solved for exactly. Otherwise the pivots look for one. */
    if (lps_improves_for_ever(&work->basis, simplex->z, simplex->d) &&
        lps_gains_by_itself(&work->basis, simplex->z))
        return simplex->z;
    if (lps_run_simplex(simplex) != LPS_HAS_RAY) return NULL;
    return simplex->ray;
}

double *lps_find_ray(lps_finder finder, const lpscale_model *model, const double *ray)
{
    lps_workspace work = {0};
    const lps_number *direction = find_direction(&work, finder, model, ray);
    double *found = NULL;
    if (direction) found = lps_export_ray(finder.arena, direction + model->rows, model->columns);
    lps_close_workspace(&work);
    return found;
}
