#include "plain_matrix.h"

#include "matrix.h"
#include "memory.h"

#include <stdlib.h>

/* Unsigned, so that a bad index stays bad for the backend to find. */
static void *less_one(const void *numbers, int bytes, int64_t count)
{
    void *copy = lps_allocate(count, (size_t)bytes);
    for (int64_t k = 0; copy && bytes == 4 && k < count; k++)
        ((uint32_t *)copy)[k] = ((const uint32_t *)numbers)[k] - 1;
    for (int64_t k = 0; copy && bytes == 8 && k < count; k++)
        ((uint64_t *)copy)[k] = ((const uint64_t *)numbers)[k] - 1;
    return copy;
}

static bool count_from_zero(const lpscale_matrix *a, lps_plain_matrix *plain)
{
    plain->matrix.index_base = 0;
    plain->matrix.offsets = plain->offsets =
        less_one(a->offsets, a->offset_bytes, lps_major_count(a) + 1);
    plain->matrix.indices = plain->indices =
        less_one(a->indices, a->index_bytes, lps_entry_count(a));
    return plain->offsets && plain->indices;
}

static void append(lps_plain_matrix *plain, int64_t row, int64_t column, double value)
{
    int64_t k = ((int64_t *)plain->offsets)[column + 1]++;
    ((int32_t *)plain->indices)[k] = (int32_t)row;
    plain->values[k] = value;
}

static bool add_other_triangle(const lpscale_matrix *a, lps_plain_matrix *plain)
{
    int64_t *offsets = plain->offsets = lps_allocate_zeros(a->columns + 2, sizeof *offsets);
    plain->indices = lps_allocate(2 * lps_entry_count(a), sizeof(int32_t));
    plain->values = lps_allocate(2 * lps_entry_count(a), sizeof *plain->values);
    if (!offsets || !plain->indices || !plain->values) return false;
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) {
        offsets[e.column + 2]++;
        offsets[e.row + 2] += e.row != e.column;
    }
    for (int64_t j = 0; j < a->columns; j++) offsets[j + 2] += offsets[j + 1];
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) {
        append(plain, e.row, e.column, e.value);
        if (e.row != e.column) append(plain, e.column, e.row, e.value);
    }
    plain->matrix = lpscale_sparse(LPSCALE_CSC, a->rows, a->columns, offsets, 8, plain->indices, 4,
                                   plain->values);
    return true;
}

lpscale_status lps_make_plain(lpscale_context *context, const lpscale_matrix *a,
                              lps_plain_matrix *plain)
{
    *plain = (lps_plain_matrix){.matrix = *a};
    if (a->symmetric) LPS_TRY(lps_check_entries(context, a));
    bool is_made =
        a->symmetric ? add_other_triangle(a, plain) : !a->index_base || count_from_zero(a, plain);
    return is_made ? LPSCALE_OK : LPS_NO_MEMORY(context);
}

void lps_free_plain_matrix(lps_plain_matrix *plain)
{
    free(plain->offsets);
    free(plain->indices);
    free(plain->values);
}
