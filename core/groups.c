#include "groups.h"

lpscale_status lps_find_leaders(lpscale_context *context, const lpscale_any_matrix *a,
                                const lpscale_options *options, int32_t *leaders, uint8_t *fixed)
{
    const uint8_t *also_fixed = a->symmetric ? options->fixed_columns : NULL;
    const double *start =
        a->symmetric && !options->start_rows ? options->start_columns : options->start_rows;
    int32_t *first_of_group = leaders + a->rows;
    for (int64_t row = 0; row < a->rows; row++) first_of_group[row] = -1;
    for (int32_t row = 0; row < a->rows; row++) {
        int32_t group = options->row_groups ? options->row_groups[row] : -1;
        if (group >= a->rows)
            return LPS_BAD_ARGUMENT(
                context, "row %d has the group %d, but groups are numbered below the count of rows",
                row + a->index_base, group);
        if (group >= 0 && first_of_group[group] < 0) first_of_group[group] = row;
        int32_t leader = leaders[row] = group < 0 ? row : first_of_group[group];
        if (leader != row && start && start[row] != start[leader])
            return LPS_BAD_ARGUMENT(
                context, "rows %d and %d are in one group, but start from different factors",
                leader + a->index_base, row + a->index_base);
        fixed[leader] |=
            (options->fixed_rows && options->fixed_rows[row]) || (also_fixed && also_fixed[row]);
    }
    return LPSCALE_OK;
}
