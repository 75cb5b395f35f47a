#include "matrix.h"

#include "structs.h"

#include <inttypes.h>
#include <math.h>

#define BAD_MATRIX(context, ...) LPS_FAIL(context, LPSCALE_ERROR_MATRIX, __VA_ARGS__)

static bool is_width(int bytes)
{
    return bytes == 4 || bytes == 8;
}

static lpscale_status check_offsets(lpscale_context *context, const lpscale_matrix *a)
{
    for (int64_t line = 0; line < lps_major_count(a); line++)
        if (lps_offset(a, line + 1) < lps_offset(a, line))
            return BAD_MATRIX(context,
                              "offsets decrease at %s %" PRId64 ": offsets[%" PRId64 "] is %" PRId64
                              " after %" PRId64,
                              a->layout == LPSCALE_CSC ? "column" : "row", line + a->index_base,
                              line + 1 + a->index_base, lps_offset(a, line + 1) + a->index_base,
                              lps_offset(a, line) + a->index_base);
    return LPSCALE_OK;
}

lpscale_status lps_import_description(lpscale_context *context, const lpscale_matrix *given,
                                      lpscale_matrix *a)
{
    LPS_TRY(lps_import(context, "lpscale_matrix", given, a, sizeof *a));
    if (a->layout != LPSCALE_CSC && a->layout != LPSCALE_CSR)
        return LPS_BAD_ARGUMENT(context, "the layout is %d, neither CSC nor CSR", (int)a->layout);
    if (!is_width(a->offset_bytes) || !is_width(a->index_bytes))
        return LPS_BAD_ARGUMENT(context,
                                "offsets and indices must have 4 or 8 bytes, not %d and %d",
                                a->offset_bytes, a->index_bytes);
    if (a->rows < 0 || a->columns < 0 || a->rows > LPSCALE_MAX_LINES ||
        a->columns > LPSCALE_MAX_LINES)
        return BAD_MATRIX(context,
                          "the size is %" PRId64 " by %" PRId64 "; each must be from 0 to %d",
                          a->rows, a->columns, LPSCALE_MAX_LINES);
    if (a->index_base != 0 && a->index_base != 1)
        return LPS_BAD_ARGUMENT(context, "the index base is %d, neither 0 nor 1", a->index_base);
    if (a->symmetric && a->rows != a->columns)
        return BAD_MATRIX(
            context, "a symmetric matrix must be square, but this one is %" PRId64 " by %" PRId64,
            a->rows, a->columns);
    return LPSCALE_OK;
}

lpscale_status lps_import_matrix(lpscale_context *context, const lpscale_matrix *given,
                                 lpscale_matrix *a)
{
    static const int64_t no_lines[] = {0};
    LPS_TRY(lps_import_description(context, given, a));
    if (!a->offsets && lps_major_count(a) == 0) a->offsets = no_lines, a->index_base = 0;
    if (!a->offsets) return LPS_BAD_ARGUMENT(context, "the matrix has no offsets");
    if (lps_offset(a, 0) != 0)
        return BAD_MATRIX(context, "offsets[0] is %" PRId64 ", but must be %d, the index base",
                          lps_integer_at(a->offsets, a->offset_bytes, 0), a->index_base);
    if (lps_entry_count(a) <= 0) return check_offsets(context, a);
    if (!a->indices || !a->values)
        return LPS_BAD_ARGUMENT(context, "the matrix has entries, but no indices or no values");
    return LPSCALE_OK;
}

#define ENTRY "entry %" PRId64 " (row %" PRId64 ", column %" PRId64 ")"
/* Messages count as the caller does. */
#define PLACE(a, e) (e).k + (a)->index_base, (e).row + (a)->index_base, (e).column + (a)->index_base

lpscale_status lps_check_entries(lpscale_context *context, const lpscale_matrix *a)
{
    LPS_TRY(check_offsets(context, a));
    bool has_side[2] = {false, false};
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) {
        if (e.row < 0 || e.row >= a->rows || e.column < 0 || e.column >= a->columns)
            return BAD_MATRIX(context, ENTRY " lies outside the %" PRId64 " by %" PRId64 " matrix",
                              PLACE(a, e), a->rows, a->columns);
        if (!isfinite(e.value))
            return BAD_MATRIX(context, ENTRY " is %s", PLACE(a, e),
                              isnan(e.value) ? "NaN" : "infinite");
        if (a->symmetric && e.row != e.column && e.value != 0) has_side[e.row > e.column] = true;
        if (has_side[0] && has_side[1])
            return BAD_MATRIX(context,
                              ENTRY " lies across the diagonal from earlier entries; give one "
                                    "triangle of a symmetric matrix",
                              PLACE(a, e));
    }
    return LPSCALE_OK;
}

static lpscale_status check_factors(lpscale_context *context, const char *line,
                                    const double *factors, int64_t count, int base)
{
    for (int64_t k = 0; k < count; k++)
        if (!(factors[k] > 0 && isfinite(factors[k])))
            return LPS_FAIL(context, LPSCALE_ERROR_RANGE,
                            "the factor of %s %" PRId64 " does not fit in a double: the magnitudes "
                            "are too extreme for this method; limit the factors or try geometric",
                            line, k + base);
    return LPSCALE_OK;
}

lpscale_status lps_check_range(lpscale_context *context, const lpscale_matrix *a, const double *r,
                               const double *s)
{
    LPS_TRY(check_factors(context, "row", r, a->rows, a->index_base));
    LPS_TRY(check_factors(context, "column", s, a->columns, a->index_base));
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) {
        double scaled = e.value * r[e.row] * s[e.column];
        if (e.value != 0 && (scaled == 0 || isinf(scaled)))
            return LPS_FAIL(context, LPSCALE_ERROR_RANGE,
                            ENTRY " is %s and would become %s under the factors %s and %s",
                            PLACE(a, e), lps_brief(e.value).text, scaled == 0 ? "zero" : "infinite",
                            lps_brief(r[e.row]).text, lps_brief(s[e.column]).text);
    }
    return LPSCALE_OK;
}

void lps_apply_factors(const lpscale_matrix *a, const double *r, const double *s, double *scaled)
{
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);)
        scaled[e.k] = e.value * r[e.row] * s[e.column];
}
