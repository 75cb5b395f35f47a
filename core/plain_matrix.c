#include "plain_matrix.h"

#include "matrix.h"
#include "memory.h"

#include <stdlib.h>

/* A copy with 1 taken off each number, or NULL if memory is out. The arithmetic is unsigned, so
 * that it cannot overflow, and a bad index stays bad for the backend to find. */
static void *less_one(const void *numbers, int bytes, int64_t count)
{
    void *copy = lps_allocate(count, (size_t)bytes);
    if (!copy) return NULL;
    if (bytes == sizeof(uint32_t)) {
        const uint32_t *from = numbers;
        uint32_t *to = copy;
        for (int64_t k = 0; k < count; k++) to[k] = from[k] - 1;
    } else {
        const uint64_t *from = numbers;
        uint64_t *to = copy;
        for (int64_t k = 0; k < count; k++) to[k] = from[k] - 1;
    }
    return copy;
}

static bool count_from_zero(const lpscale_matrix *a, lps_plain_matrix *plain)
{
    plain->offsets = less_one(a->offsets, a->offset_bytes, lps_major_count(a) + 1);
    plain->indices = less_one(a->indices, a->index_bytes, lps_entry_count(a));
    plain->matrix.offsets = plain->offsets;
    plain->matrix.indices = plain->indices;
    plain->matrix.index_base = 0;
    return plain->offsets && plain->indices;
}

static void place_entry(lps_plain_matrix *plain, int64_t row, int64_t column, double value)
{
    int64_t *offsets = plain->offsets;
    int32_t *indices = plain->indices;
    int64_t k = offsets[column + 1]++;
    indices[k] = (int32_t)row;
    plain->values[k] = value;
}

/* A counting sort by columns of the entries and their mirror images; see lps_sum_up_counts. */
static bool add_other_triangle(const lpscale_matrix *a, lps_plain_matrix *plain)
{
    int64_t *offsets = lps_allocate_zeros(a->columns + 2, sizeof *offsets);
    plain->offsets = offsets;
    plain->indices = lps_allocate(2 * lps_entry_count(a), sizeof(int32_t));
    plain->values = lps_allocate(2 * lps_entry_count(a), sizeof *plain->values);
    if (!offsets || !plain->indices || !plain->values) return false;

    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) {
        offsets[e.column + 2]++;
        if (e.row != e.column) offsets[e.row + 2]++;
    }
    lps_sum_up_counts(offsets, a->columns);
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) {
        place_entry(plain, e.row, e.column, e.value);
        if (e.row != e.column) place_entry(plain, e.column, e.row, e.value);
    }
    plain->matrix = lpscale_sparse(LPSCALE_CSC, a->rows, a->columns, offsets, sizeof(int64_t),
                                   plain->indices, sizeof(int32_t), plain->values);
    return true;
}

lpscale_status lps_make_plain(lpscale_context *context, const lpscale_matrix *a,
                              lps_plain_matrix *plain)
{
    *plain = (lps_plain_matrix){.matrix = *a};
    if (a->symmetric) {
        /* Sorting relies on the indices, so it cannot leave them for the backend to check. */
        LPS_TRY(lps_check_entries(context, a));
        if (!add_other_triangle(a, plain)) return LPS_NO_MEMORY(context);
    } else if (a->index_base != 0) {
        if (!count_from_zero(a, plain)) return LPS_NO_MEMORY(context);
    }
    return LPSCALE_OK;
}

void lps_free_plain_matrix(lps_plain_matrix *plain)
{
    free(plain->offsets);
    free(plain->indices);
    free(plain->values);
}
