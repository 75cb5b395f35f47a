/* A model in memory. A line is a row or a column. Where both kinds share one numbering, row i is
 * line i and column j is line rows + j.
 *
 * The way of a model through this folder:
 *
 *   builder.c   assembles it, for a reader in formats/ or from a caller's arrays (create.c)
 *   diagnose.c  judges its numbers, with incurable.c; families.c groups its lines by name
 *   scale.c     finds its factors (factors.h) and applies them. The default method is in auto/.
 *               Any other is "named": it runs in core/, and balance.c and warnings.c follow it up.
 *
 * extensions/ has quadratic terms, sets and indicators. io/ moves text to and from files. */
#ifndef LPS_MODEL_H
#define LPS_MODEL_H

#include "extensions/parts.h"
#include "names.h"

#include <lpscale/model.h>

/* The matrix is CSC, without zeros or repeated entries; a column's entries need not be sorted.
 * Names are unique within their list. Only a problem that solve/ derives from a model may have no
 * lists of names. */
struct lpscale_model {
    int64_t rows, columns;
    int64_t *offsets;
    int32_t *indices;
    double *values;
    double *cost, *column_lower, *column_upper, *row_lower, *row_upper;
    uint8_t *kinds; /* by column: the bits LPSCALE_INTEGER and LPSCALE_SEMICONTINUOUS */
    lps_names *row_names, *column_names;
    char *name, *objective_name;
    double constant;
    bool maximize;
    lps_parts parts; /* the extensions */

    /* NULL, or the caller's own names of the lines, for messages. */
    const char *(*name_of)(void *data, int is_row, int64_t index);
    void *name_data;

    /* The above, as the public interface describes it. */
    lpscale_matrix matrix;
    lpscale_lp view;
};

/* Brings `matrix` and `view` up to date. */
void lps_publish_model(lpscale_model *model);

static inline const char *lps_row_name(const lpscale_model *model, int64_t row)
{
    return model->row_names->name[row];
}

static inline const char *lps_column_name(const lpscale_model *model, int64_t column)
{
    return model->column_names->name[column];
}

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
    if (line < model->rows) return (lpscale_place){.row = line, .column = -1, .value = value};
    return (lpscale_place){.row = -1, .column = line - model->rows, .value = value};
}

/* The part that a line plays in the extensions, as the bits of extensions/parts.h; 0 for none. */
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
