/* Finding the rays that prove a model infeasible or unbounded. Each is the solution of a problem
 * that has an optimum, and is refined like any other until the judge accepts it. */
#include "examine.h"
#include "problems.h"
#include "refinement.h"
#include "search.h"

typedef enum { CONFLICT, RAY } certificate;

/* `x` and `y` solve the problem that yields the certificate, in the form's units. */
static lpscale_status consider(lps_search *search, lps_arena *arena, lps_form form,
                               certificate kind, const lps_refinement *solved, bool *is_done)
{
    lpscale_answer answer = {.claim = LPSCALE_CLAIMS_NOTHING};
    const double *x = lps_to_original(arena, search, form, LPSCALE_COLUMN_VALUES, solved->x);
    answer.column_values = kind == RAY ? search->best.evidence.x : x;
    if (kind == RAY)
        answer.primal_ray = x;
    else
        answer.dual_ray = lps_to_original(arena, search, form, LPSCALE_DUAL_RAY, solved->y);
    if (arena->is_exhausted) return LPS_NO_MEMORY(search->runner->context);

    lps_finding finding;
    LPS_TRY(lps_assess(search, answer, NULL, solved->attempt, &finding));
    lpscale_judgement *found = &finding.evidence.judgement;
    /* A point that only nearly holds does not settle whether there is a conflict. */
    *is_done = found->proved || (kind == CONFLICT && found->is_feasible &&
                                 finding.evidence.violation <= LPS_ROUND_OFF);
    if (!found->proved)
        LPS_CONCLUDE(found, found->is_feasible ? LPSCALE_FEASIBLE : LPSCALE_UNKNOWN,
                     found->is_feasible ? "The point is feasible, but no run has found an optimum."
                                        : "The run proves nothing.");
    lps_keep(search, finding);
    return LPSCALE_OK;
}

static lpscale_status seek(lps_search *search, lps_arena *arena, lps_form form, certificate kind,
                           const lpscale_model *lp, lps_refinement *refinement)
{
    lps_task task = {kind == RAY ? "ray" : "conflict", form.method, lp};
    lps_run_result first;
    LPS_TRY(lps_run_with_duals(search->runner, arena, task, &first));
    bool is_solved = first.reply.claim == LPSCALE_CLAIMS_OPTIMAL && first.reply.row_duals;
    if (!lps_start_refinement(arena, task, is_solved ? &first : NULL, refinement))
        return LPS_NO_MEMORY(search->runner->context);
    refinement->attempt = first.attempt;
    bool is_done = false, has_moved = true;
    if (is_solved) LPS_TRY(consider(search, arena, form, kind, refinement, &is_done));
    while (!is_done && has_moved) {
        LPS_TRY(lps_correct(search->runner, arena, refinement, &has_moved));
        if (has_moved) LPS_TRY(consider(search, arena, form, kind, refinement, &is_done));
        /* No direction gains anything, even at a price that would show a slope of 1e-12. */
        is_done |= kind == RAY && refinement->price.factor >= 1e9 &&
                   lps_objective_at(lp, refinement->x).value * refinement->price.factor > -1e-3;
    }
    return LPSCALE_OK;
}

static lpscale_status seek_conflict(lps_search *search, lps_arena *arena, lps_form form)
{
    lps_refinement solved;
    const lpscale_model *constraints = lps_constraints_alone(arena, form.lp);
    if (!constraints) return LPS_NO_MEMORY(search->runner->context);
    LPS_TRY(seek(search, arena, form, CONFLICT, lps_least_violation(arena, constraints, NULL),
                 &solved));
    if (search->conflict.evidence.conflict_count <= 3) return LPSCALE_OK;

    /* If several rows are missed, the ray may be a sum of conflicts. One is easier to mend. */
    double *misses, largest = 0;
    int64_t missed_rows = 0;
    if (!LPS_TAKE(arena, misses, constraints->rows)) return LPS_NO_MEMORY(search->runner->context);
    lps_evaluate_point(constraints, solved.x, solved.point);
    for (int64_t i = 0; i < constraints->rows; i++) {
        misses[i] = lps_nearest_allowed(constraints, solved.point, i) - solved.point[i].value;
        if (fabs(misses[i]) <= LPS_ROUND_OFF * solved.point[i].size) misses[i] = 0;
        missed_rows += misses[i] != 0;
        largest = fmax(largest, fabs(misses[i]));
    }
    if (missed_rows <= 1) return LPSCALE_OK;
    for (int64_t i = 0; i < constraints->rows; i++) misses[i] /= largest;
    return seek(search, arena, form, CONFLICT, lps_least_violation(arena, constraints, misses),
                &solved);
}

lpscale_status lps_seek_conflict(lps_search *search, lps_form form)
{
    lps_arena arena = {0};
    lpscale_status status = seek_conflict(search, &arena, form);
    lps_free_arena(&arena);
    return status;
}

lpscale_status lps_seek_ray(lps_search *search, lps_form form)
{
    lps_arena arena = {0};
    lps_refinement solved;
    lpscale_status status =
        seek(search, &arena, form, RAY, lps_recession_cone(&arena, form.lp, 1), &solved);
    lps_free_arena(&arena);
    return status;
}
