#include "search.h"

#include "model/solver_limits.h"
#include "problems.h"

#include <math.h>

static lps_finding no_finding(void)
{
    lps_finding none = {.evidence.judgement = lps_no_judgement(), .attempt = -1};
    LPS_CONCLUDE(&none.evidence.judgement, LPSCALE_UNKNOWN, "The time limit was reached.");
    return none;
}

lpscale_status lps_start_search(lps_search *search, lps_runner *runner, const lpscale_model *model,
                                double tolerance, lps_form scaled, lps_form given)
{
    *search = (lps_search){runner,
                           model,
                           tolerance,
                           .scaled = scaled,
                           .given = given,
                           .best = no_finding(),
                           .conflict = no_finding()};
    search->scaled.lp = lps_scaled_problem(&search->arena, model, scaled.factors);
    search->given.lp = lps_scaled_problem(&search->arena, model, given.factors);
    return search->arena.is_exhausted ? LPS_NO_MEMORY(runner->context) : LPSCALE_OK;
}

void lps_end_search(lps_search *search)
{
    lps_free_arena(&search->arena);
    lps_free_arena(&search->best.evidence.arena);
    lps_free_arena(&search->conflict.evidence.arena);
}

double *lps_to_original(lps_arena *arena, const lps_search *search, lps_form form,
                        lpscale_quantity quantity, const double *values)
{
    const lpscale_model *model = search->model;
    bool of_rows = quantity == LPSCALE_ROW_DUALS || quantity == LPSCALE_DUAL_RAY;
    int64_t count = of_rows ? model->rows : model->columns;
    double *mapped = values ? lps_take_copy(arena, values, count, 0, sizeof *values) : NULL;
    if (!mapped) return NULL;
    lpscale_factors_map(search->runner->context, form.factors, quantity, LPSCALE_TO_ORIGINAL,
                        mapped, count);
    for (int64_t i = 0; quantity == LPSCALE_ROW_DUALS && model->maximize && i < count; i++)
        mapped[i] = -mapped[i];
    return mapped;
}

lpscale_status lps_assess(lps_search *search, lpscale_answer answer, const uint8_t *basis,
                          int64_t attempt, lps_finding *finding)
{
    const lpscale_model *model = search->model;
    lps_arena *arena = &finding->evidence.arena;
    answer.tolerance = search->tolerance;
    lpscale_status status = lps_judge(search->runner->context, model, &answer, &finding->evidence);
    finding->attempt = attempt;
    finding->basis = basis ? lps_take_copy(arena, basis, model->rows + model->columns, 0, 1) : NULL;
    if (status == LPSCALE_OK && !arena->is_exhausted) return LPSCALE_OK;
    lps_free_arena(arena);
    return LPS_NO_MEMORY(search->runner->context);
}

/* A proof outranks a point that holds, and that outranks any claim. */
static int rank_of(const lps_search *search, const lps_finding *finding)
{
    const lpscale_judgement *found = &finding->evidence.judgement;
    if (finding->attempt < 0) return 0;
    if (found->proved) return found->verdict == LPSCALE_UNBOUNDED ? 8 : 7;
    if (found->is_feasible) return found->verdict == LPSCALE_OPTIMAL ? 6 : 5;
    const lpscale_attempt *attempt = &search->runner->attempts[finding->attempt].view;
    if (strcmp(attempt->purpose, "model") != 0) return 0;
    if (!attempt->has_answer) return 1;
    if (found->verdict == LPSCALE_WRONG) return 2;
    return found->verdict == LPSCALE_UNKNOWN ? 3 : 4;
}

static bool is_better(const lps_search *search, const lps_finding *finding)
{
    const lpscale_judgement *new = &finding->evidence.judgement, *old = lps_best(search);
    int lead = rank_of(search, finding) - rank_of(search, &search->best);
    if (!new->is_feasible || !old->is_feasible) return lead > 0;
    if (new->proved || old->proved)
        return lead > 0 ||
               (lead == 0 && finding->evidence.violation < search->best.evidence.violation);
    /* A point that is clearly better refutes the solver's word on the other. */
    double gain = (old->objective - new->objective) * (search->model->maximize ? -1 : 1);
    if (fabs(gain) > LPS_USUAL_GAP * fabs(old->objective - search->model->constant))
        return gain > 0;
    return lead > 0 || (lead == 0 && gain > 0);
}

void lps_keep(lps_search *search, lps_finding finding)
{
    lps_record_verdict(search->runner, finding.attempt, &finding.evidence.judgement);
    lps_finding *place = finding.evidence.dual_ray     ? &search->conflict
                         : is_better(search, &finding) ? &search->best
                                                       : &finding;
    lps_free_arena(&place->evidence.arena);
    if (place != &finding) *place = finding;
}

void lps_accept_conflict(lps_search *search)
{
    lps_free_arena(&search->best.evidence.arena);
    search->best = search->conflict;
    search->conflict = no_finding();
}

lpscale_status lps_assess_run(lps_search *search, lps_form form, const lps_run_result *run,
                              lps_finding *finding)
{
    const lpscale_reply *reply = &run->reply;
    lps_arena arena = {0};
    lpscale_answer answer = {
        .column_values =
            lps_to_original(&arena, search, form, LPSCALE_COLUMN_VALUES, reply->column_values),
        .row_duals = lps_to_original(&arena, search, form, LPSCALE_ROW_DUALS, reply->row_duals),
        .claim = reply->claim,
        .status = reply->words};
    search->claims |= 1U << reply->claim;
    lpscale_status status = arena.is_exhausted
                                ? LPS_NO_MEMORY(search->runner->context)
                                : lps_assess(search, answer, run->basis, run->attempt, finding);
    lps_free_arena(&arena);
    if (status == LPSCALE_OK && !reply->column_values && !reply->claim)
        LPS_CONCLUDE(&finding->evidence.judgement, LPSCALE_UNKNOWN,
                     "The solver gives no answer: %s", reply->words);
    return status;
}

lpscale_status lps_consider_run(lps_search *search, lps_form form, const lps_run_result *run)
{
    lps_finding finding;
    LPS_TRY(lps_assess_run(search, form, run, &finding));
    lps_keep(search, finding);
    return LPSCALE_OK;
}
