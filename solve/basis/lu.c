/* Gaussian elimination: first the singletons, which need no arithmetic, and then Markowitz's rule
 * with threshold pivoting. */
#include "lu_lists.h"
#include "solve/arena.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#define PIVOT_THRESHOLD 0.1 /* of the largest entry in its column */
enum { SEARCHED_COLUMNS = 4 };

/* Entries that were eliminated stay in the lists for a while, so each list has a count besides. */
typedef struct {
    lps_list list;
    int32_t count, variable;
    double subtracted; /* the largest term that an elimination took from it */
    uint8_t tier;
    bool is_done;
} active_column;

typedef struct {
    lps_list list; /* its columns; the values are those before any elimination */
    int32_t count;
    int32_t place; /* in the column of L that is being made, from 1; otherwise 0 */
    bool is_done, is_updated;
} active_row;

typedef struct {
    lps_lu *lu;
    const lps_standard_form *form;
    lps_budget *budget;
    double cancelled;
    active_column *column;
    active_row *row;
    int32_t columns, steps, tier, open_columns; /* the last are those of the tier */
    lps_buckets column_buckets, row_buckets;
} elimination;

#define EACH_ENTRY(e, list) \
    for (lps_lu_entry *e = (list).entry; e != (list).entry + (list).length; e++)

static void append(lps_list *list, int32_t index, double value)
{
    list->entry[list->length++] = (lps_lu_entry){index, value};
}

static bool load_candidates(elimination *self, lps_arena *arena, const uint8_t *tier,
                            int64_t entries)
{
    const lpscale_model *lp = self->form->lp;
    lps_lu_entries pool = {0};
    if (!LPS_TAKE(arena, pool.entry, 2 * entries)) return false;
    for (int32_t variable = 0, j = 0; variable < lp->rows + lp->columns; variable++) {
        if (tier[variable] == LPS_NO_CANDIDATE) continue;
        lps_column given = lps_column_of(self->form, variable);
        active_column *column = &self->column[j++];
        *column = (active_column){lps_list_in(&pool, (int32_t)given.count), (int32_t)given.count,
                                  variable, .tier = tier[variable]};
        for (int64_t k = 0; k < given.count; k++) {
            append(&column->list, given.row[k], given.value[k]);
            self->row[given.row[k]].count++;
        }
    }
    for (int32_t i = 0; i < lp->rows; i++)
        self->row[i].list = lps_list_in(&pool, self->row[i].count);
    for (int32_t j = 0; j < self->columns; j++)
        EACH_ENTRY (e, self->column[j].list) append(&self->row[e->index].list, j, e->value);
    return lps_spend(self->budget, 6.0 * (double)(entries + lp->rows));
}

static void file_column(elimination *self, int32_t j)
{
    if (self->column[j].tier == self->tier)
        lps_move_to_bucket(self->column_buckets, j, self->column[j].count);
}

static void file_row(elimination *self, int32_t i)
{
    lps_move_to_bucket(self->row_buckets, i, self->row[i].count);
}

static void retire_column(elimination *self, int32_t j)
{
    self->column[j].is_done = true;
    self->open_columns--;
    lps_leave_bucket(self->column_buckets, j);
    EACH_ENTRY (e, self->column[j].list) {
        if (self->row[e->index].is_done) continue;
        self->row[e->index].count--;
        file_row(self, e->index);
    }
    lps_free_list(&self->column[j].list);
}

/* Records the step and its column of L. The caller then adds its row of U. */
static bool begin_step(elimination *self, int32_t i, int32_t j, double pivot)
{
    lps_lu *lu = self->lu;
    if (!lps_reserve_entries(&lu->l, self->column[j].count) ||
        !lps_reserve_entries(&lu->u, self->row[i].count))
        return false;
    lu->step[self->steps++] =
        (lps_lu_step){i, self->column[j].variable, pivot, lu->l.count, lu->u.count};
    self->row[i].is_done = true;
    lps_leave_bucket(self->row_buckets, i);
    EACH_ENTRY (e, self->column[j].list)
        if (!self->row[e->index].is_done)
            lu->l.entry[lu->l.count++] = (lps_lu_entry){e->index, e->value / pivot};
    retire_column(self, j);
    return true;
}

/* The one entry of a singleton that is still active. */
static lps_lu_entry last_in_column(const elimination *self, int32_t j)
{
    const lps_lu_entry *e = self->column[j].list.entry;
    while (self->row[e->index].is_done) e++;
    return *e;
}

static lps_lu_entry last_in_row(const elimination *self, int32_t i)
{
    const lps_lu_entry *e = self->row[i].list.entry;
    while (self->column[e->index].is_done) e++;
    return *e;
}

static bool eliminate_singleton(elimination *self, int32_t i, int32_t j, double pivot)
{
    if (!begin_step(self, i, j, pivot)) return false;
    EACH_ENTRY (e, self->row[i].list) {
        active_column *other = &self->column[e->index];
        if (other->is_done) continue;
        self->lu->u.entry[self->lu->u.count++] = (lps_lu_entry){other->variable, e->value};
        other->count--;
        file_column(self, e->index);
    }
    return true;
}

static int32_t first_in_bucket(lps_buckets buckets, int32_t count)
{
    int32_t item = buckets.link[buckets.items + count].after;
    return item < buckets.items ? item : -1;
}

static bool eliminate_singletons(elimination *self)
{
    for (int32_t j; (j = first_in_bucket(self->column_buckets, 1)) >= 0;) {
        lps_lu_entry e = last_in_column(self, j);
        if (!eliminate_singleton(self, e.index, j, e.value)) return false;
    }
    for (int32_t i; (i = first_in_bucket(self->row_buckets, 1)) >= 0;) {
        lps_lu_entry e = last_in_row(self, i);
        if (self->column[e.index].tier != self->tier)
            lps_leave_bucket(self->row_buckets, i);
        else if (!eliminate_singleton(self, i, e.index, e.value))
            return false;
    }
    return true;
}

typedef struct {
    int32_t row, column;
    double value, fill;
    int searched;
} pivot_search;

static double scaled(const elimination *self, lps_lu_entry e)
{
    return fabs(e.value) / self->form->unit[e.index];
}

/* Looks for a better pivot in a column. False if the column is dependent, and was retired. */
static bool search_column(elimination *self, int32_t j, pivot_search *best)
{
    const active_column *column = &self->column[j];
    double largest = 0;
    self->budget->work -= column->list.length;
    EACH_ENTRY (e, column->list)
        if (!self->row[e->index].is_done && scaled(self, *e) > largest) largest = scaled(self, *e);
    if (!(largest > self->cancelled * column->subtracted)) {
        retire_column(self, j);
        return false;
    }
    EACH_ENTRY (e, column->list) {
        double fill = (double)(self->row[e->index].count - 1) * (column->count - 1);
        if (fill < best->fill && !self->row[e->index].is_done &&
            scaled(self, *e) >= PIVOT_THRESHOLD * largest)
            *best = (pivot_search){e->index, j, e->value, fill, best->searched};
    }
    best->searched++;
    return true;
}

/* Among the shortest columns, and those in the shortest rows. Stops early at a dependent one. */
static pivot_search find_pivot(elimination *self)
{
    pivot_search best = {.row = -1, .fill = INFINITY};
    lps_buckets columns = self->column_buckets, rows = self->row_buckets;
    for (int32_t count = 0; best.fill > (count - 1.0) * (count - 1.0); count++) {
        for (int32_t j = first_in_bucket(columns, count); j >= 0 && j < columns.items;
             j = columns.link[j].after)
            if (!search_column(self, j, &best) || best.searched >= SEARCHED_COLUMNS) return best;
        int32_t i = count ? first_in_bucket(rows, count) : -1;
        if (i < 0) continue;
        EACH_ENTRY (e, self->row[i].list) {
            const active_column *column = &self->column[e->index];
            if (column->is_done || column->tier != self->tier) continue;
            if (!search_column(self, e->index, &best) || best.searched >= SEARCHED_COLUMNS)
                return best;
        }
    }
    return best;
}

/* Drops the eliminated rows from a column, and returns what it had in the pivot's. */
static double take_from_column(elimination *self, active_column *column, int32_t pivot_row)
{
    double taken = 0;
    lps_lu_entry *kept = column->list.entry;
    EACH_ENTRY (e, column->list) {
        if (e->index == pivot_row) taken = e->value;
        if (!self->row[e->index].is_done) *kept++ = *e;
    }
    column->list.length = --column->count;
    return taken;
}

/* Subtracts `factor` times the newest column of L from column j. */
static bool update_column(elimination *self, int32_t j, double factor, const lps_lu_entry *l,
                          int64_t l_count)
{
    active_column *column = &self->column[j];
    int64_t fill = l_count;
    EACH_ENTRY (e, column->list) {
        active_row *row = &self->row[e->index];
        if (!row->place) continue;
        double term = l[row->place - 1].value * factor, rest = e->value - term;
        e->value = fabs(rest) > DBL_EPSILON / 2 * fabs(term) ? rest : 0;
        row->is_updated = true;
        fill--;
    }
    if (!lps_grow_list(&column->list, fill)) return false;
    for (int64_t k = 0; k < l_count; k++) {
        active_row *row = &self->row[l[k].index];
        if (!row->is_updated) {
            if (!lps_grow_list(&row->list, 1)) return false;
            append(&column->list, l[k].index, -l[k].value * factor);
            append(&row->list, j, 0);
            row->count++;
        }
        row->is_updated = false;
    }
    column->count = column->list.length;
    return true;
}

static bool eliminate(elimination *self, pivot_search pivot)
{
    lps_lu *lu = self->lu;
    int64_t l_start = lu->l.count;
    if (!begin_step(self, pivot.row, pivot.column, pivot.value)) return false;
    const lps_lu_entry *l = lu->l.entry + l_start;
    int64_t l_count = lu->l.count - l_start;
    /* What cancelled in the pivot's column is passed on with it. */
    double largest = self->column[pivot.column].subtracted / fabs(pivot.value), work = 20;
    for (int64_t k = 0; k < l_count; k++) {
        self->row[l[k].index].place = (int32_t)k + 1;
        largest = fmax(largest, scaled(self, l[k]));
    }
    EACH_ENTRY (e, self->row[pivot.row].list) {
        int32_t j = e->index;
        active_column *column = &self->column[j];
        if (column->is_done) continue;
        double factor = take_from_column(self, column, pivot.row);
        work += 4.0 + (double)(column->count + l_count);
        if (factor != 0) {
            lu->u.entry[lu->u.count++] = (lps_lu_entry){column->variable, factor};
            column->subtracted = fmax(column->subtracted, fabs(factor) * largest);
            if (!update_column(self, j, factor, l, l_count)) return false;
        }
        file_column(self, j);
    }
    for (int64_t k = 0; k < l_count; k++) {
        self->row[l[k].index].place = 0;
        file_row(self, l[k].index);
    }
    lps_free_list(&self->row[pivot.row].list);
    return lps_spend(self->budget, work);
}

static bool eliminate_tier(elimination *self)
{
    for (int32_t j = 0; j < self->columns; j++) {
        self->open_columns += self->column[j].tier == self->tier;
        file_column(self, j);
    }
    if (self->tier == 1 && !eliminate_singletons(self)) return false;
    while (self->open_columns > 0) {
        pivot_search pivot = find_pivot(self);
        if (pivot.row >= 0 && !eliminate(self, pivot)) return false;
    }
    return true;
}

/* Completes the basis, and takes the columns that were not chosen out of U. */
static bool finish(elimination *self, lps_arena *arena)
{
    lps_lu *lu = self->lu;
    bool *is_basic;
    if (!LPS_TAKE(arena, is_basic, lu->rows + self->form->lp->columns)) return false;
    for (int32_t t = 0; t < self->steps; t++) is_basic[lu->step[t].variable] = true;
    for (int32_t i = 0; i < lu->rows; i++)
        if (!self->row[i].is_done)
            lu->step[self->steps++] = (lps_lu_step){i, i, -1, lu->l.count, lu->u.count};
    lu->step[lu->rows] = (lps_lu_step){.l_start = lu->l.count, .u_start = lu->u.count};
    int64_t kept = 0;
    for (int64_t t = 0, k = 0; t < lu->rows; t++) {
        lu->step[t].u_start = kept;
        for (; k < lu->step[t + 1].u_start; k++)
            if (is_basic[lu->u.entry[k].index]) lu->u.entry[kept++] = lu->u.entry[k];
    }
    lu->step[lu->rows].u_start = lu->u.count = kept;
    return true;
}

static lps_buckets empty_buckets(lps_arena *arena, int64_t items, int64_t largest_count)
{
    lps_buckets buckets = {.items = (int32_t)items};
    if (LPS_TAKE(arena, buckets.link, items + largest_count + 1))
        for (int32_t k = 0; k <= items + largest_count; k++)
            buckets.link[k] = (struct lps_link){k, k};
    return buckets;
}

static bool factorise(elimination *self, lps_arena *arena, const uint8_t *tier)
{
    lps_lu *lu = self->lu;
    int last_tier = 0;
    int64_t entries = 0;
    for (int64_t variable = 0; variable < lu->rows + self->form->lp->columns; variable++) {
        self->columns += tier[variable] != LPS_NO_CANDIDATE;
        if (tier[variable] != LPS_NO_CANDIDATE)
            entries += lps_column_of(self->form, variable).count;
        if (tier[variable] > last_tier) last_tier = tier[variable];
    }
    int64_t longest = lu->rows > self->columns ? lu->rows : self->columns;
    self->column_buckets = empty_buckets(arena, self->columns, longest);
    self->row_buckets = empty_buckets(arena, lu->rows, longest);
    if (!LPS_TAKE(arena, self->column, self->columns) || !LPS_TAKE(arena, self->row, lu->rows) ||
        arena->is_exhausted || !lps_resize(&lu->step, lu->rows + 1, sizeof *lu->step))
        return false;
    if (!lps_reserve_entries(&lu->l, 1) || !lps_reserve_entries(&lu->u, entries + 1) ||
        !load_candidates(self, arena, tier, entries))
        return false;

    for (int32_t i = 0; i < lu->rows; i++) file_row(self, i);
    for (self->tier = 1; self->tier <= last_tier && self->steps < lu->rows; self->tier++)
        if (!eliminate_tier(self)) return false;
    return finish(self, arena);
}

bool lps_factorise(lps_lu *lu, const lps_standard_form *form, const uint8_t *tier, double cancelled,
                   lps_budget *budget)
{
    lu->rows = form->lp->rows;
    lu->l.count = lu->u.count = 0;
    lps_arena arena = {0};
    elimination self = {lu, form, budget, cancelled};
    bool is_done = lu->rows + form->lp->columns < INT32_MAX / 2 && factorise(&self, &arena, tier);
    for (int32_t j = 0; self.column && j < self.columns; j++) lps_free_list(&self.column[j].list);
    for (int32_t i = 0; self.row && i < lu->rows; i++) lps_free_list(&self.row[i].list);
    lps_free_arena(&arena);
    return is_done || lps_give_up(budget);
}

void lps_free_lu(lps_lu *lu)
{
    free(lu->step);
    free(lu->l.entry);
    free(lu->u.entry);
}
