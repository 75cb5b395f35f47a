/* Dividing a pass over a model among threads. A share is one thread's part. */
#ifndef LPS_MODEL_SHARES_H
#define LPS_MODEL_SHARES_H

#include "backends/cpu/cpu.h"
#include "model.h"

typedef struct {
    int64_t first_row, end_row, first_column, end_column;
} lps_model_share;

/* How many shares a pass over the whole model should have. 0 threads asks for the default. */
int lps_count_shares(const lpscale_model *model, int threads);

/* Shares have about as many rows each, and about as much work in their columns. */
lps_model_share lps_share_of_model(const lpscale_model *model, int share, int shares);

#endif
