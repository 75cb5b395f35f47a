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

static bool is_width(int bytes)
{
    return bytes == 4 || bytes == 8;
}

static const char *fault_in_description(const lpscale_any_matrix *a)
{
    if ((unsigned)a->form > LPSCALE_FORM_ROW_MAJOR) return "form is none of lpscale_form";
    if (a->rows < 0 || a->columns < 0 || a->rows > LPSCALE_MAX_LINES ||
        a->columns > LPSCALE_MAX_LINES)
        return "rows and columns must be from 0 to LPSCALE_MAX_LINES";
    if (!is_width(a->value_bytes)) return "value_bytes must be 4 or 8";
    if (a->symmetric && (a->rows != a->columns || is_dense(a)))
        return "form must be sparse and square, if it is one triangle";
    if (is_dense(a))
        return a->leading_dimension < (is_by_columns(a) ? a->rows : a->columns)
                   ? "leading_dimension is less than the length of a line"
                   : NULL;
    if (!is_width(a->first_bytes) || !is_width(a->second_bytes))
        return "first_bytes and second_bytes must be 4 or 8";
    if (a->index_base != 0 && a->index_base != 1) return "index_base must be 0 or 1";
    if (a->form == LPSCALE_FORM_TRIPLETS && a->entries < 0) return "entries must not be negative";
    return a->first || (a->form == LPSCALE_FORM_TRIPLETS && !a->entries) ? NULL : "first is NULL";
}

/* Also counts the entries. */
static lpscale_status check_offsets(lpscale_context *context, lpscale_any_matrix *a)
{
    int64_t lines = is_by_columns(a) ? a->columns : a->rows;
    for (int64_t line = 0; line <= lines; line++)
        if (line ? first_at(a, line) < first_at(a, line - 1) : first_at(a, 0) != 0)
            return LPS_FAIL(context, LPSCALE_ERROR_MATRIX,
                            "offsets must rise from the index base, but offset %" PRId64
                            " does not",
                            line + a->index_base);
    a->entries = first_at(a, lines);
    return LPSCALE_OK;
}

static lpscale_status check_entries(lpscale_context *context, const lpscale_any_matrix *a)
{
    bool has_upper = false, has_lower = false;
    for (lps_entry e = {.k = -1}; lps_next_any_entry(a, &e);) {
        has_upper |= e.row < e.column;
        has_lower |= e.row > e.column;
        bool is_inside = e.row >= 0 && e.row < a->rows && e.column >= 0 && e.column < a->columns;
        const char *fault = !is_inside                               ? "lies outside the matrix"
                            : !isfinite(e.value)                     ? "is not finite"
                            : a->symmetric && has_upper && has_lower ? "lies in the other triangle"
                                                                     : NULL;
        if (fault)
            return LPS_FAIL(context, LPSCALE_ERROR_MATRIX,
                            "entry %" PRId64 ", in row %" PRId64 " and column %" PRId64 ", %s",
                            e.k + a->index_base,
                            (int64_t)((uint64_t)e.row + (uint64_t)a->index_base),
                            (int64_t)((uint64_t)e.column + (uint64_t)a->index_base), fault);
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
    if (is_dense(a))
        a->entries = a->rows * a->columns;
    else if (a->form != LPSCALE_FORM_TRIPLETS)
        LPS_TRY(check_offsets(context, a));
    if (a->entries && (!a->values || (!is_dense(a) && !a->second)))
        return LPS_BAD_ARGUMENT(context, "the matrix has entries, but one of its arrays is NULL");
    return check_entries(context, a);
}
