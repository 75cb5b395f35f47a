#include "builder.h"

#include <math.h>
#include <stdlib.h>

#define RESIZE(array, count) lps_resize(&(array), count, sizeof *(array))

/* ---- Memory ---------------------------------------------------------------------------------- */

static int64_t grown(int64_t capacity)
{
    enum { LEAST_GROWTH = 64 };
    return capacity + capacity / 2 + LEAST_GROWTH;
}

static bool grow_rows(lps_builder *builder)
{
    int64_t capacity = grown(builder->row_capacity);
    if (!RESIZE(builder->model->row_lower, capacity)) return false;
    if (!RESIZE(builder->model->row_upper, capacity)) return false;
    builder->row_capacity = capacity;
    return true;
}

static bool grow_columns(lps_builder *builder)
{
    lpscale_model *model = builder->model;
    int64_t capacity = grown(builder->column_capacity);
    if (!RESIZE(model->offsets, capacity + 1)) return false;
    if (!RESIZE(model->cost, capacity)) return false;
    if (!RESIZE(model->column_lower, capacity)) return false;
    if (!RESIZE(model->column_upper, capacity)) return false;
    if (!RESIZE(model->kinds, capacity)) return false;
    builder->column_capacity = capacity;
    return true;
}

static bool grow_entries(lps_builder *builder)
{
    int64_t capacity = grown(builder->entry_capacity);
    if (!RESIZE(builder->model->indices, capacity)) return false;
    if (!RESIZE(builder->model->values, capacity)) return false;
    if (builder->entry_columns && !RESIZE(builder->entry_columns, capacity)) return false;
    builder->entry_capacity = capacity;
    return true;
}

/* Gives an empty model all of its arrays, so that none is ever NULL. */
static bool allocate_model(lps_builder *builder)
{
    lpscale_model *model = builder->model;
    model->row_names = lps_names_create();
    model->column_names = lps_names_create();
    model->name = strdup("");
    model->objective_name = strdup("");
    if (!model->row_names || !model->column_names) return false;
    if (!model->name || !model->objective_name) return false;
    if (!grow_rows(builder)) return false;
    if (!grow_columns(builder)) return false;
    model->offsets[0] = 0;
    return grow_entries(builder);
}

lpscale_status lps_start_model(lps_builder *builder, lpscale_context *context)
{
    lpscale_model *model = calloc(1, sizeof *model);
    *builder = (lps_builder){.context = context, .model = model};
    if (!model || !allocate_model(builder)) return LPS_NO_MEMORY(context);
    return LPSCALE_OK;
}

void lps_free_builder(lps_builder *builder)
{
    lpscale_model_free(builder->model);
    lps_index_free(&builder->row_index);
    lps_index_free(&builder->column_index);
    free(builder->entry_columns);
    free(builder->latest_sets);
    free(builder->indicator_lines);
    *builder = (lps_builder){0};
}

/* ---- Adding ---------------------------------------------------------------------------------- */

static lpscale_status add_name(lpscale_context *context, lps_names *names, lps_name_index *index,
                               lps_span name)
{
    if (name.length > LPS_MAX_NAME)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "the name '%.40s...' has %zu bytes; the limit is %d", name.start,
                        name.length, LPS_MAX_NAME);
    if (names->count == LPSCALE_MAX_LINES)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "the limit is %d rows, and as many columns", LPSCALE_MAX_LINES);
    if (!lps_names_add(names, name)) return LPS_NO_MEMORY(context);
    if (!lps_index_update(index, names)) return LPS_NO_MEMORY(context);
    return LPSCALE_OK;
}

lpscale_status lps_add_row(lps_builder *builder, lps_span name, double lower, double upper)
{
    lpscale_model *model = builder->model;
    if (model->rows == builder->row_capacity && !grow_rows(builder))
        return LPS_NO_MEMORY(builder->context);
    LPS_TRY(add_name(builder->context, model->row_names, &builder->row_index, name));
    int64_t i = model->rows++;
    model->row_lower[i] = lower;
    model->row_upper[i] = upper;
    return LPSCALE_OK;
}

lpscale_status lps_add_column(lps_builder *builder, lps_span name)
{
    lpscale_model *model = builder->model;
    if (model->columns == builder->column_capacity && !grow_columns(builder))
        return LPS_NO_MEMORY(builder->context);
    LPS_TRY(add_name(builder->context, model->column_names, &builder->column_index, name));
    int64_t j = model->columns++;
    model->offsets[j + 1] = 0;
    model->cost[j] = 0;
    model->column_lower[j] = 0;
    model->column_upper[j] = INFINITY;
    model->kinds[j] = 0;
    return LPSCALE_OK;
}

/* Starts `entry_columns`. The entries so far came column by column, so the counts tell theirs. */
static bool record_columns(lps_builder *builder)
{
    if (!RESIZE(builder->entry_columns, builder->entry_capacity)) return false;
    int32_t *next = builder->entry_columns;
    for (int32_t j = 0; j < builder->model->columns; j++)
        for (int64_t n = builder->model->offsets[j + 1]; n > 0; n--) *next++ = j;
    return true;
}

lpscale_status lps_add_entry(lps_builder *builder, int64_t row, int64_t column, double value)
{
    if (value == 0) return LPSCALE_OK;
    if (builder->entries == builder->entry_capacity && !grow_entries(builder))
        return LPS_NO_MEMORY(builder->context);
    bool is_first_out_of_order = column < builder->last_column && !builder->entry_columns;
    if (is_first_out_of_order && !record_columns(builder)) return LPS_NO_MEMORY(builder->context);

    int64_t k = builder->entries++;
    builder->model->indices[k] = (int32_t)row;
    builder->model->values[k] = value;
    builder->model->offsets[column + 1]++;
    builder->last_column = column;
    if (builder->entry_columns) builder->entry_columns[k] = (int32_t)column;
    return LPSCALE_OK;
}

/* ---- Finishing ------------------------------------------------------------------------------- */

/* A stable counting sort. */
static bool sort_by_column(lps_builder *builder)
{
    lpscale_model *model = builder->model;
    int32_t *indices = lps_allocate(builder->entries, sizeof *indices);
    double *values = lps_allocate(builder->entries, sizeof *values);
    if (!indices || !values) {
        free(indices);
        free(values);
        return false;
    }

    /* offsets[j + 1] goes back to the start of column j, and filling brings it to the end again. */
    memmove(model->offsets + 1, model->offsets, (size_t)model->columns * sizeof *model->offsets);
    for (int64_t k = 0; k < builder->entries; k++) {
        int64_t to = model->offsets[builder->entry_columns[k] + 1]++;
        indices[to] = model->indices[k];
        values[to] = model->values[k];
    }
    free(model->indices);
    free(model->values);
    model->indices = indices;
    model->values = values;
    return true;
}

/* Adds each repeated entry to the first in its place, and leaves a zero. `seen` starts as zeros.
 * seen[i] - 1 is the position of row i's first entry in the latest column that had one. */
static lpscale_status add_repeats(lps_builder *builder, int64_t *seen, bool *has_repeats)
{
    lpscale_model *model = builder->model;
    for (int64_t j = 0; j < model->columns; j++)
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            int32_t i = model->indices[k];
            bool is_first_in_column = seen[i] <= model->offsets[j];
            if (is_first_in_column) {
                seen[i] = k + 1;
                continue;
            }
            int64_t first = seen[i] - 1;
            model->values[first] += model->values[k];
            model->values[k] = 0;
            *has_repeats = true;
            if (isinf(model->values[first]))
                return LPS_FAIL(builder->context, LPSCALE_ERROR_RANGE,
                                "the entries in row %.200s, column %.200s add up to infinity",
                                lps_row_name(model, i), lps_column_name(model, j));
        }
    return LPSCALE_OK;
}

static void drop_zeros(lpscale_model *model)
{
    int64_t kept = 0;
    int64_t k = 0;
    for (int64_t j = 0; j < model->columns; j++) {
        for (; k < model->offsets[j + 1]; k++) {
            if (model->values[k] == 0) continue;
            model->indices[kept] = model->indices[k];
            model->values[kept] = model->values[k];
            kept++;
        }
        model->offsets[j + 1] = kept;
    }
}

lpscale_status lps_finish_model(lps_builder *builder, lpscale_model **model)
{
    lpscale_model *built = builder->model;
    lps_index_free(&builder->row_index);
    lps_index_free(&builder->column_index);

    /* Sum the counts up to offsets, and bring the entries into the order of their columns. */
    for (int64_t j = 0; j < built->columns; j++) built->offsets[j + 1] += built->offsets[j];
    if (builder->entry_columns && !sort_by_column(builder)) return LPS_NO_MEMORY(builder->context);

    /* Merge the entries that share a place. */
    int64_t *seen = lps_allocate_zeros(built->rows, sizeof *seen);
    if (!seen) return LPS_NO_MEMORY(builder->context);
    bool has_repeats = false;
    lpscale_status status = add_repeats(builder, seen, &has_repeats);
    free(seen);
    LPS_TRY(status);
    if (has_repeats) drop_zeros(built);

    lps_publish_model(built);
    *model = built;
    builder->model = NULL;
    return LPSCALE_OK;
}
