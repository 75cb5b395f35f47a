/* The choice of a pivot, by Markowitz's rule with threshold pivoting.
 *
 * A pivot in a row of r entries and a column of c can fill in (r - 1)(c - 1) new ones. That is its
 * Markowitz cost, and the least is sought. For stability, only an entry counts that is not far
 * below the largest of its column. */
#include "lu_active.h"

#define PIVOT_THRESHOLD 0.1 /* of the largest entry in its column */
enum { MOST_SEARCHED_COLUMNS = 4 };

typedef struct {
    lps_pivot best;
    double least_cost;
    int searched_columns;
} pivot_search;

static double largest_active_entry(const lps_elimination *self, const lps_active_column *column)
{
    double largest = 0;
    EACH_ENTRY (e, column->list) {
        if (self->row[e->index].is_done) continue;
        double size = lps_scaled_size(self, *e);
        if (size > largest) largest = size;
    }
    return largest;
}

/* Looks for a better pivot in a column. Returns whether the search is to go on. */
static bool search_column(lps_elimination *self, int32_t j, pivot_search *search)
{
    const lps_active_column *column = &self->column[j];
    self->budget->work -= column->list.length; /* the next lps_spend notices if it is used up */

    /* A column of which cancellation has left next to nothing depends on those that were taken.
     * Retiring it changes the buckets, and so ends the search. */
    double largest = largest_active_entry(self, column);
    bool is_independent = largest > self->cancelled * column->largest_subtracted;
    if (!is_independent) {
        lps_retire_column(self, j);
        return false;
    }

    EACH_ENTRY (e, column->list) {
        const lps_active_row *row = &self->row[e->index];
        double cost = (double)(row->count - 1) * (column->count - 1);
        if (cost >= search->least_cost || row->is_done) continue;
        if (lps_scaled_size(self, *e) >= PIVOT_THRESHOLD * largest) {
            search->best = (lps_pivot){.row = e->index, .column = j, .value = e->value};
            search->least_cost = cost;
        }
    }
    search->searched_columns++;
    return search->searched_columns < MOST_SEARCHED_COLUMNS;
}

/* Searches the columns with this count of entries, and then those that cross the first row with
 * this count. Returns whether the search is to go on. */
static bool search_count(lps_elimination *self, int32_t count, pivot_search *search)
{
    lps_buckets columns = self->column_buckets;
    for (int32_t j = lps_first_in_bucket(columns, count); j >= 0;
         j = lps_next_in_bucket(columns, j))
        if (!search_column(self, j, search)) return false;

    if (count == 0) return true; /* an empty row crosses no column */
    int32_t i = lps_first_in_bucket(self->row_buckets, count);
    if (i < 0) return true;
    EACH_ENTRY (e, self->row[i].list) {
        const lps_active_column *column = &self->column[e->index];
        if (column->is_done || column->tier != self->tier) continue;
        if (!search_column(self, e->index, search)) return false;
    }
    return true;
}

lps_pivot lps_find_pivot(lps_elimination *self)
{
    /* The counts rise from 0, where the empty columns are retired. Among rows and columns with at
     * least `count` entries, no pivot costs less than (count - 1)^2. */
    pivot_search search = {.best.row = -1, .least_cost = INFINITY};
    for (int32_t count = 0; search.least_cost > (count - 1.0) * (count - 1.0); count++)
        if (!search_count(self, count, &search)) break;
    return search.best;
}
