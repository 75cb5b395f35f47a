#include "shares.h"

enum { COLUMN_COST = 4 }; /* a column's own work, in entries */

static int64_t work_before(const lpscale_model *model, int64_t column)
{
    return model->offsets[column] + COLUMN_COST * column;
}

int lps_count_shares(const lpscale_model *model, int threads)
{
    return lps_usable_threads(threads, model->offsets[model->columns]);
}

static int64_t first_column_of(const lpscale_model *model, int share, int shares)
{
    int64_t first = 0, end = model->columns, work = work_before(model, end) / shares * share;
    while (share < shares && first < end) {
        int64_t middle = first + (end - first) / 2;
        if (work_before(model, middle) < work)
            first = middle + 1;
        else
            end = middle;
    }
    return end;
}

lps_model_share lps_share_of_model(const lpscale_model *model, int share, int shares)
{
    return (lps_model_share){model->rows * share / shares, model->rows * (share + 1) / shares,
                             first_column_of(model, share, shares),
                             first_column_of(model, share + 1, shares)};
}
