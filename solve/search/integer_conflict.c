/* The rows of a model that is infeasible only by its discrete columns, by a deletion filter: rows
 * go, in ever smaller groups, as long as the solver finds the rest infeasible. */
#include "platform/platform.h"
#include "solve/derived.h"
#include "steps.h"

/* The filter gets so many runs, and some seconds plus a share of the solver's first run. */
enum { MOST_RUNS = 30 };
#define FILTER_SECONDS 1
#define FILTER_SHARE 0.5

typedef struct {
    lps_search *search;
    int64_t *kept, count; /* the rows that are left */
    int runs;
    double deadline;
} filter;

/* The problem with only the kept rows, less those from number `first` to before `end`. */
static const lpscale_model *without_group(const filter *self, lps_arena *arena, int64_t first,
                                          int64_t end)
{
    const lpscale_model *whole = self->search->given.lp;
    lpscale_model *lp = lps_without_objective(arena, whole);
    if (!lp) return NULL;
    for (int64_t i = 0; i < lp->rows; i++) {
        lp->row_lower[i] = -INFINITY;
        lp->row_upper[i] = INFINITY;
    }
    for (int64_t k = 0; k < self->count; k++) {
        if (k >= first && k < end) continue;
        int64_t i = self->kept[k];
        lp->row_lower[i] = whole->row_lower[i];
        lp->row_upper[i] = whole->row_upper[i];
    }
    return lp;
}

static lpscale_status try_without(filter *self, int64_t first, int64_t end, bool *is_infeasible)
{
    lps_arena arena = {0};
    lps_task task = {.purpose = "conflict",
                     .scaled_lp = self->search->given,
                     .lp = without_group(self, &arena, first, end),
                     .most_seconds = self->deadline - lps_seconds_now()};
    lps_run run;
    lpscale_status status = lps_run_solver(self->search->runner, &arena, task, &run);
    lps_free_arena(&arena);
    self->runs++;
    *is_infeasible = run.reply.claim == LPSCALE_CLAIMS_INFEASIBLE ||
                     run.reply.claim == LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED;
    return status;
}

static void drop_group(filter *self, int64_t first, int64_t end)
{
    memmove(self->kept + first, self->kept + end, (size_t)(self->count - end) * sizeof *self->kept);
    self->count -= end - first;
}

/* Sets `is_done` if each row that is left was tried by itself. */
static lpscale_status delete_rows(filter *self, bool *is_done)
{
    int64_t group = self->count;
    while (group > 1) {
        group = (group + 1) / 2;
        int64_t first = 0;
        while (first < self->count && self->count > 1) {
            if (self->runs == MOST_RUNS || lps_seconds_now() >= self->deadline) return LPSCALE_OK;
            int64_t end = first + group < self->count ? first + group : self->count;
            bool is_infeasible = false;
            bool leaves_a_row = end - first < self->count;
            if (leaves_a_row) LPS_TRY(try_without(self, first, end, &is_infeasible));
            if (is_infeasible)
                drop_group(self, first, end);
            else
                first = end;
        }
    }
    *is_done = true;
    return LPSCALE_OK;
}

static lpscale_status note_conflict(const filter *self)
{
    const lpscale_model *model = self->search->model;
    lps_finding *best = &self->search->best;
    if (!LPS_TAKE(&best->arena, best->conflict, self->count))
        return LPS_NO_MEMORY(self->search->runner->context);
    for (int64_t k = 0; k < self->count; k++) {
        int64_t i = self->kept[k];
        double bound = isfinite(model->row_lower[i]) ? model->row_lower[i] : model->row_upper[i];
        best->conflict[k] = lps_place_of(model, i, bound);
    }
    best->conflict_count = self->count;
    return LPSCALE_OK;
}

lpscale_status lps_seek_integer_conflict(lps_search *search)
{
    const lpscale_model *model = search->model;
    /* The rows of a tightened problem rest on each other. */
    if (search->problem != model || model->parts.roles) return LPSCALE_OK;
    lps_scaled_lp scaled_lp;
    LPS_TRY(lps_need_scaled_lp(search, false, &scaled_lp));
    double seconds = FILTER_SECONDS + FILTER_SHARE * search->runner->first_seconds;
    filter self = {.search = search, .deadline = lps_seconds_now() + seconds};
    if (!LPS_TAKE(&search->arena, self.kept, model->rows))
        return LPS_NO_MEMORY(search->runner->context);
    for (int64_t i = 0; i < model->rows; i++)
        if (isfinite(model->row_lower[i]) || isfinite(model->row_upper[i]))
            self.kept[self.count++] = i;

    /* A filter that was cut short has found nothing, unless some rows have gone. */
    int64_t before = self.count;
    bool is_done = false;
    LPS_TRY(delete_rows(&self, &is_done));
    if (!is_done && self.count == before) return LPSCALE_OK;
    return note_conflict(&self);
}
