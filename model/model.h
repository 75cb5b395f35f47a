/* A model in memory. */
#ifndef LPS_MODEL_H
#define LPS_MODEL_H

#include "extensions/parts.h"
#include "names.h"

#include <lpscale/model.h>

/* The matrix is CSC, without zeros or repeated entries. Names are unique within their list.
 * Only a problem that is derived from a model may have no lists. */
struct lpscale_model {
    int64_t rows, columns;
    int64_t *offsets;
    int32_t *indices;
    double *values;
    double *cost, *column_lower, *column_upper, *row_lower, *row_upper;
    uint8_t *kinds;
    lps_names *row_names, *column_names;
    char *name, *objective_name;
    double constant;
    bool maximize;
    lps_parts parts;
    const char *(*name_of)(void *data, int is_row, int64_t index); /* NULL, or for messages */
    void *name_data;
    lpscale_matrix matrix; /* the public faces of the above */
    lpscale_lp view;
};

/* Brings the public faces up to date. */
void lps_publish_model(lpscale_model *model);

static inline const char *lps_row_name(const lpscale_model *model, int64_t row)
{
    return model->row_names->name[row];
}

static inline const char *lps_column_name(const lpscale_model *model, int64_t column)
{
    return model->column_names->name[column];
}

/* Lines are numbered rows first, and then columns. */
static inline double lps_lower_of(const lpscale_model *model, int64_t line)
{
    return line < model->rows ? model->row_lower[line] : model->column_lower[line - model->rows];
}

static inline double lps_upper_of(const lpscale_model *model, int64_t line)
{
    return line < model->rows ? model->row_upper[line] : model->column_upper[line - model->rows];
}

static inline lpscale_place lps_place_of(const lpscale_model *model, int64_t line, double value)
{
    return line < model->rows ? (lpscale_place){line, -1, value}
                              : (lpscale_place){-1, line - model->rows, value};
}

static inline int lps_role_of(const lpscale_model *model, int64_t line)
{
    return model->parts.roles ? model->parts.roles[line] : 0;
}

/* For a message: the caller's name for the line, if it has its own. Valid until the next call. */
const char *lps_shown_name(const lpscale_model *model, int64_t line);

/* "row R, column C", or as much of that as the place has. */
typedef struct {
    char text[512];
} lps_place_text;
lps_place_text lps_describe_place(const lpscale_model *model, lpscale_place place);

#endif
