#include "groups.h"

lpscale_status lps_find_leaders(lpscale_context *context, const lpscale_any_matrix *a,
                                const lpscale_options *options, int32_t *leaders, uint8_t *fixed)
{
    /* In a symmetric matrix, what is said of a column holds for its row. */
    const uint8_t *fixed_columns = a->symmetric ? options->fixed_columns : NULL;
    const double *start = options->start_rows;
    if (a->symmetric && !start) start = options->start_columns;

    int32_t *leader_of_group = leaders + a->rows;
    for (int64_t group = 0; group < a->rows; group++) leader_of_group[group] = -1;
    for (int32_t row = 0; row < a->rows; row++) {
        int32_t group = options->row_groups ? options->row_groups[row] : -1;
        if (group >= a->rows)
            return LPS_BAD_ARGUMENT(
                context, "row %d has the group %d, but groups are numbered below the count of rows",
                row + a->index_base, group);
        if (group >= 0 && leader_of_group[group] < 0) leader_of_group[group] = row;
        int32_t leader = group >= 0 ? leader_of_group[group] : row;
        leaders[row] = leader;

        if (leader != row && start && start[row] != start[leader])
            return LPS_BAD_ARGUMENT(
                context, "rows %d and %d are in one group, but start from different factors",
                leader + a->index_base, row + a->index_base);
        if (lps_is_marked(options->fixed_rows, row) || lps_is_marked(fixed_columns, row))
            fixed[leader] = true;
    }
    return LPSCALE_OK;
}
