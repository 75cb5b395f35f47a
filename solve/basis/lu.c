/* Gaussian elimination. A step with the pivot a_pq gives
 *
 *     a column of L:    l_i = a_iq / a_pq
 *     a row of U:       u_j = a_pj
 *
 * and leaves a_ij - l_i u_j in the other active rows i and columns j.
 *
 * The singletons come first, since they leave all that is active as it is. lu_pivot.c chooses each
 * pivot after those. The columns of later tiers are updated all along, but get no pivot before
 * their turn. Rows that are without a pivot at the end get their own columns of -I. */
#include "lu_active.h"
#include "solve/arena.h"

#include <float.h>

/* What is charged to the budget. */
#define LOAD_WORK 6.0   /* for each entry and each row, at the start */
#define STEP_WORK 20.0  /* for a step that is no singleton's */
#define COLUMN_WORK 4.0 /* for each column that such a step updates, besides its entries */

/* Records a step and its column of L, and takes the pivot's row and column out of the active
 * submatrix. It leaves room for the row of U, which the caller adds. False when memory is out. */
static bool begin_step(lps_elimination *self, lps_pivot pivot)
{
    lps_lu *lu = self->lu;
    const lps_active_column *column = &self->column[pivot.column];
    if (!lps_reserve_entries(&lu->l, column->count)) return false;
    if (!lps_reserve_entries(&lu->u, self->row[pivot.row].count)) return false;
    lu->step[self->steps++] = (lps_lu_step){.row = pivot.row,
                                            .variable = column->variable,
                                            .pivot = pivot.value,
                                            .l_start = lu->l.count,
                                            .u_start = lu->u.count};
    self->row[pivot.row].is_done = true;
    lps_leave_bucket(self->row_buckets, pivot.row);

    /* l_i = a_iq / a_pq */
    EACH_ENTRY (e, column->list)
        if (!self->row[e->index].is_done)
            lps_add_lu_entry(&lu->l, e->index, e->value / pivot.value);
    lps_retire_column(self, pivot.column);
    return true;
}

/* ---- Singletons ------------------------------------------------------------------------------ */

/* The one active entry of a column. */
static lps_pivot column_singleton(const lps_elimination *self, int32_t j)
{
    const lps_lu_entry *e = self->column[j].list.entry;
    while (self->row[e->index].is_done) e++;
    return (lps_pivot){.row = e->index, .column = j, .value = e->value};
}

/* The one active entry of a row. */
static lps_pivot row_singleton(const lps_elimination *self, int32_t i)
{
    const lps_lu_entry *e = self->row[i].list.entry;
    while (self->column[e->index].is_done) e++;
    return (lps_pivot){.row = i, .column = e->index, .value = e->value};
}

/* Either the column of L or the row of U is empty, so there is nothing to subtract. */
static bool eliminate_singleton(lps_elimination *self, lps_pivot pivot)
{
    if (!begin_step(self, pivot)) return false;
    EACH_ENTRY (e, self->row[pivot.row].list) {
        lps_active_column *other = &self->column[e->index];
        if (other->is_done) continue;
        lps_add_lu_entry(&self->lu->u, other->variable, e->value);
        other->count--;
        lps_rebucket_column(self, e->index);
    }
    return true;
}

/* This reads values from the rows' lists, and so must come before any other step. */
static bool eliminate_singletons(lps_elimination *self)
{
    for (;;) {
        int32_t j = lps_first_in_bucket(self->column_buckets, 1);
        if (j < 0) break;
        if (!eliminate_singleton(self, column_singleton(self, j))) return false;
    }
    for (;;) {
        int32_t i = lps_first_in_bucket(self->row_buckets, 1);
        if (i < 0) break;
        lps_pivot pivot = row_singleton(self, i);
        if (self->column[pivot.column].tier != self->tier) {
            lps_leave_bucket(self->row_buckets, i); /* its column must wait for a later tier */
            continue;
        }
        if (!eliminate_singleton(self, pivot)) return false;
    }
    return true;
}

/* ---- Any other step -------------------------------------------------------------------------- */

/* Drops the rows that are done from a column, and returns the value that it had in the pivot's. */
static double take_from_column(lps_elimination *self, lps_active_column *column, int32_t pivot_row)
{
    double taken = 0;
    lps_lu_entry *kept = column->list.entry;
    EACH_ENTRY (e, column->list) {
        if (e->index == pivot_row) taken = e->value;
        if (!self->row[e->index].is_done) *kept++ = *e;
    }
    column->count--;
    column->list.length = column->count;
    return taken;
}

/* a_ij -= l_i u for column j, where l is the newest column of L. False when memory is out. */
static bool update_column(lps_elimination *self, int32_t j, double u, const lps_lu_entry *l,
                          int64_t l_count)
{
    /* The entries that the column has. A difference within the rounding of its term counts as 0. */
    lps_active_column *column = &self->column[j];
    int64_t fill_in = l_count;
    EACH_ENTRY (e, column->list) {
        lps_active_row *row = &self->row[e->index];
        if (row->place_in_l == 0) continue;
        double term = l[row->place_in_l - 1].value * u;
        double difference = e->value - term;
        e->value = fabs(difference) > DBL_EPSILON / 2 * fabs(term) ? difference : 0;
        row->is_updated = true;
        fill_in--;
    }

    /* The fill-in, where l has an entry and the column had none. */
    if (!lps_grow_list(&column->list, fill_in)) return false;
    for (int64_t k = 0; k < l_count; k++) {
        lps_active_row *row = &self->row[l[k].index];
        if (!row->is_updated) {
            if (!lps_grow_list(&row->list, 1)) return false;
            lps_add_to_list(&column->list, l[k].index, -l[k].value * u);
            lps_add_to_list(&row->list, j, 0);
            row->count++;
        }
        row->is_updated = false;
    }
    column->count = column->list.length;
    return true;
}

static bool eliminate(lps_elimination *self, lps_pivot pivot)
{
    lps_lu *lu = self->lu;
    int64_t l_start = lu->l.count;
    if (!begin_step(self, pivot)) return false;
    const lps_lu_entry *l = lu->l.entry + l_start;
    int64_t l_count = lu->l.count - l_start;

    /* Each row of l notes its place there. The largest term that column j loses is |u_j| largest_l.
     * What has cancelled in the pivot's column counts too, since its error is passed on with l. */
    double largest_l = self->column[pivot.column].largest_subtracted / fabs(pivot.value);
    for (int64_t k = 0; k < l_count; k++) {
        self->row[l[k].index].place_in_l = (int32_t)k + 1;
        largest_l = fmax(largest_l, lps_scaled_size(self, l[k]));
    }

    /* Each column that crosses the pivot's row gives its u_j to U, and is updated. */
    double work = STEP_WORK;
    EACH_ENTRY (e, self->row[pivot.row].list) {
        int32_t j = e->index;
        lps_active_column *column = &self->column[j];
        if (column->is_done) continue;
        double u = take_from_column(self, column, pivot.row);
        work += COLUMN_WORK + (double)(column->count + l_count);
        if (u != 0) {
            lps_add_lu_entry(&lu->u, column->variable, u);
            column->largest_subtracted = fmax(column->largest_subtracted, fabs(u) * largest_l);
            if (!update_column(self, j, u, l, l_count)) return false;
        }
        lps_rebucket_column(self, j);
    }

    /* The fill-in has changed the counts of the rows of l. */
    for (int64_t k = 0; k < l_count; k++) {
        self->row[l[k].index].place_in_l = 0;
        lps_rebucket_row(self, l[k].index);
    }
    lps_free_list(&self->row[pivot.row].list);
    return lps_spend(self->budget, work);
}

/* Goes on until each column of the tier has a pivot or is found dependent. */
static bool eliminate_tier(lps_elimination *self, int32_t tier)
{
    self->tier = tier;
    for (int32_t j = 0; j < self->columns; j++) {
        if (self->column[j].tier != tier) continue;
        self->open_columns++;
        lps_rebucket_column(self, j);
    }
    if (tier == LPS_FIRST_TIER) {
        if (!eliminate_singletons(self)) return false;
    }
    while (self->open_columns > 0) {
        lps_pivot pivot = lps_find_pivot(self);
        if (pivot.row < 0) continue; /* a dependent column has gone instead */
        if (!eliminate(self, pivot)) return false;
    }
    return true;
}

/* ---- The start ------------------------------------------------------------------------------- */

typedef struct {
    int32_t count;
    int64_t entries;
    int32_t last_tier;
} candidates;

static candidates count_candidates(const lps_standard_form *form, const uint8_t *tier)
{
    candidates found = {0};
    for (int64_t variable = 0; variable < form->lp->rows + form->lp->columns; variable++) {
        if (tier[variable] == LPS_NO_CANDIDATE) continue;
        found.count++;
        found.entries += lps_column_of(form, variable).count;
        if (tier[variable] > found.last_tier) found.last_tier = tier[variable];
    }
    return found;
}

/* Running out of memory shows in the arena. */
static lps_buckets empty_buckets(lps_arena *arena, int64_t items, int64_t largest_count)
{
    lps_buckets buckets = {.items = (int32_t)items};
    int64_t links = items + largest_count + 1;
    if (!LPS_TAKE(arena, buckets.link, links)) return buckets;
    for (int32_t k = 0; k < links; k++) buckets.link[k] = (lps_link){.before = k, .after = k};
    return buckets;
}

static bool make_room(lps_elimination *self, lps_arena *arena, candidates given)
{
    lps_lu *lu = self->lu;
    self->columns = given.count;
    int64_t largest_count = lu->rows > self->columns ? lu->rows : self->columns;
    self->column_buckets = empty_buckets(arena, self->columns, largest_count);
    self->row_buckets = empty_buckets(arena, lu->rows, largest_count);
    if (!LPS_TAKE(arena, self->column, self->columns)) return false;
    if (!LPS_TAKE(arena, self->row, lu->rows)) return false;
    if (arena->is_exhausted) return false;

    /* L and U get at least one entry, so that neither is NULL. */
    if (!lps_resize(&lu->step, lu->rows + 1, sizeof *lu->step)) return false;
    if (!lps_reserve_entries(&lu->l, 1)) return false;
    return lps_reserve_entries(&lu->u, given.entries + 1);
}

/* Makes the candidates the active submatrix. */
static bool load_candidates(lps_elimination *self, lps_arena *arena, const uint8_t *tier,
                            int64_t entries)
{
    const lpscale_model *lp = self->form->lp;
    lps_lu_entries pool = {0};
    if (!LPS_TAKE(arena, pool.entry, 2 * entries)) return false;

    /* By columns, which also counts the entries of each row. */
    lps_active_column *column = self->column;
    for (int32_t variable = 0; variable < lp->rows + lp->columns; variable++) {
        if (tier[variable] == LPS_NO_CANDIDATE) continue;
        lps_column given = lps_column_of(self->form, variable);
        *column = (lps_active_column){.list = lps_list_in(&pool, (int32_t)given.count),
                                      .count = (int32_t)given.count,
                                      .variable = variable,
                                      .tier = tier[variable]};
        for (int64_t k = 0; k < given.count; k++) {
            lps_add_to_list(&column->list, given.row[k], given.value[k]);
            self->row[given.row[k]].count++;
        }
        column++;
    }

    /* By rows. */
    for (int32_t i = 0; i < lp->rows; i++)
        self->row[i].list = lps_list_in(&pool, self->row[i].count);
    for (int32_t j = 0; j < self->columns; j++)
        EACH_ENTRY (e, self->column[j].list)
            lps_add_to_list(&self->row[e->index].list, j, e->value);
    for (int32_t i = 0; i < lp->rows; i++) lps_rebucket_row(self, i);
    return lps_spend(self->budget, LOAD_WORK * (double)(entries + lp->rows));
}

/* ---- The end --------------------------------------------------------------------------------- */

/* A row without a pivot takes its own column of -I, whose step adds nothing to L or U. */
static void complete_basis(lps_elimination *self)
{
    lps_lu *lu = self->lu;
    for (int32_t i = 0; i < lu->rows; i++) {
        if (self->row[i].is_done) continue;
        lu->step[self->steps++] = (lps_lu_step){
            .row = i, .variable = i, .pivot = -1, .l_start = lu->l.count, .u_start = lu->u.count};
    }
    lu->step[lu->rows] = (lps_lu_step){.l_start = lu->l.count, .u_start = lu->u.count};
}

/* The rows of U have entries for all candidates. Only those stay whose column has got a pivot. */
static void prune_u(lps_lu *lu, const bool *has_pivot)
{
    int64_t kept = 0;
    for (int64_t t = 0; t < lu->rows; t++) {
        int64_t start = lu->step[t].u_start;
        lu->step[t].u_start = kept;
        for (int64_t k = start; k < lu->step[t + 1].u_start; k++)
            if (has_pivot[lu->u.entry[k].index]) lu->u.entry[kept++] = lu->u.entry[k];
    }
    lu->step[lu->rows].u_start = kept;
    lu->u.count = kept;
}

static void free_lists(lps_elimination *self)
{
    if (!self->column || !self->row) return;
    for (int32_t j = 0; j < self->columns; j++) lps_free_list(&self->column[j].list);
    for (int32_t i = 0; i < self->lu->rows; i++) lps_free_list(&self->row[i].list);
}

/* ---- All together ---------------------------------------------------------------------------- */

static bool factorise(lps_elimination *self, lps_arena *arena, const uint8_t *tier)
{
    lps_lu *lu = self->lu;
    int64_t variables = lu->rows + self->form->lp->columns;
    if (variables >= INT32_MAX / 2) return false; /* the buckets number up to twice as many links */
    candidates given = count_candidates(self->form, tier);
    if (!make_room(self, arena, given)) return false;
    if (!load_candidates(self, arena, tier, given.entries)) return false;

    for (int32_t turn = LPS_FIRST_TIER; turn <= given.last_tier; turn++) {
        if (self->steps == lu->rows) break;
        if (!eliminate_tier(self, turn)) return false;
    }

    bool *has_pivot; /* by variable */
    if (!LPS_TAKE(arena, has_pivot, variables)) return false;
    for (int32_t t = 0; t < self->steps; t++) has_pivot[lu->step[t].variable] = true;
    complete_basis(self);
    prune_u(lu, has_pivot);
    return true;
}

bool lps_factorise(lps_lu *lu, const lps_standard_form *form, const uint8_t *tier, double cancelled,
                   lps_budget *budget)
{
    lu->rows = form->lp->rows;
    lu->l.count = 0;
    lu->u.count = 0;
    lps_arena arena = {0};
    lps_elimination self = {.lu = lu, .form = form, .budget = budget, .cancelled = cancelled};
    bool is_factorised = factorise(&self, &arena, tier);
    free_lists(&self);
    lps_free_arena(&arena);
    if (!is_factorised) return lps_give_up(budget);
    return true;
}

void lps_free_lu(lps_lu *lu)
{
    free(lu->step);
    free(lu->l.entry);
    free(lu->u.entry);
}
