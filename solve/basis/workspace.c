#include "workspace.h"

#include "rays.h"

bool lps_open_workspace(lps_workspace *work, lps_finder finder, const lpscale_model *lp)
{
    if (lps_is_spent(finder.budget)) return false;
    if (!lp) return lps_give_up(finder.budget);
    if (!lps_start_basis(&work->arena, lp, finder.budget, &work->basis))
        return lps_give_up(finder.budget);
    if (!lps_start_simplex(&work->arena, &work->basis, finder.tolerance, &work->simplex))
        return lps_give_up(finder.budget);
    return true;
}

void lps_close_workspace(lps_workspace *work)
{
    lps_free_lu(&work->basis.lu);
    lps_free_arena(&work->arena);
}

/* A value that differs from a bound or from 0 only by rounding is put there. */
static lps_number cleaned_value(const lps_simplex *simplex, int64_t v)
{
    const lps_basis *basis = simplex->basis;
    lps_number z = simplex->z[v];
    if (lps_infeasibility(simplex, v) != 0) return z;
    double above_lower = -lps_distance(z, basis->lower[v]);
    double below_upper = lps_distance(z, basis->upper[v]);
    if (fmin(above_lower, below_upper) <= z.radius)
        return (lps_number){.value = above_lower < below_upper ? basis->lower[v] : basis->upper[v]};
    return lps_is_zero(z) ? (lps_number){0} : z;
}

static lpscale_basis_state state_of(const lps_basis *basis, int64_t v)
{
    if (basis->is_basic[v]) return LPSCALE_BASIC;
    if (basis->value[v] == basis->lower[v]) return LPSCALE_AT_LOWER;
    if (basis->value[v] == basis->upper[v]) return LPSCALE_AT_UPPER;
    return LPSCALE_AT_ZERO;
}

/* Each nonbasic variable is at a bound, or at 0. */
static bool is_vertex(const lps_basis *basis)
{
    for (int64_t v = 0; v < basis->variables; v++)
        if (state_of(basis, v) == LPSCALE_AT_ZERO && basis->value[v] != 0) return false;
    return true;
}

/* NULL unless the states alone would give a solver the same values and duals. */
static uint8_t *basis_states(lps_arena *arena, const lps_basis *basis)
{
    uint8_t *states = lps_take(arena, basis->variables, 1);
    if (!states || !is_vertex(basis)) return NULL;
    for (int64_t v = 0; v < basis->variables; v++) {
        states[v] = state_of(basis, v);
        if (states[v] == LPSCALE_BASIC && basis->basic_d[v] != 0) return NULL;
        if (states[v] == LPSCALE_AT_ZERO && !lps_is_free(basis, v)) return NULL;
    }
    return states;
}

void lps_export_solution(lps_arena *arena, const lps_simplex *simplex, lps_candidate *found)
{
    const lps_basis *basis = simplex->basis;
    const lpscale_model *lp = basis->form.lp;
    if (!simplex->has_numbers) return;
    lps_number *z, *d;
    double *x, *y;
    LPS_TAKE(arena, z, basis->variables);
    LPS_TAKE(arena, d, basis->variables);
    LPS_TAKE(arena, x, lp->columns);
    LPS_TAKE(arena, y, lp->rows);
    if (arena->is_exhausted) return;

    for (int64_t v = 0; v < basis->variables; v++) {
        z[v] = cleaned_value(simplex, v);
        lps_number own = simplex->d[v];
        if (fabs(own.value) > own.radius + simplex->excused_d[v]) d[v] = own;
    }
    /* The sums turn -0 into 0. */
    for (int64_t i = 0; i < lp->rows; i++) y[i] = lps_sense_of(lp) * d[i].value + 0.0;
    for (int64_t j = 0; j < lp->columns; j++) x[j] = z[lp->rows + j].value + 0.0;
    *found = (lps_candidate){.certificate = {.x = x, .y = y},
                             .z = z,
                             .d = d,
                             .basis = basis_states(arena, basis),
                             .is_feasible = simplex->is_feasible,
                             .is_vertex = is_vertex(basis),
                             .objective = simplex->objective,
                             .gap = simplex->gap,
                             .uncertainty = simplex->uncertainty};
}

double *lps_export_ray(lps_arena *arena, const lps_number *ray, int64_t count)
{
    double *values = lps_take(arena, count, sizeof *values);
    if (!values) return NULL;
    for (int64_t k = 0; k < count; k++)
        if (!lps_is_zero_in_ray(ray[k])) values[k] = ray[k].value;
    return values;
}

void lps_export_conflict(lps_arena *arena, const lps_simplex *simplex,
                         const lps_number *multipliers, lps_candidate *found)
{
    const lps_basis *basis = simplex->basis;
    int64_t count = 0;
    for (int64_t v = 0; v < basis->variables; v++)
        if (!lps_is_zero_in_ray(multipliers[v])) count++;
    double *ray = lps_export_ray(arena, multipliers, basis->rows);
    lpscale_place *conflict = lps_take(arena, count, sizeof *conflict);
    if (!ray || !conflict) return;

    double margin = 0;          /* m'(b - z) */
    double largest_of_rows = 0; /* among the multipliers */
    found->conflict = conflict;
    found->conflict_count = count;
    for (int64_t v = 0; v < basis->variables; v++) {
        if (lps_is_zero_in_ray(multipliers[v])) continue;
        double m = multipliers[v].value;
        double bound = lps_pushed(basis, v, m);
        *conflict++ = lps_place_of(basis->form.lp, v, bound);
        margin += m * lps_distance(simplex->z[v], bound);
        if (v < basis->rows) largest_of_rows = fmax(largest_of_rows, fabs(m));
    }
    found->ending = LPS_HAS_CONFLICT;
    found->certificate.dual_ray = ray;
    found->miss = margin / largest_of_rows;
    found->is_by_cut_decimals = lps_is_by_cut_decimals(basis, simplex->z, multipliers);
}
