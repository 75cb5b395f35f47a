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

static bool has_offsets(const lpscale_any_matrix *a)
{
    return a->form == LPSCALE_FORM_CSC || a->form == LPSCALE_FORM_CSR;
}

/* The number of lines whose entries lie together. */
static int64_t major_count(const lpscale_any_matrix *a)
{
    return is_by_columns(a) ? a->columns : a->rows;
}

/* The length of each of those lines. */
static int64_t minor_count(const lpscale_any_matrix *a)
{
    return is_by_columns(a) ? a->rows : a->columns;
}

static bool has_floats(const lpscale_any_matrix *a)
{
    return a->value_bytes == sizeof(float);
}

/* Counts from 0. The least integer is out of range anyway, and must not wrap around. */
static int64_t index_at(const lpscale_any_matrix *a, const void *array, int bytes, int64_t k)
{
    int64_t number = lps_integer_at(array, bytes, k);
    return number == INT64_MIN ? number : number - a->index_base;
}

/* An offset, or the row of a triplet. */
static int64_t first_at(const lpscale_any_matrix *a, int64_t k)
{
    return index_at(a, a->first, a->first_bytes, k);
}

lpscale_any_matrix lps_any_matrix_of(const lpscale_matrix *a)
{
    lpscale_form form = a->layout == LPSCALE_CSC ? LPSCALE_FORM_CSC : LPSCALE_FORM_CSR;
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
                                .form = form,
                                .index_base = a->index_base,
                                .symmetric = a->symmetric};
}

/* These two move to the next entry, and find its line and its index within that line. */

static bool next_dense_entry(const lpscale_any_matrix *a, lps_entry *e, int64_t *index)
{
    e->k++;
    bool is_past_line = e->k - e->line * a->leading_dimension == minor_count(a);
    if (is_past_line) {
        e->line++;
        e->k = e->line * a->leading_dimension;
    }
    *index = e->k - e->line * a->leading_dimension;
    return minor_count(a) > 0 && e->line < major_count(a);
}

static bool next_sparse_entry(const lpscale_any_matrix *a, lps_entry *e, int64_t *index)
{
    e->k++;
    if (e->k >= a->entries) return false;
    if (a->form == LPSCALE_FORM_TRIPLETS)
        e->line = first_at(a, e->k);
    else
        while (e->k >= first_at(a, e->line + 1)) e->line++;
    *index = index_at(a, a->second, a->second_bytes, e->k);
    return true;
}

bool lps_next_any_entry(const lpscale_any_matrix *a, lps_entry *e)
{
    bool by_columns = is_by_columns(a);
    int64_t index;
    if (is_dense(a)) {
        if (!next_dense_entry(a, e, &index)) return false;
    } else {
        if (!next_sparse_entry(a, e, &index)) return false;
    }
    e->row = by_columns ? index : e->line;
    e->column = by_columns ? e->line : index;
    if (has_floats(a))
        e->value = ((const float *)a->values)[e->k];
    else
        e->value = ((const double *)a->values)[e->k];
    return true;
}

/* Words that follow "the matrix's", or NULL if nothing is wrong. */
static const char *fault_in_description(const lpscale_any_matrix *a)
{
    if ((unsigned)a->form > LPSCALE_FORM_ROW_MAJOR) return "form is none of lpscale_form";
    if (a->rows < 0 || a->columns < 0 || a->rows > LPSCALE_MAX_LINES ||
        a->columns > LPSCALE_MAX_LINES)
        return "rows and columns must be from 0 to LPSCALE_MAX_LINES";
    if (!lps_is_width(a->value_bytes)) return "value_bytes must be 4 or 8";
    if (a->symmetric && (a->rows != a->columns || is_dense(a)))
        return "form must be sparse and square, if it is one triangle";
    if (is_dense(a) && a->leading_dimension < minor_count(a))
        return "leading_dimension is less than the length of a row or column";
    if (is_dense(a)) return NULL;

    if (!lps_is_width(a->first_bytes) || !lps_is_width(a->second_bytes))
        return "first_bytes and second_bytes must be 4 or 8";
    if (a->index_base != 0 && a->index_base != 1) return "index_base must be 0 or 1";
    if (a->form == LPSCALE_FORM_TRIPLETS && a->entries < 0) return "entries must not be negative";
    bool needs_first = has_offsets(a) || a->entries > 0;
    if (needs_first && !a->first) return "first is NULL";
    return NULL;
}

static lpscale_status check_offsets(lpscale_context *context, const lpscale_any_matrix *a)
{
    if (!has_offsets(a)) return LPSCALE_OK;
    int64_t base = a->index_base;
    for (int64_t line = 0; line < major_count(a); line++)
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
    bool has_lower = false; /* whether each triangle of a symmetric matrix has had a nonzero */
    bool has_upper = false;
    for (lps_entry e = {.k = -1}; lps_next_any_entry(a, &e);) {
        if (e.row < 0 || e.row >= a->rows || e.column < 0 || e.column >= a->columns)
            return LPS_BAD_MATRIX(context,
                                  ENTRY " lies outside the %" PRId64 " by %" PRId64 " matrix",
                                  PLACE(a, e), a->rows, a->columns);
        if (!isfinite(e.value))
            return LPS_BAD_MATRIX(context, ENTRY " is %s", PLACE(a, e),
                                  isnan(e.value) ? "NaN" : "infinite");

        if (!a->symmetric || e.value == 0) continue;
        if (e.row > e.column) has_lower = true;
        if (e.row < e.column) has_upper = true;
        if (has_lower && has_upper)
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
    if (a->leading_dimension == 0) a->leading_dimension = minor_count(a);
    const char *fault = fault_in_description(a);
    if (fault) return LPS_BAD_ARGUMENT(context, "the matrix's %s", fault);

    /* Only triplets come with their count of entries. */
    if (is_dense(a)) {
        a->entries = a->rows * a->columns;
    } else if (has_offsets(a)) {
        if (first_at(a, 0) != 0)
            return LPS_BAD_MATRIX(context, "offsets[0] must be %d, the index base", a->index_base);
        a->entries = first_at(a, major_count(a));
    }

    bool has_arrays = a->values && (is_dense(a) || a->second);
    if (a->entries > 0 && !has_arrays)
        return LPS_BAD_ARGUMENT(context, "the matrix has entries, but one of its arrays is NULL");
    return lps_check_any_entries(context, a);
}

static lpscale_status check_factors(lpscale_context *context, lpscale_axis axis,
                                    const double *factors, int64_t count, int index_base)
{
    for (int64_t k = 0; k < count; k++)
        if (!lps_is_valid_factor(factors[k]))
            return LPS_FAIL(context, LPSCALE_ERROR_RANGE,
                            "the factor of %s %" PRId64 " does not fit in a double: the magnitudes "
                            "are too extreme for this method; limit the factors or try geometric",
                            lps_line_word(axis), k + index_base);
    return LPSCALE_OK;
}

lpscale_status lps_check_any_range(lpscale_context *context, const lpscale_any_matrix *a,
                                   const double *r, const double *s)
{
    LPS_TRY(check_factors(context, LPSCALE_ROWS, r, a->rows, a->index_base));
    LPS_TRY(check_factors(context, LPSCALE_COLUMNS, s, a->columns, a->index_base));
    for (lps_entry e = {.k = -1}; lps_next_any_entry(a, &e);) {
        double scaled = e.value * r[e.row] * s[e.column];
        if (has_floats(a)) scaled = (float)scaled;
        if (e.value != 0 && (scaled == 0 || isinf(scaled)))
            return LPS_FAIL(context, LPSCALE_ERROR_RANGE,
                            ENTRY " is %s and would become %s%s under the factors %s and %s",
                            PLACE(a, e), lps_brief(e.value).text, scaled == 0 ? "zero" : "infinite",
                            has_floats(a) ? " as a float" : "", lps_brief(r[e.row]).text,
                            lps_brief(s[e.column]).text);
    }
    return LPSCALE_OK;
}

void lps_apply_factors(const lpscale_any_matrix *a, const double *r, const double *s, void *scaled)
{
    for (lps_entry e = {.k = -1}; lps_next_any_entry(a, &e);) {
        double value = e.value * r[e.row] * s[e.column];
        if (has_floats(a))
            ((float *)scaled)[e.k] = (float)value;
        else
            ((double *)scaled)[e.k] = value;
    }
}
