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

/* The first column that has share / shares of the work before it, by bisection. */
static int64_t first_column_of(const lpscale_model *model, int share, int shares)
{
    if (share >= shares) return model->columns;
    int64_t work = work_before(model, model->columns) / shares * share;
    int64_t low = 0;
    int64_t high = model->columns;
    while (low < high) {
        int64_t middle = low + (high - low) / 2;
        if (work_before(model, middle) < work)
            low = middle + 1;
        else
            high = middle;
    }
    return high;
}

lps_model_share lps_share_of_model(const lpscale_model *model, int share, int shares)
{
    return (lps_model_share){.first_row = model->rows * share / shares,
                             .end_row = model->rows * (share + 1) / shares,
                             .first_column = first_column_of(model, share, shares),
                             .end_column = first_column_of(model, share + 1, shares)};
}
