#include "matrix.h"

#include "any_matrix.h"
#include "structs.h"

#include <inttypes.h>

lpscale_status lps_import_description(lpscale_context *context, const lpscale_matrix *given,
                                      lpscale_matrix *a)
{
    LPS_TRY(lps_import(context, "lpscale_matrix", given, a, sizeof *a));
    if (a->layout != LPSCALE_CSC && a->layout != LPSCALE_CSR)
        return LPS_BAD_ARGUMENT(context, "the layout is %d, neither CSC nor CSR", (int)a->layout);
    if (!lps_is_width(a->offset_bytes) || !lps_is_width(a->index_bytes))
        return LPS_BAD_ARGUMENT(context,
                                "offsets and indices must have 4 or 8 bytes, not %d and %d",
                                a->offset_bytes, a->index_bytes);
    if (a->rows < 0 || a->columns < 0 || a->rows > LPSCALE_MAX_LINES ||
        a->columns > LPSCALE_MAX_LINES)
        return LPS_BAD_MATRIX(context,
                              "the size is %" PRId64 " by %" PRId64 "; each must be from 0 to %d",
                              a->rows, a->columns, LPSCALE_MAX_LINES);
    if (a->index_base != 0 && a->index_base != 1)
        return LPS_BAD_ARGUMENT(context, "the index base is %d, neither 0 nor 1", a->index_base);
    if (a->symmetric && a->rows != a->columns)
        return LPS_BAD_MATRIX(
            context, "a symmetric matrix must be square, but this one is %" PRId64 " by %" PRId64,
            a->rows, a->columns);
    return LPSCALE_OK;
}

lpscale_status lps_import_matrix(lpscale_context *context, const lpscale_matrix *given,
                                 lpscale_matrix *a)
{
    static const int64_t no_lines[] = {0};
    LPS_TRY(lps_import_description(context, given, a));
    if (!a->offsets && lps_major_count(a) == 0) {
        a->offsets = no_lines;
        a->index_base = 0;
    }
    if (!a->offsets) return LPS_BAD_ARGUMENT(context, "the matrix has no offsets");
    if (lps_offset(a, 0) != 0)
        return LPS_BAD_MATRIX(context, "offsets[0] is %" PRId64 ", but must be %d, the index base",
                              lps_integer_at(a->offsets, a->offset_bytes, 0), a->index_base);

    /* If the last offset leaves no entries, or fewer, then all offsets are checked at once. */
    if (lps_entry_count(a) <= 0) return lps_check_entries(context, a);
    if (!a->indices || !a->values)
        return LPS_BAD_ARGUMENT(context, "the matrix has entries, but no indices or no values");
    return LPSCALE_OK;
}

lpscale_status lps_check_entries(lpscale_context *context, const lpscale_matrix *a)
{
    lpscale_any_matrix any = lps_any_matrix_of(a);
    return lps_check_any_entries(context, &any);
}

lpscale_status lps_check_range(lpscale_context *context, const lpscale_matrix *a, const double *r,
                               const double *s)
{
    lpscale_any_matrix any = lps_any_matrix_of(a);
    return lps_check_any_range(context, &any, r, s);
}
