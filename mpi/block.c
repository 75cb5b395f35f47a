#include "block.h"

#include "core/matrix.h"
#include "core/structs.h"

#include <inttypes.h>
#include <math.h>

#define MOST_CROSSING_LINES ((int64_t)1 << 60)
#define PLACE "the entry in row %" PRId64 ", column %" PRId64

static const char *const line_words[] = {[LPSCALE_ROWS] = "row", [LPSCALE_COLUMNS] = "column"};

static int64_t *crossing_count(lpscale_matrix *a)
{
    return a->layout == LPSCALE_CSR ? &a->columns : &a->rows;
}

lpscale_status lps_import_block(lps_share *share, const lpscale_block *given)
{
    lpscale_context *context = share->team->context;
    lpscale_block block;
    lpscale_matrix local;
    LPS_TRY(lps_import(context, "lpscale_block", given, &block, sizeof block));
    if (!block.matrix)
        return LPS_BAD_ARGUMENT(context, "the block and its matrix must not be NULL");
    LPS_TRY(lps_import(context, "lpscale_matrix", block.matrix, &local, sizeof local));
    if (local.symmetric)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "a matrix on several ranks must be whole, not one triangle");
    int64_t lines = *crossing_count(&local), base = local.index_base;
    if (lines > 0 && lines <= MOST_CROSSING_LINES)
        *crossing_count(&local) = 0; /* the limit is not for these */
    LPS_TRY(lps_import_matrix(context, &local, &share->given));
    *crossing_count(&share->given) = lines;
    if (block.first_wanted < base || block.wanted_count < 0 ||
        block.wanted_count > LPSCALE_MAX_LINES ||
        block.first_wanted - base > lines - block.wanted_count)
        return LPS_BAD_ARGUMENT(context,
                                "it wants the factors of %" PRId64 " rows or columns from %" PRId64
                                " on, but the matrix has %" PRId64,
                                block.wanted_count, block.first_wanted, lines);
    share->first_wanted = block.first_wanted - base;
    share->wanted_count = block.wanted_count;
    share->entries = lps_entry_count(&share->given);
    share->own.count = lps_major_count(&share->given);
    share->own.axis = local.layout == LPSCALE_CSR ? LPSCALE_ROWS : LPSCALE_COLUMNS;
    share->crossing.axis = !share->own.axis;
    return LPSCALE_OK;
}

/* Counts as the caller does. `index` is global, and from 0. */
static lpscale_status refuse_entry(const lps_share *share, lpscale_status status, int64_t line,
                                   int64_t index, const char *fault)
{
    int64_t place[2], base = share->given.index_base;
    place[share->own.axis] = share->first_line + line + base;
    place[share->crossing.axis] = index + base;
    return LPS_FAIL(share->team->context, status, PLACE " %s", place[LPSCALE_ROWS],
                    place[LPSCALE_COLUMNS], fault);
}

/* `ids` is NULL for lines that are numbered from `first` on. */
static lpscale_status check_factors(const lps_share *share, lpscale_status status,
                                    lpscale_axis axis, const double *factors, int64_t count,
                                    int64_t first, const int64_t *ids)
{
    for (int64_t k = 0; factors && k < count; k++)
        if (!(factors[k] > 0 && isfinite(factors[k])))
            return LPS_FAIL(
                share->team->context, status,
                status == LPSCALE_ERROR_RANGE
                    ? "the factor of %s %" PRId64
                      " does not fit in a double: the magnitudes are too extreme for this method"
                    : "the starting factor of %s %" PRId64 " must be positive and finite",
                line_words[axis], (ids ? ids[k] : first + k) + share->given.index_base);
    return LPSCALE_OK;
}

lpscale_status lps_check_block(const lps_share *share, const lpscale_options *options)
{
    lpscale_matrix a = share->given;
    int64_t lines = *crossing_count(&a);
    for (int64_t line = 0; line < share->own.count; line++)
        if (lps_offset(&a, line + 1) < lps_offset(&a, line))
            return LPS_FAIL(share->team->context, LPSCALE_ERROR_MATRIX,
                            "offsets decrease at %s %" PRId64, line_words[share->own.axis],
                            share->first_line + line + a.index_base);
    for (int64_t line = 0, k = 0; line < share->own.count; line++)
        for (int64_t end = lps_offset(&a, line + 1); k < end; k++) {
            int64_t index = lps_from_base(&a, lps_integer_at(a.indices, a.index_bytes, k));
            if (index < 0 || index >= lines)
                return refuse_entry(share, LPSCALE_ERROR_MATRIX, line, index,
                                    "lies outside the matrix");
            if (!isfinite(a.values[k]))
                return refuse_entry(share, LPSCALE_ERROR_MATRIX, line, index,
                                    isnan(a.values[k]) ? "is NaN" : "is infinite");
        }
    const double *const starts[] = {options->start_rows, options->start_columns};
    LPS_TRY(check_factors(share, LPSCALE_ERROR_ARGUMENT, share->own.axis, starts[share->own.axis],
                          share->own.count, share->first_line, NULL));
    return check_factors(share, LPSCALE_ERROR_ARGUMENT, share->crossing.axis,
                         starts[share->crossing.axis], share->wanted_count, share->first_wanted,
                         NULL);
}

/* Always (a * r) * s. */
static inline double scaled_at(const lps_view *own, int64_t line, int64_t k)
{
    double value = own->values[k], factor = own->factors[line],
           crossing = own->copied_factors[own->indices[k]];
    return own->axis == LPSCALE_ROWS ? value * factor * crossing : value * crossing * factor;
}

static lpscale_status check_values(const lps_share *share)
{
    const lps_view *own = &share->own;
    for (int64_t line = 0; line < own->count; line++)
        for (int64_t k = own->offsets[line]; k < own->offsets[line + 1]; k++)
            if (own->values[k] != 0 &&
                !(fabs(scaled_at(own, line, k)) > 0 && isfinite(scaled_at(own, line, k))))
                return refuse_entry(share, LPSCALE_ERROR_RANGE, line,
                                    share->copied_ids[own->indices[k]],
                                    "would become zero or infinite");
    return LPSCALE_OK;
}

/* A bad factor spoils entries on other ranks too, so all look for those first. */
lpscale_status lps_check_results(const lps_share *share, bool has_engine_failed)
{
    lps_team *team = share->team;
    const lps_view *own = &share->own, *crossing = &share->crossing;
    LPS_ATTEMPT(team, check_factors(share, LPSCALE_ERROR_RANGE, own->axis, own->factors, own->count,
                                    share->first_line, NULL));
    LPS_ATTEMPT(team, check_factors(share, LPSCALE_ERROR_RANGE, crossing->axis, crossing->factors,
                                    crossing->count, 0, share->crossing_ids));
    LPS_TRY(lps_agree(team));
    if (has_engine_failed) LPS_ATTEMPT(team, check_values(share));
    LPS_TRY(lps_agree(team));
    if (has_engine_failed)
        team->status = LPS_FAIL(team->context, LPSCALE_ERROR_RANGE,
                                "the magnitudes are too extreme for this method");
    return lps_agree(team);
}

void lps_scale_block(const lps_view *own, double *scaled, int threads)
{
    const lps_view view = *own;
    (void)threads;
#pragma omp parallel for num_threads(threads) schedule(dynamic, 4096)
    for (int64_t line = 0; line < view.count; line++)
        for (int64_t k = view.offsets[line], end = view.offsets[line + 1]; k < end; k++)
            scaled[k] = scaled_at(&view, line, k);
}
