/* Reading and checking a caller's sparse arrays on the host. */
#ifndef LPS_MATRIX_H
#define LPS_MATRIX_H

#include "context.h"

#include <math.h>

#define LPS_BAD_MATRIX(context, ...) LPS_FAIL(context, LPSCALE_ERROR_MATRIX, __VA_ARGS__)

/* Integers and floating-point numbers both come in these two sizes. */
static inline bool lps_is_width(int bytes)
{
    return bytes == 4 || bytes == 8;
}

static inline int64_t lps_integer_at(const void *array, int bytes, int64_t k)
{
    return bytes == 4 ? ((const int32_t *)array)[k] : ((const int64_t *)array)[k];
}

/* Turns a caller's offset or index into one that counts from 0. The least integer is out of range
 * anyway, and must not wrap around. */
static inline int64_t lps_from_base(const lpscale_matrix *a, int64_t number)
{
    return number == INT64_MIN ? number : number - a->index_base;
}

static inline int64_t lps_offset(const lpscale_matrix *a, int64_t line)
{
    return lps_from_base(a, lps_integer_at(a->offsets, a->offset_bytes, line));
}

/* The number of lines whose entries lie together: columns for CSC, rows for CSR. */
static inline int64_t lps_major_count(const lpscale_matrix *a)
{
    return a->layout == LPSCALE_CSC ? a->columns : a->rows;
}

static inline int64_t lps_entry_count(const lpscale_matrix *a)
{
    return lps_offset(a, lps_major_count(a));
}

/* The middle step of a counting sort into `lines` lines, whose `offsets` has lines + 2 items and
 * starts as zeros. Returns the count of all entries.
 *   1. The caller counts the entries of line j in offsets[j + 2].
 *   2. This sums them up, so that offsets[j + 1] is where line j starts.
 *   3. The caller puts each entry at offsets[j + 1]++, which ends up where line j + 1 starts. */
static inline int64_t lps_sum_up_counts(int64_t *offsets, int64_t lines)
{
    for (int64_t j = 0; j < lines; j++) offsets[j + 2] += offsets[j + 1];
    return offsets[lines + 1];
}

static inline const char *lps_line_word(lpscale_axis axis)
{
    return axis == LPSCALE_ROWS ? "row" : "column";
}

static inline bool lps_is_valid_factor(double factor)
{
    return factor > 0 && isfinite(factor);
}

/* These two are for marks of fixed lines, which may be NULL. */

static inline bool lps_is_marked(const uint8_t *marks, int64_t line)
{
    return marks && marks[line];
}

static inline bool lps_has_any_mark(const uint8_t *marks, int64_t count)
{
    if (!marks) return false;
    for (int64_t k = 0; k < count; k++)
        if (marks[k]) return true;
    return false;
}

/* for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) visits every stored entry. */
typedef struct {
    int64_t k, row, column; /* `k` is the position among the values; all three count from 0 */
    double value;
    int64_t line; /* the column for CSC, the row for CSR */
} lps_entry;

static inline bool lps_next_entry(const lpscale_matrix *a, lps_entry *e)
{
    e->k++;
    if (e->k >= lps_entry_count(a)) return false;
    while (e->k >= lps_offset(a, e->line + 1)) e->line++;
    int64_t index = lps_from_base(a, lps_integer_at(a->indices, a->index_bytes, e->k));
    e->row = a->layout == LPSCALE_CSC ? index : e->line;
    e->column = a->layout == LPSCALE_CSC ? e->line : index;
    e->value = a->values[e->k];
    return true;
}

/* Copies the description and checks it, without a look at the arrays. */
lpscale_status lps_import_description(lpscale_context *context, const lpscale_matrix *given,
                                      lpscale_matrix *a);

/* The same, and checks the first and the last offset. */
lpscale_status lps_import_matrix(lpscale_context *context, const lpscale_matrix *given,
                                 lpscale_matrix *a);

/* Checks every offset, index and value, and names the first bad one. */
lpscale_status lps_check_entries(lpscale_context *context, const lpscale_matrix *a);

/* Names the first factor that is not positive and finite, or else the first nonzero that the
 * factors would turn into zero or infinity. */
lpscale_status lps_check_range(lpscale_context *context, const lpscale_matrix *a, const double *r,
                               const double *s);

#endif
