/* Assembles a model from rows, columns and entries that come in any order: lps_start_model, the
 * lps_add_ calls, and lps_finish_model. */
#ifndef LPS_BUILDER_H
#define LPS_BUILDER_H

#include "model.h"

/* Until the end, model->offsets[j + 1] counts the entries of column j. */
typedef struct {
    lpscale_context *context;
    lpscale_model *model;
    lps_name_index row_index, column_index;
    int64_t entries, row_capacity, column_capacity, entry_capacity;
    int64_t last_column;    /* of the latest entry */
    int32_t *entry_columns; /* by entry; NULL as long as the entries come column by column */

    /* For extensions/. */
    int64_t *latest_sets, latest_set_capacity; /* by column: the number of its last set, from 1 */
    int64_t *indicator_lines, line_capacity;   /* by indicator: its line in the file, or 0 */
    int64_t faulty_line; /* in the file, of a fault that was found only at the end */
} lps_builder;

/* lps_free_builder must follow, whatever happens. */
lpscale_status lps_start_model(lps_builder *builder, lpscale_context *context);
void lps_free_builder(lps_builder *builder);

/* The name must be new. A column starts continuous, in [0, infinity) and without a cost. */
lpscale_status lps_add_row(lps_builder *builder, lps_span name, double lower, double upper);
lpscale_status lps_add_column(lps_builder *builder, lps_span name);

/* Zeros are left out, and entries in the same place are added up. */
lpscale_status lps_add_entry(lps_builder *builder, int64_t row, int64_t column, double value);

/* Hands the model over. */
lpscale_status lps_finish_model(lps_builder *builder, lpscale_model **model);

static inline int64_t lps_find_row(const lps_builder *builder, lps_span name)
{
    return lps_index_find(&builder->row_index, builder->model->row_names, name);
}

static inline int64_t lps_find_hashed_column(const lps_builder *builder, lps_span name,
                                             uint32_t hash)
{
    return lps_index_find_hashed(&builder->column_index, builder->model->column_names, name, hash);
}

static inline int64_t lps_find_column(const lps_builder *builder, lps_span name)
{
    return lps_find_hashed_column(builder, name, lps_hash_name(name));
}

#endif
