#include "any_matrix.h"

#include "structs.h"

#include <inttypes.h>
#include <math.h>

static bool is_dense(const lpscale_any_matrix *a)
{
    return a->form == LPSCALE_FORM_COLUMN_MAJOR || a->form == LPSCALE_FORM_ROW_MAJOR;
}

static bool is_by_columns(const lpscale_any_matrix *a)
{
    return a->form == LPSCALE_FORM_CSC || a->form == LPSCALE_FORM_COLUMN_MAJOR;
}

/* The least integer is out of range anyway, and must not wrap around. */
static int64_t index_at(const lpscale_any_matrix *a, const void *array, int bytes, int64_t k)
{
    int64_t number = lps_integer_at(array, bytes, k);
    return number == INT64_MIN ? number : number - a->index_base;
}

static int64_t first_at(const lpscale_any_matrix *a, int64_t k)
{
    return index_at(a, a->first, a->first_bytes, k);
}

lpscale_any_matrix lps_any_matrix_of(const lpscale_matrix *a)
{
    return (lpscale_any_matrix){.size = sizeof(lpscale_any_matrix),
                                .rows = a->rows,
                                .columns = a->columns,
                                .entries = lps_entry_count(a),
                                .first = a->offsets,
                                .second = a->indices,
                                .values = a->values,
                                .first_bytes = a->offset_bytes,
                                .second_bytes = a->index_bytes,
                                .value_bytes = sizeof(double),
                                .form =
                                    a->layout == LPSCALE_CSC ? LPSCALE_FORM_CSC : LPSCALE_FORM_CSR,
                                .index_base = a->index_base,
                                .symmetric = a->symmetric};
}

bool lps_next_any_entry(const lpscale_any_matrix *a, lps_entry *e)
{
    bool by_columns = is_by_columns(a);
    int64_t index;
    e->k++;
    if (is_dense(a)) {
        int64_t length = by_columns ? a->rows : a->columns;
        if (e->k - e->line * a->leading_dimension == length)
            e->k = ++e->line * a->leading_dimension;
        if (length == 0 || e->line >= (by_columns ? a->columns : a->rows)) return false;
        index = e->k - e->line * a->leading_dimension;
    } else {
        if (e->k >= a->entries) return false;
        if (a->form == LPSCALE_FORM_TRIPLETS)
            e->line = first_at(a, e->k);
        else
            while (e->k >= first_at(a, e->line + 1)) e->line++;
        index = index_at(a, a->second, a->second_bytes, e->k);
    }
    e->row = by_columns ? index : e->line;
    e->column = by_columns ? e->line : index;
    e->value =
        a->value_bytes == 4 ? ((const float *)a->values)[e->k] : ((const double *)a->values)[e->k];
    return true;
}

static const char *fault_in_description(const lpscale_any_matrix *a)
{
    if ((unsigned)a->form > LPSCALE_FORM_ROW_MAJOR) return "form is none of lpscale_form";
    if (a->rows < 0 || a->columns < 0 || a->rows > LPSCALE_MAX_LINES ||
        a->columns > LPSCALE_MAX_LINES)
        return "rows and columns must be from 0 to LPSCALE_MAX_LINES";
    if (!lps_is_width(a->value_bytes)) return "value_bytes must be 4 or 8";
    if (a->symmetric && (a->rows != a->columns || is_dense(a)))
        return "form must be sparse and square, if it is one triangle";
    if (is_dense(a))
        return a->leading_dimension < (is_by_columns(a) ? a->rows : a->columns)
                   ? "leading_dimension is less than the length of a row or column"
                   : NULL;
    if (!lps_is_width(a->first_bytes) || !lps_is_width(a->second_bytes))
        return "first_bytes and second_bytes must be 4 or 8";
    if (a->index_base != 0 && a->index_base != 1) return "index_base must be 0 or 1";
    if (a->form == LPSCALE_FORM_TRIPLETS && a->entries < 0) return "entries must not be negative";
    return a->first || (a->form == LPSCALE_FORM_TRIPLETS && !a->entries) ? NULL : "first is NULL";
}

static lpscale_status check_offsets(lpscale_context *context, const lpscale_any_matrix *a)
{
    if (a->form != LPSCALE_FORM_CSC && a->form != LPSCALE_FORM_CSR) return LPSCALE_OK;
    int64_t base = a->index_base;
    for (int64_t line = 0; line < (is_by_columns(a) ? a->columns : a->rows); line++)
        if (first_at(a, line + 1) < first_at(a, line))
            return LPS_BAD_MATRIX(context,
                                  "offsets decrease at %s %" PRId64 ": offsets[%" PRId64
                                  "] is %" PRId64 " after %" PRId64,
                                  is_by_columns(a) ? "column" : "row", line + base, line + 1 + base,
                                  first_at(a, line + 1) + base, first_at(a, line) + base);
    return LPSCALE_OK;
}

#define ENTRY "entry %" PRId64 " (row %" PRId64 ", column %" PRId64 ")"
/* Messages count as the caller does. */
#define PLACE(a, e) (e).k + (a)->index_base, (e).row + (a)->index_base, (e).column + (a)->index_base

lpscale_status lps_check_any_entries(lpscale_context *context, const lpscale_any_matrix *a)
{
    LPS_TRY(check_offsets(context, a));
    bool has_side[2] = {false, false};
    for (lps_entry e = {.k = -1}; lps_next_any_entry(a, &e);) {
        if (e.row < 0 || e.row >= a->rows || e.column < 0 || e.column >= a->columns)
            return LPS_BAD_MATRIX(context,
                                  ENTRY " lies outside the %" PRId64 " by %" PRId64 " matrix",
                                  PLACE(a, e), a->rows, a->columns);
        if (!isfinite(e.value))
            return LPS_BAD_MATRIX(context, ENTRY " is %s", PLACE(a, e),
                                  isnan(e.value) ? "NaN" : "infinite");
        if (a->symmetric && e.row != e.column && e.value != 0) has_side[e.row > e.column] = true;
        if (has_side[0] && has_side[1])
            return LPS_BAD_MATRIX(context,
                                  ENTRY " lies across the diagonal from earlier entries; give one "
                                        "triangle of a symmetric matrix",
                                  PLACE(a, e));
    }
    return LPSCALE_OK;
}

lpscale_status lps_import_any(lpscale_context *context, const lpscale_any_matrix *given,
                              lpscale_any_matrix *a)
{
    LPS_TRY(lps_import(context, "lpscale_any_matrix", given, a, sizeof *a));
    if (a->leading_dimension == 0) a->leading_dimension = is_by_columns(a) ? a->rows : a->columns;
    const char *fault = fault_in_description(a);
    if (fault) return LPS_BAD_ARGUMENT(context, "the matrix's %s", fault);
    if (is_dense(a)) {
        a->entries = a->rows * a->columns;
    } else if (a->form != LPSCALE_FORM_TRIPLETS) {
        if (first_at(a, 0) != 0)
            return LPS_BAD_MATRIX(context, "offsets[0] must be %d, the index base", a->index_base);
        a->entries = first_at(a, is_by_columns(a) ? a->columns : a->rows);
    }
    if (a->entries > 0 && (!a->values || (!is_dense(a) && !a->second)))
        return LPS_BAD_ARGUMENT(context, "the matrix has entries, but one of its arrays is NULL");
    return lps_check_any_entries(context, a);
}

lpscale_status lps_check_any_range(lpscale_context *context, const lpscale_any_matrix *a,
                                   const double *r, const double *s)
{
    for (int64_t k = 0; k < a->rows + a->columns; k++) {
        bool is_row = k < a->rows;
        double factor = is_row ? r[k] : s[k - a->rows];
        if (!(factor > 0 && isfinite(factor)))
            return LPS_FAIL(context, LPSCALE_ERROR_RANGE,
                            "the factor of %s %" PRId64 " does not fit in a double: the magnitudes "
                            "are too extreme for this method; limit the factors or try geometric",
                            is_row ? "row" : "column", (is_row ? k : k - a->rows) + a->index_base);
    }
    for (lps_entry e = {.k = -1}; lps_next_any_entry(a, &e);) {
        double scaled = e.value * r[e.row] * s[e.column];
        if (a->value_bytes == 4) scaled = (float)scaled;
        if (e.value != 0 && (scaled == 0 || isinf(scaled)))
            return LPS_FAIL(context, LPSCALE_ERROR_RANGE,
                            ENTRY " is %s and would become %s%s under the factors %s and %s",
                            PLACE(a, e), lps_brief(e.value).text, scaled == 0 ? "zero" : "infinite",
                            a->value_bytes == 4 ? " as a float" : "", lps_brief(r[e.row]).text,
                            lps_brief(s[e.column]).text);
    }
    return LPSCALE_OK;
}

void lps_apply_factors(const lpscale_any_matrix *a, const double *r, const double *s, void *scaled)
{
    for (lps_entry e = {.k = -1}; lps_next_any_entry(a, &e);) {
        double value = e.value * r[e.row] * s[e.column];
        if (a->value_bytes == 4)
            ((float *)scaled)[e.k] = (float)value;
        else
            ((double *)scaled)[e.k] = value;
    }
}
