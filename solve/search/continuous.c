/* The steps for a continuous model with linear rows. */
#include "problems.h"
#include "solve/typed_digits.h"
#include "steps.h"

static lps_work work_for_proof(const lps_search *search, bool has_basis)
{
    if (search->runner->attempt_count > 1) return LPS_PROOF_FROM_LATER_RUN;
    return has_basis ? LPS_PROOF_FROM_FIRST_BASIS : LPS_PROOF_FROM_FIRST_POINT;
}

static void note_singularity(lps_search *search, const lps_facts *facts)
{
    bool has_failed = facts->ending == LPS_SINGULAR || facts->ending == LPS_UNDECIDED;
    if (has_failed || facts->is_rejected) search->history.was_singular = true;
}

static void note_iterate(lps_search *search, const lps_candidate *candidate)
{
    lps_candidate *iterate = &search->iterate;
    int64_t variables = search->model->rows + search->model->columns;
    *iterate = (lps_candidate){.z = candidate->z, .d = candidate->d, .basis = candidate->basis};
    LPS_OWN(&search->arena, iterate->z, variables, 0);
    LPS_OWN(&search->arena, iterate->d, variables, 0);
    if (iterate->basis) LPS_OWN(&search->arena, iterate->basis, variables, 0);
}

/* The solver's optimum has more errors than our own pivots could mend. */
static void plan_correction(lps_search *search, const lpscale_answer *answer,
                            const lps_finding *finding)
{
    if (answer->column_values && !answer->row_duals) {
        search->point_without_duals =
            lps_copy_numbers(&search->arena, answer->column_values, search->model->columns);
        return;
    }

    /* An interior point within the tolerance is what the user asked for, and stays as it is. A
     * vertex is cheap to mend. */
    if (answer->row_basis || finding->judgement.verdict != LPSCALE_OPTIMAL)
        note_iterate(search, &finding->candidate);
}

/* Who asks for four digits does not want to wait for fifteen. So the solver's own numbers are
 * measured first, and if they are good enough, only a proof that costs next to nothing is tried. */
static lpscale_status consider_loosely(lps_search *search, lpscale_answer answer, int64_t attempt)
{
    lps_finding own;
    LPS_TRY(lps_assess(search, LPS_NO_WORK, answer, attempt, &own));
    bool is_optimal = own.judgement.verdict == LPSCALE_OPTIMAL;
    bool is_near = answer.claim == LPSCALE_CLAIMS_STOPPED && own.facts.point_holds &&
                   own.facts.gives_duals && !own.has_unfit_duals;
    search->meets_goal = is_optimal || is_near;
    lps_keep(search, &own);
    if (!search->meets_goal) return LPSCALE_OK;

    lps_finding proof;
    LPS_TRY(lps_assess(search, LPS_GLANCE, answer, attempt, &proof));
    if (proof.judgement.proved && proof.judgement.verdict == LPSCALE_OPTIMAL)
        lps_keep(search, &proof);
    else
        lps_free_arena(&proof.arena);
    return LPSCALE_OK;
}

lpscale_status lps_consider(lps_search *search, lpscale_answer answer, int64_t attempt)
{
    if (search->runner->has_loose_goal && !search->purpose && !search->model->parts.term_count)
        LPS_TRY(consider_loosely(search, answer, attempt));
    if (search->meets_goal) return LPSCALE_OK;

    bool is_optimum = answer.claim == LPSCALE_CLAIMS_OPTIMAL;
    bool has_basis = is_optimum && answer.row_basis && !search->model->parts.term_count;
    lps_work work = work_for_proof(search, has_basis);

    /* A limit of the user's is not to be got round, and a refusal is not to be hidden. */
    bool has_answer = answer.claim || answer.column_values || answer.dual_ray;
    if (!has_answer || search->history.is_at_users_limit) work = LPS_NO_WORK;

    lps_finding finding;
    LPS_TRY(lps_assess(search, work, answer, attempt, &finding));
    if (is_optimum && finding.facts.ending == LPS_UNFINISHED && finding.candidate.z)
        plan_correction(search, &answer, &finding);
    note_singularity(search, &finding.facts);
    lps_keep(search, &finding);
    return search->arena.is_exhausted ? LPS_NO_MEMORY(search->runner->context) : LPSCALE_OK;
}

/* ---- The model itself ------------------------------------------------------------------------ */

/* A step that runs the solver, with an arena for that run. */
typedef lpscale_status (*step_with_run)(lps_search *search, lps_arena *arena,
                                        lps_scaled_lp scaled_lp);

static lpscale_status take_step(lps_search *search, step_with_run step, bool is_scaled)
{
    lps_scaled_lp scaled_lp;
    LPS_TRY(lps_need_scaled_lp(search, is_scaled, &scaled_lp));
    lps_arena arena = {0};
    lpscale_status status = step(search, &arena, scaled_lp);
    lps_free_arena(&arena);
    return status;
}

static bool lacks_a_bound(const lpscale_model *model, int64_t j)
{
    return isinf(model->column_lower[j]) || isinf(model->column_upper[j]);
}

/* An objective that is not convex can fall without end where no ray of ours shows it: along a
 * column of its quadratic terms. */
static lpscale_status note_curvature(lps_search *search)
{
    const lpscale_model *model = search->model;
    bool can_run_off = false;
    for (int64_t k = 0; k < model->parts.objective_terms; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        if (lacks_a_bound(model, term->first) || lacks_a_bound(model, term->second))
            can_run_off = true;
    }
    if (!can_run_off) return LPSCALE_OK;
    lps_budget budget = lps_grant(search->runner, LPS_PROOF);
    search->history.may_lack_a_ray = lps_check_convexity(model, 0, &budget) == LPS_NOT_CONVEX;
    return budget.status;
}

static lpscale_status run_model(lps_search *search, lps_arena *arena, lps_scaled_lp scaled_lp)
{
    /* A scaling whose factors are all 1 gives the model as given, which is not run twice. */
    bool is_as_given = !scaled_lp.r;
    if (is_as_given && search->has_run_given) return LPSCALE_OK;
    if (is_as_given) search->has_run_given = true;

    lps_run run;
    lps_task task;
    LPS_TRY(lps_pose_whole(search, arena, !is_as_given, &task));
    LPS_TRY(lps_run_for(search, arena, task, &run));
    if (run.attempt < 0) return LPSCALE_OK;
    lpscale_claim claim = run.reply.claim;
    search->history.has_claimed[claim] = true;
    if (claim == LPSCALE_CLAIMS_UNBOUNDED || claim == LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED)
        LPS_TRY(note_curvature(search));
    lps_unscale_reply(task.scaled_lp, &run.reply);
    return lps_consider(search, lps_answer_from(&run.reply), run.attempt);
}

lpscale_status lps_run_as_given(lps_search *search)
{
    return take_step(search, run_model, false);
}

lpscale_status lps_run_scaled(lps_search *search)
{
    search->has_run_scaled = true;
    return take_step(search, run_model, true);
}

/* Before any run, this only spares the solver a tiny problem. After them, it is the last hope. */
lpscale_status lps_pivot_from_scratch(lps_search *search)
{
    bool has_run = search->has_run_given || search->has_run_scaled;
    return lps_offer(search, has_run ? LPS_PROOF : LPS_GLANCE, (lpscale_answer){0});
}

/* ---- The dual problem ------------------------------------------------------------------------ */

/* Leaves in the reply only the duals of the task's program, or NULL if the solver finds none. */
static lpscale_status run_dual(lps_search *search, lps_arena *arena, lps_task task, lps_run *run)
{
    const lpscale_model *lp = task.lp;
    int64_t *line_of = NULL;
    task.purpose = "duals";
    task.lp = lps_dual_problem(arena, lp, &line_of);
    LPS_TRY(lps_run_for(search, arena, task, run));
    const double *multipliers = run->reply.column_values;
    bool is_solved = multipliers && run->reply.claim == LPSCALE_CLAIMS_OPTIMAL;
    run->reply = (lpscale_reply){0};
    if (!is_solved) return LPSCALE_OK;

    /* A row's dual is the sum of the multipliers of its bounds. */
    if (!LPS_TAKE(arena, run->reply.row_duals, lp->rows))
        return LPS_NO_MEMORY(search->runner->context);
    for (int64_t j = 0; j < task.lp->columns; j++)
        if (line_of[j] < lp->rows) run->reply.row_duals[line_of[j]] += multipliers[j];
    return LPSCALE_OK;
}

lpscale_status lps_run_with_duals(lps_search *search, lps_arena *arena, lps_task task, lps_run *run)
{
    LPS_TRY(lps_run_for(search, arena, task, run));
    bool has_optimum = run->reply.claim == LPSCALE_CLAIMS_OPTIMAL && run->reply.column_values;
    if (!has_optimum || run->reply.row_duals) return LPSCALE_OK;
    lps_run dual;
    LPS_TRY(run_dual(search, arena, task, &dual));
    run->reply.row_duals = dual.reply.row_duals;
    return LPSCALE_OK;
}

static lpscale_status solve_for_duals(lps_search *search, lps_arena *arena, lps_scaled_lp scaled_lp)
{
    lpscale_answer answer = {.column_values = search->point_without_duals,
                             .claim = LPSCALE_CLAIMS_OPTIMAL};
    search->point_without_duals = NULL;
    lps_run run;
    LPS_TRY(run_dual(search, arena, (lps_task){.scaled_lp = scaled_lp, .lp = scaled_lp.lp}, &run));
    if (!run.reply.row_duals) return LPSCALE_OK;
    lps_unscale_reply(scaled_lp, &run.reply);
    answer.row_duals = run.reply.row_duals;
    return lps_consider(search, answer, run.attempt);
}

lpscale_status lps_solve_for_duals(lps_search *search)
{
    return take_step(search, solve_for_duals, true);
}

/* ---- Problems with a search of their own ----------------------------------------------------- */

/* Searches a derived problem. Leaves its point and duals in the arena, as if from one run. */
static lpscale_status solve_derived(lps_search *search, lps_arena *arena, const lpscale_model *lp,
                                    const char *purpose, lps_run *found)
{
    *found = (lps_run){.attempt = -1};
    if (!lp) return LPS_NO_MEMORY(search->runner->context);
    lps_search own = lps_start_search(search->runner, lp, purpose);
    own.needs_optimum = true;
    lpscale_status status = lps_search_for_answer(&own);
    found->attempt = own.best.attempt;
    found->reply.column_values = lps_copy_numbers(arena, own.best.numbers.x, lp->columns);
    found->reply.row_duals = lps_copy_numbers(arena, own.best.numbers.y, lp->rows);
    if (lps_best(&own)->verdict == LPSCALE_OPTIMAL) found->reply.claim = LPSCALE_CLAIMS_OPTIMAL;
    if (own.history.is_at_users_limit) search->history.is_at_users_limit = true;
    lps_end_search(&own);
    LPS_TRY(status);
    return arena->is_exhausted ? LPS_NO_MEMORY(search->runner->context) : LPSCALE_OK;
}

/* Round-off in place of zeros can block every correction, by a conflict that nobody meant. */
static lpscale_status solve_without_noise(lps_search *search, lps_arena *arena)
{
    const lpscale_model *clean = lps_without_noise(arena, search->model);
    if (clean == search->model) return LPSCALE_OK;
    lps_run run;
    LPS_TRY(solve_derived(search, arena, clean, "cleaned", &run));
    if (run.reply.claim != LPSCALE_CLAIMS_OPTIMAL) return LPSCALE_OK;
    return lps_consider(search, lps_answer_from(&run.reply), run.attempt);
}

lpscale_status lps_solve_without_noise(lps_search *search)
{
    lps_arena arena = {0};
    lpscale_status status = solve_without_noise(search, &arena);
    lps_free_arena(&arena);
    return status;
}

static lpscale_status seek_conflict(lps_search *search, lps_arena *arena, lps_scaled_lp scaled_lp)
{
    lps_run run;
    const lpscale_model *lp = lps_least_violation(arena, scaled_lp.lp);
    LPS_TRY(solve_derived(search, arena, lp, "conflict", &run));
    lpscale_reply reply = {.column_values = run.reply.column_values,
                           .dual_ray = run.reply.row_duals};
    if (!reply.column_values) return LPSCALE_OK;
    lps_unscale_reply(scaled_lp, &reply);

    lps_finding finding;
    lps_work work = work_for_proof(search, false);
    LPS_TRY(lps_assess(search, work, lps_answer_from(&reply), run.attempt, &finding));
    finding.facts.is_auxiliary = true;
    note_singularity(search, &finding.facts);
    lps_keep(search, &finding);
    return LPSCALE_OK;
}

lpscale_status lps_seek_conflict(lps_search *search)
{
    return take_step(search, seek_conflict, true);
}

static lpscale_status seek_ray(lps_search *search, lps_arena *arena, lps_scaled_lp scaled_lp)
{
    lps_run run;
    const lpscale_model *cone_in_unit_box = lps_recession_cone(arena, scaled_lp.lp, 1);
    LPS_TRY(solve_derived(search, arena, cone_in_unit_box, "ray", &run));
    lpscale_reply reply = {.primal_ray = run.reply.column_values};
    if (!reply.primal_ray) return LPSCALE_OK;
    lps_unscale_reply(scaled_lp, &reply);

    /* A ray needs a feasible point to start from, and so is added to the best finding. */
    lps_finding *best = &search->best;
    lps_budget budget = lps_grant(search->runner, work_for_proof(search, false));
    lps_finder finder = {
        .arena = &best->arena, .budget = &budget, .tolerance = search->runner->options.tolerance};
    lps_try_ray(finder, search->model, reply.primal_ray, best);
    if (best->arena.is_exhausted) return LPS_NO_MEMORY(search->runner->context);
    lps_pronounce(search->model, NULL, best);
    if (best->judgement.proved) {
        best->attempt = run.attempt;
        lps_record_verdict(search->runner, run.attempt, &best->judgement);
    }
    return budget.status;
}

lpscale_status lps_seek_ray(lps_search *search)
{
    return take_step(search, seek_ray, true);
}
