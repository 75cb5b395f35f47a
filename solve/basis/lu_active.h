/* The active submatrix of an elimination: the rows and columns that have no pivot yet. lu.c
 * eliminates in it, and lu_pivot.c searches it. Its columns are the candidates, numbered from 0.
 *
 * It is kept twice: by columns with its values, and by rows for its pattern. An entry whose row or
 * column is done may stay in the lists, so each list has a count of its active entries besides. */
#ifndef LPS_LU_ACTIVE_H
#define LPS_LU_ACTIVE_H

#include "lu_lists.h"

#include <math.h>

typedef struct {
    lps_list list; /* indexed by row */
    int32_t count;
    int32_t variable;
    double largest_subtracted; /* of the terms that eliminations have taken from it, scaled */
    uint8_t tier;
    bool is_done; /* it has a pivot, or was found dependent */
} lps_active_column;

typedef struct {
    lps_list list; /* indexed by column; the values are those before any elimination */
    int32_t count;
    int32_t place_in_l; /* of its entry in the newest column of L, from 1; otherwise 0 */
    bool is_done;       /* it has a pivot */
    bool is_updated;    /* the column that is being updated already has an entry here */
} lps_active_row;

typedef struct {
    lps_lu *lu;
    const lps_standard_form *form;
    lps_budget *budget;
    double cancelled; /* as for lps_factorise */
    lps_active_column *column;
    lps_active_row *row;
    int32_t columns;
    int32_t steps;        /* taken so far */
    int32_t tier;         /* from which the pivots are being taken */
    int32_t open_columns; /* of that tier, which are not done */
    lps_buckets column_buckets, row_buckets;
} lps_elimination;

/* The magnitude of a column's entry, once the rows are scaled to be comparable. */
static inline double lps_scaled_size(const lps_elimination *self, lps_lu_entry entry)
{
    return fabs(entry.value) / self->form->unit[entry.index];
}

/* Only the columns of the present tier are in buckets, since no other may have a pivot. */
static inline void lps_rebucket_column(lps_elimination *self, int32_t j)
{
    if (self->column[j].tier == self->tier)
        lps_move_to_bucket(self->column_buckets, j, self->column[j].count);
}

static inline void lps_rebucket_row(lps_elimination *self, int32_t i)
{
    lps_move_to_bucket(self->row_buckets, i, self->row[i].count);
}

/* Takes a column of the present tier out of the active submatrix. */
static inline void lps_retire_column(lps_elimination *self, int32_t j)
{
    self->column[j].is_done = true;
    self->open_columns--;
    lps_leave_bucket(self->column_buckets, j);
    EACH_ENTRY (e, self->column[j].list) {
        if (self->row[e->index].is_done) continue;
        self->row[e->index].count--;
        lps_rebucket_row(self, e->index);
    }
    lps_free_list(&self->column[j].list);
}

typedef struct {
    int32_t row, column;
    double value;
} lps_pivot;

/* The next pivot, in a column of the present tier, which must have an open one. A column that turns
 * out to be dependent is retired, and the row is -1 if no pivot was found before that. */
lps_pivot lps_find_pivot(lps_elimination *self);

#endif
