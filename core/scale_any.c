/* Scaling by way of a copy, for other forms of a matrix and for groups of rows. In the copy, the
 * entries of a group all lie in its first row, so that any method on any backend gives them one
 * factor. */
#include "groups.h"
#include "memory.h"
#include "structs.h"

#include <stdlib.h>

/* The nonzeros of a matrix as CSC. */
typedef struct {
    int64_t *offsets;
    int32_t *indices;
    double *values;
} csc_arrays;

typedef struct {
    lpscale_any_matrix given;
    lpscale_options options;
    int32_t *leaders; /* the first row of each row's group */
    uint8_t *fixed;   /* by leader: whether any row of its group is fixed */
    csc_arrays copy;
} job;

static void free_arrays(const csc_arrays *arrays)
{
    free(arrays->offsets);
    free(arrays->indices);
    free(arrays->values);
}

static lpscale_matrix matrix_of(const csc_arrays *arrays, const lpscale_any_matrix *shape)
{
    lpscale_matrix a =
        lpscale_sparse(LPSCALE_CSC, shape->rows, shape->columns, arrays->offsets, sizeof(int64_t),
                       arrays->indices, sizeof(int32_t), arrays->values);
    a.symmetric = shape->symmetric;
    return a;
}

/* Moves an entry to the leader of its row, unless `leaders` is NULL. In a symmetric matrix the
 * columns are grouped too, and the entry goes to the lower triangle. */
static lps_entry moved_to_leader(const lpscale_any_matrix *a, const int32_t *leaders, lps_entry e)
{
    if (!leaders) return e;
    e.row = leaders[e.row];
    if (!a->symmetric) return e;
    int64_t row = e.row;
    int64_t column = leaders[e.column];
    e.row = row > column ? row : column;
    e.column = row > column ? column : row;
    return e;
}

/* A counting sort of the nonzeros by columns; see lps_sum_up_counts. False if memory is out. */
static bool copy_entries(const lpscale_any_matrix *a, const int32_t *leaders, csc_arrays *copy)
{
    int64_t *offsets = lps_allocate_zeros(a->columns + 2, sizeof *offsets);
    if (!offsets) return false;
    copy->offsets = offsets;
    for (lps_entry e = {.k = -1}; lps_next_any_entry(a, &e);)
        if (e.value != 0) offsets[moved_to_leader(a, leaders, e).column + 2]++;
    int64_t nonzeros = lps_sum_up_counts(offsets, a->columns);

    copy->indices = lps_allocate(nonzeros, sizeof *copy->indices);
    copy->values = lps_allocate(nonzeros, sizeof *copy->values);
    if (!copy->indices || !copy->values) return false;
    for (lps_entry e = {.k = -1}; lps_next_any_entry(a, &e);) {
        if (e.value == 0) continue;
        lps_entry moved = moved_to_leader(a, leaders, e);
        int64_t k = offsets[moved.column + 1]++;
        copy->indices[k] = (int32_t)moved.row;
        copy->values[k] = e.value;
    }
    return true;
}

/* Adds each entry to the first at the same place, and leaves a zero, which no method counts. */
static bool add_duplicates(const csc_arrays *copy, int64_t rows, int64_t columns)
{
    /* By row: 1 + the position of its first entry in the latest column that has one; else 0. */
    int64_t *seen_at = lps_allocate_zeros(rows, sizeof *seen_at);
    if (!seen_at) return false;
    for (int64_t j = 0; j < columns; j++)
        for (int64_t k = copy->offsets[j]; k < copy->offsets[j + 1]; k++) {
            int32_t row = copy->indices[k];
            int64_t first = seen_at[row] - 1;
            bool is_duplicate = first >= copy->offsets[j];
            if (is_duplicate) {
                copy->values[first] += copy->values[k];
                copy->values[k] = 0;
            } else {
                seen_at[row] = k + 1;
            }
        }
    free(seen_at);
    return true;
}

/* False if memory is out. */
static bool make_copy(job *self)
{
    const lpscale_any_matrix *a = &self->given;
    if (a->form != LPSCALE_FORM_TRIPLETS) return copy_entries(a, self->leaders, &self->copy);
    if (!copy_entries(a, NULL, &self->copy)) return false;
    if (!add_duplicates(&self->copy, a->rows, a->columns)) return false;
    if (!self->options.row_groups) return true;

    /* Entries that meet only through grouping must not be added, so that takes a second copy. */
    const csc_arrays added = self->copy;
    lpscale_matrix by_columns = matrix_of(&added, a);
    lpscale_any_matrix source = lps_any_matrix_of(&by_columns);
    self->copy = (csc_arrays){0};
    bool is_made = copy_entries(&source, self->leaders, &self->copy);
    free_arrays(&added);
    return is_made;
}

static lpscale_status find_factors(lpscale_context *context, job *self, const char *method,
                                   double *r, double *s, lpscale_report *report)
{
    int64_t rows = self->given.rows;
    self->leaders = lps_allocate(2 * rows, sizeof *self->leaders);
    self->fixed = lps_allocate_zeros(rows, 1);
    if (!self->leaders || !self->fixed) return LPS_NO_MEMORY(context);
    LPS_TRY(lps_find_leaders(context, &self->given, &self->options, self->leaders, self->fixed));
    if (!make_copy(self)) return LPS_NO_MEMORY(context);

    lpscale_matrix copy = matrix_of(&self->copy, &self->given);
    lpscale_options options = self->options;
    options.row_groups = NULL;
    if (options.fixed_rows || options.fixed_columns) options.fixed_rows = self->fixed;
    LPS_TRY(lpscale_scale(context, &copy, method, &options, r, s, NULL, report));

    /* Each row gets the factor of its leader. */
    for (int64_t row = 0; row < rows; row++) r[row] = r[self->leaders[row]];
    if (copy.symmetric && s && s != r && rows > 0) memcpy(s, r, (size_t)rows * sizeof *s);
    return LPSCALE_OK;
}

lpscale_status lpscale_scale_any(lpscale_context *context, const lpscale_any_matrix *a,
                                 const char *method, const lpscale_options *options, double *r,
                                 double *s, void *scaled, lpscale_report *report)
{
    LPS_REQUIRE(context, a, "the matrix");
    job self = {0};
    LPS_TRY(lps_import_any(context, a, &self.given));
    LPS_TRY(lps_import(context, "lpscale_options", options, &self.options, sizeof self.options));

    lpscale_status status = find_factors(context, &self, method, r, s, report);
    free_arrays(&self.copy);
    free(self.leaders);
    free(self.fixed);
    LPS_TRY(status);

    /* The backend has seen only the copy, so the caller's values are scaled here. */
    if (!scaled) return LPSCALE_OK;
    if (self.given.symmetric) s = r;
    LPS_TRY(lps_check_any_range(context, &self.given, r, s));
    lps_apply_factors(&self.given, r, s, scaled);
    return LPSCALE_OK;
}
