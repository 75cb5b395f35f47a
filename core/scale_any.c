/* Scaling by way of a copy, for other forms of a matrix and for groups of rows. In the copy, the
 * entries of a group all lie in its first row, so that any method on any backend gives them one
 * factor. */
#include "groups.h"
#include "memory.h"
#include "structs.h"

#include <stdlib.h>

typedef struct {
    lpscale_any_matrix given;
    lpscale_options options;
    int32_t *leaders; /* the first row of each row's group */
    uint8_t *fixed;
    int64_t *offsets; /* of the copy, by columns */
    int32_t *indices;
    double *values;
} copying;

/* In a symmetric matrix the columns are grouped too, and the entry goes to the lower triangle. */
static lps_entry grouped(const copying *self, lps_entry e)
{
    e.row = self->leaders[e.row];
    if (!self->given.symmetric) return e;
    int64_t row = e.row, column = self->leaders[e.column];
    e.row = row > column ? row : column;
    e.column = row > column ? column : row;
    return e;
}

/* A counting sort by columns. Unless `is_grouped`, each entry keeps its own place. */
static bool copy_entries(copying *self, const lpscale_any_matrix *a, bool is_grouped)
{
    int64_t *offsets = self->offsets = lps_allocate_zeros(a->columns + 2, sizeof *offsets);
    if (!offsets) return false;
    for (lps_entry e = {.k = -1}; lps_next_any_entry(a, &e);)
        offsets[(is_grouped ? grouped(self, e) : e).column + 2] += e.value != 0;
    for (int64_t j = 0; j < a->columns; j++) offsets[j + 2] += offsets[j + 1];
    self->indices = lps_allocate(offsets[a->columns + 1], sizeof *self->indices);
    self->values = lps_allocate(offsets[a->columns + 1], sizeof *self->values);
    if (!self->indices || !self->values) return false;
    for (lps_entry e = {.k = -1}; lps_next_any_entry(a, &e);) {
        if (e.value == 0) continue;
        lps_entry placed = is_grouped ? grouped(self, e) : e;
        int64_t k = offsets[placed.column + 1]++;
        self->indices[k] = (int32_t)placed.row;
        self->values[k] = e.value;
    }
    return true;
}

/* Adds each entry to the first at the same place, and leaves a zero, which no method counts. */
static bool add_duplicates(const copying *self)
{
    int64_t *latest = lps_allocate_zeros(self->given.rows, sizeof *latest); /* places, from 1 */
    if (!latest) return false;
    for (int64_t j = 0; j < self->given.columns; j++)
        for (int64_t k = self->offsets[j]; k < self->offsets[j + 1]; k++) {
            int64_t *first = &latest[self->indices[k]];
            if (*first > self->offsets[j]) {
                self->values[*first - 1] += self->values[k];
                self->values[k] = 0;
            } else {
                *first = k + 1;
            }
        }
    free(latest);
    return true;
}

static lpscale_matrix copy_of(const copying *self)
{
    lpscale_matrix copy = lpscale_sparse(LPSCALE_CSC, self->given.rows, self->given.columns,
                                         self->offsets, 8, self->indices, 4, self->values);
    copy.symmetric = self->given.symmetric;
    return copy;
}

static void free_copy(const copying *self)
{
    free(self->offsets);
    free(self->indices);
    free(self->values);
}

/* Triplets are added up before they are grouped, which takes a second copy. */
static bool make_copy(copying *self)
{
    if (self->given.form != LPSCALE_FORM_TRIPLETS) return copy_entries(self, &self->given, true);
    if (!copy_entries(self, &self->given, false) || !add_duplicates(self)) return false;
    if (!self->options.row_groups) return true;
    const copying added = *self;
    lpscale_matrix columns = copy_of(self);
    lpscale_any_matrix source = lps_any_matrix_of(&columns);
    self->indices = NULL;
    self->values = NULL;
    bool is_made = copy_entries(self, &source, true);
    free_copy(&added);
    return is_made;
}

static lpscale_status scale_copy(lpscale_context *context, copying *self, const char *method,
                                 double *r, double *s, lpscale_report *report)
{
    int64_t rows = self->given.rows;
    self->leaders = lps_allocate(2 * rows, sizeof *self->leaders);
    self->fixed = lps_allocate_zeros(rows, 1);
    if (!self->leaders || !self->fixed) return LPS_NO_MEMORY(context);
    LPS_TRY(lps_find_leaders(context, &self->given, &self->options, self->leaders, self->fixed));
    if (!make_copy(self)) return LPS_NO_MEMORY(context);

    lpscale_matrix copy = copy_of(self);
    lpscale_options options = self->options;
    options.row_groups = NULL;
    if (options.fixed_rows || options.fixed_columns) options.fixed_rows = self->fixed;
    LPS_TRY(lpscale_scale(context, &copy, method, &options, r, s, NULL, report));
    for (int64_t row = 0; row < rows; row++) r[row] = r[self->leaders[row]];
    if (copy.symmetric && s && s != r && rows) memcpy(s, r, (size_t)rows * sizeof *s);
    return LPSCALE_OK;
}

lpscale_status lpscale_scale_any(lpscale_context *context, const lpscale_any_matrix *a,
                                 const char *method, const lpscale_options *options, double *r,
                                 double *s, void *scaled, lpscale_report *report)
{
    LPS_REQUIRE(context, a, "the matrix");
    copying self = {0};
    LPS_TRY(lps_import_any(context, a, &self.given));
    LPS_TRY(lps_import(context, "lpscale_options", options, &self.options, sizeof self.options));
    self.options.size = sizeof self.options;
    lpscale_status status = scale_copy(context, &self, method, r, s, report);
    free_copy(&self);
    free(self.leaders);
    free(self.fixed);
    LPS_TRY(status);
    if (!scaled) return LPSCALE_OK;
    if (self.given.symmetric) s = r;
    LPS_TRY(lps_check_any_range(context, &self.given, r, s));
    lps_apply_factors(&self.given, r, s, scaled);
    return LPSCALE_OK;
}
