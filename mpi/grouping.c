#include "grouping.h"

#include "core/groups.h"

static int64_t length_of(const lpscale_matrix *a, int64_t row)
{
    return lps_offset(a, row + 1) - lps_offset(a, row);
}

static int64_t place_in_copy(const lps_grouping *self, lps_entry e)
{
    return self->starts[e.row] + e.k - lps_offset(&self->given, e.row);
}

/* A counting sort of whole rows by their leaders; see lps_sum_up_counts. */
static void lay_out_rows(const lps_grouping *self, int64_t *offsets)
{
    const lpscale_matrix *a = &self->given;
    for (int64_t row = 0; row < a->rows; row++)
        offsets[self->leaders[row] + 2] += length_of(a, row);
    lps_sum_up_counts(offsets, a->rows);
    for (int64_t row = 0; row < a->rows; row++) {
        self->starts[row] = offsets[self->leaders[row] + 1];
        offsets[self->leaders[row] + 1] += length_of(a, row);
    }
}

lpscale_status lps_group_rows(lps_team *team, lpscale_matrix *block, lpscale_options *options,
                              lps_grouping *self)
{
    if (block->layout != LPSCALE_CSR)
        return LPS_FAIL(team->context, LPSCALE_ERROR_UNSUPPORTED,
                        "in a block of columns, a group of rows would lie across ranks");
    self->given = *block;
    const lpscale_matrix *a = &self->given;
    LPS_TAKE(team, self->leaders, 2 * a->rows);
    LPS_TAKE(team, self->starts, a->rows);
    uint8_t *fixed = lps_take(team, a->rows, sizeof *fixed);
    int64_t *offsets = lps_take(team, a->rows + 2, sizeof *offsets);
    int64_t *indices = lps_take(team, lps_entry_count(a), sizeof *indices); /* global ones */
    LPS_TAKE(team, self->values, lps_entry_count(a));
    LPS_TRY(team->status);

    lpscale_any_matrix any = lps_any_matrix_of(a);
    LPS_TRY(lps_find_leaders(team->context, &any, options, self->leaders, fixed));
    lay_out_rows(self, offsets);
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) {
        int64_t k = place_in_copy(self, e);
        indices[k] = e.column;
        self->values[k] = e.value;
    }

    *block = lpscale_sparse(LPSCALE_CSR, a->rows, a->columns, offsets, sizeof *offsets, indices,
                            sizeof *indices, self->values);
    options->row_groups = NULL;
    if (options->fixed_rows) options->fixed_rows = fixed;
    return LPSCALE_OK;
}

void lps_ungroup_rows(const lps_grouping *self, double *r, double *scaled)
{
    const lpscale_matrix *a = &self->given;
    for (int64_t row = 0; row < a->rows; row++) r[row] = r[self->leaders[row]];
    if (!scaled) return;
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);)
        scaled[e.k] = self->values[place_in_copy(self, e)];
}
