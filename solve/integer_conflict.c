/* The rows of a model that is infeasible only by its discrete columns, by a deletion filter: rows
 * go, in ever smaller groups, as long as the solver finds the rest infeasible. */
#include "platform/platform.h"
#include "steps.h"
#include "verify/derived.h"

enum { MOST_RUNS = 30 };

typedef struct {
    lps_search *search;
    int64_t *kept, count; /* the rows that are left */
    int runs;
    double deadline;
} filter;

static lpscale_status try_without(filter *self, int64_t first, int64_t end, bool *is_infeasible)
{
    lps_scaled_lp scaled_lp = self->search->given;
    lps_arena arena = {0};
    lpscale_model *lp = lps_without_objective(&arena, scaled_lp.lp);
    for (int64_t i = 0, k = 0; lp && i < lp->rows; i++) {
        bool is_kept = k < self->count && self->kept[k] == i;
        if (!lps_role_of(lp, i) && (!is_kept || (k >= first && k < end)))
            lp->row_lower[i] = -INFINITY, lp->row_upper[i] = INFINITY;
        k += is_kept;
    }
    lps_run_result run;
    lps_task task = {"conflict", scaled_lp, lp, .most_seconds = self->deadline - lps_seconds_now()};
    lpscale_status status = lps_run_solver(self->search->runner, &arena, task, &run);
    *is_infeasible =
        status == LPSCALE_OK && (run.reply.claim == LPSCALE_CLAIMS_INFEASIBLE ||
                                 run.reply.claim == LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED);
    self->runs++;
    lps_free_arena(&arena);
    return status;
}

static bool may_run(const filter *self)
{
    return self->runs < MOST_RUNS && lps_seconds_now() < self->deadline;
}

/* Sets `is_done` if each row that is left was tried by itself. */
static lpscale_status delete_rows(filter *self, bool *is_done)
{
    for (int64_t group = self->count; group > 1;) {
        group = (group + 1) / 2;
        for (int64_t first = 0; first < self->count && self->count > 1;) {
            if (!may_run(self)) return LPSCALE_OK;
            int64_t end = first + group < self->count ? first + group : self->count;
            bool is_infeasible = false;
            if (end - first < self->count) LPS_TRY(try_without(self, first, end, &is_infeasible));
            if (is_infeasible)
                memmove(self->kept + first, self->kept + end,
                        (size_t)(self->count - end) * sizeof *self->kept);
            if (is_infeasible)
                self->count -= end - first;
            else
                first = end;
        }
    }
    *is_done = true;
    return LPSCALE_OK;
}

lpscale_status lps_seek_integer_conflict(lps_search *search)
{
    const lpscale_model *model = search->model;
    lps_evidence *evidence = &search->best.evidence;
    /* The rows of a tightened problem rest on each other. */
    if (search->problem != model || model->parts.roles) return LPSCALE_OK;
    lps_scaled_lp scaled_lp;
    LPS_TRY(lps_need_scaled_lp(search, false, &scaled_lp));
    filter self = {search, .deadline = lps_seconds_now() + 1 + search->runner->first_seconds / 2};
    if (!LPS_TAKE(&search->arena, self.kept, model->rows))
        return LPS_NO_MEMORY(search->runner->context);
    for (int64_t i = 0; i < model->rows; i++)
        if (isfinite(model->row_lower[i]) || isfinite(model->row_upper[i]))
            self.kept[self.count++] = i;
    int64_t before = self.count;
    bool is_done = false;
    LPS_TRY(delete_rows(&self, &is_done));
    if (!is_done && self.count == before) return LPSCALE_OK;
    if (!LPS_TAKE(&evidence->arena, evidence->conflict, self.count))
        return LPS_NO_MEMORY(search->runner->context);
    for (int64_t k = 0; k < self.count; k++) {
        int64_t i = self.kept[k];
        evidence->conflict[k] = lps_place_of(
            model, i, isfinite(model->row_lower[i]) ? model->row_lower[i] : model->row_upper[i]);
    }
    evidence->conflict_count = self.count;
    return LPSCALE_OK;
}
