#include "grouping.h"

#include "core/groups.h"

static int64_t length_of(const lpscale_matrix *a, int64_t row)
{
    return lps_offset(a, row + 1) - lps_offset(a, row);
}

lpscale_status lps_group_rows(lps_team *team, lpscale_matrix *block, lpscale_options *options,
                              lps_grouping *self)
{
    if (block->layout != LPSCALE_CSR)
        return LPS_FAIL(team->context, LPSCALE_ERROR_UNSUPPORTED,
                        "in a block of columns, a group of rows would lie across ranks");
    self->given = *block;
    const lpscale_matrix *a = &self->given;
    lpscale_any_matrix any = lps_any_matrix_of(a);
    int64_t *offsets;
    int32_t *indices;
    uint8_t *fixed;
    if (!LPS_TAKE(team, self->leaders, 2 * a->rows) || !LPS_TAKE(team, self->places, a->rows) ||
        !LPS_TAKE(team, fixed, a->rows) || !LPS_TAKE(team, offsets, a->rows + 2) ||
        !LPS_TAKE(team, indices, lps_entry_count(a)) ||
        !LPS_TAKE(team, self->values, lps_entry_count(a)))
        return team->status;
    LPS_TRY(lps_find_leaders(team->context, &any, options, self->leaders, fixed));

    for (int64_t row = 0; row < a->rows; row++)
        offsets[self->leaders[row] + 2] += length_of(a, row);
    for (int64_t row = 0; row < a->rows; row++) offsets[row + 2] += offsets[row + 1];
    for (int64_t row = 0; row < a->rows; row++) {
        self->places[row] = offsets[self->leaders[row] + 1];
        offsets[self->leaders[row] + 1] += length_of(a, row);
    }
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) {
        int64_t k = self->places[e.row] + e.k - lps_offset(a, e.row);
        indices[k] = (int32_t)e.column;
        self->values[k] = e.value;
    }
    *block = lpscale_sparse(LPSCALE_CSR, a->rows, a->columns, offsets, 8, indices, 4, self->values);
    options->row_groups = NULL;
    if (options->fixed_rows) options->fixed_rows = fixed;
    return LPSCALE_OK;
}

void lps_ungroup_rows(const lps_grouping *self, double *r, double *scaled)
{
    const lpscale_matrix *a = &self->given;
    for (int64_t row = 0; row < a->rows; row++) r[row] = r[self->leaders[row]];
    for (lps_entry e = {.k = -1}; scaled && lps_next_entry(a, &e);)
        scaled[e.k] = self->values[self->places[e.row] + e.k - lps_offset(a, e.row)];
}
