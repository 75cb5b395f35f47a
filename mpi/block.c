#include "block.h"

#include "core/matrix.h"
#include "core/structs.h"

#include <inttypes.h>
#include <math.h>

#define MOST_CROSSING_LINES ((int64_t)1 << 60)

/* ---- The arguments --------------------------------------------------------------------------- */

static lpscale_status import_matrix(lps_share *share, lpscale_matrix given)
{
    lpscale_context *context = share->team->context;
    if (given.symmetric)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "a matrix on several ranks must be whole, not one triangle");

    /* The core's limit on lines is not for the crossing ones, so their count is hidden from it.
     * A count that is invalid even here stays, for the core to refuse. */
    int64_t lines = lps_crossing_count(&given);
    if (lines > 0 && lines <= MOST_CROSSING_LINES) lps_set_crossing_count(&given, 0);
    LPS_TRY(lps_import_matrix(context, &given, &share->given));
    lps_set_crossing_count(&share->given, lines);
    return LPSCALE_OK;
}

static bool is_wanted_range_valid(const lpscale_block *block, const lpscale_matrix *a)
{
    if (block->first_wanted < a->index_base) return false;
    if (block->wanted_count < 0 || block->wanted_count > LPSCALE_MAX_LINES) return false;
    return block->first_wanted - a->index_base <= lps_crossing_count(a) - block->wanted_count;
}

lpscale_status lps_import_block(lps_share *share, const lpscale_block *given)
{
    lpscale_context *context = share->team->context;
    lpscale_block block;
    LPS_TRY(lps_import(context, "lpscale_block", given, &block, sizeof block));
    if (!block.matrix)
        return LPS_BAD_ARGUMENT(context, "the block and its matrix must not be NULL");
    lpscale_matrix a;
    LPS_TRY(lps_import(context, "lpscale_matrix", block.matrix, &a, sizeof a));
    LPS_TRY(import_matrix(share, a));
    if (!is_wanted_range_valid(&block, &a))
        return LPS_BAD_ARGUMENT(context,
                                "it wants the factors of %" PRId64 " rows or columns from %" PRId64
                                " on, but the matrix has %" PRId64,
                                block.wanted_count, block.first_wanted, lps_crossing_count(&a));

    share->first_wanted = block.first_wanted - a.index_base;
    share->wanted_count = block.wanted_count;
    share->entries = lps_entry_count(&share->given);
    share->own.count = lps_major_count(&share->given);
    share->own.axis = a.layout == LPSCALE_CSR ? LPSCALE_ROWS : LPSCALE_COLUMNS;
    share->crossing.axis = lps_other_axis(share->own.axis);
    return LPSCALE_OK;
}

/* Names an entry as the caller counts. `line` is local and `index` global, and both are from 0. */
static lpscale_status refuse_entry(const lps_share *share, lpscale_status status, int64_t line,
                                   int64_t index, const char *fault)
{
    int64_t base = share->given.index_base;
    int64_t place[2]; /* by axis */
    place[share->own.axis] = share->first_line + line + base;
    place[share->crossing.axis] = index + base;
    return LPS_FAIL(share->team->context, status,
                    "the entry in row %" PRId64 ", column %" PRId64 " %s", place[LPSCALE_ROWS],
                    place[LPSCALE_COLUMNS], fault);
}

static lpscale_status check_entries(const lps_share *share)
{
    const lpscale_matrix a = share->given;
    for (int64_t line = 0; line < share->own.count; line++)
        if (lps_offset(&a, line + 1) < lps_offset(&a, line))
            return LPS_FAIL(share->team->context, LPSCALE_ERROR_MATRIX,
                            "offsets decrease at %s %" PRId64, lps_line_word(share->own.axis),
                            share->first_line + line + a.index_base);

    int64_t crossing_lines = lps_crossing_count(&a);
    int64_t k = 0;
    for (int64_t line = 0; line < share->own.count; line++)
        for (int64_t end = lps_offset(&a, line + 1); k < end; k++) {
            int64_t index = lps_from_base(&a, lps_integer_at(a.indices, a.index_bytes, k));
            if (index < 0 || index >= crossing_lines)
                return refuse_entry(share, LPSCALE_ERROR_MATRIX, line, index,
                                    "lies outside the matrix");
            if (!isfinite(a.values[k]))
                return refuse_entry(share, LPSCALE_ERROR_MATRIX, line, index,
                                    isnan(a.values[k]) ? "is NaN" : "is infinite");
        }
    return LPSCALE_OK;
}

/* For the `count` lines of an axis from the global number `first` on. */
static lpscale_status check_start(const lps_share *share, const lpscale_options *options,
                                  lpscale_axis axis, int64_t first, int64_t count)
{
    const double *const starts[] = {
        [LPSCALE_ROWS] = options->start_rows, [LPSCALE_COLUMNS] = options->start_columns};
    if (!starts[axis]) return LPSCALE_OK;
    for (int64_t k = 0; k < count; k++)
        if (!lps_is_valid_factor(starts[axis][k]))
            return LPS_BAD_ARGUMENT(share->team->context,
                                    "the starting factor of %s %" PRId64
                                    " must be positive and finite",
                                    lps_line_word(axis), first + k + share->given.index_base);
    return LPSCALE_OK;
}

lpscale_status lps_check_block(const lps_share *share, const lpscale_options *options)
{
    LPS_TRY(check_entries(share));
    LPS_TRY(check_start(share, options, share->own.axis, share->first_line, share->own.count));
    return check_start(share, options, share->crossing.axis, share->first_wanted,
                       share->wanted_count);
}

/* ---- The results ----------------------------------------------------------------------------- */

/* Always (a * r) * s, in that order, so that the bits are those of one process. */
static inline double scaled_at(const lps_view *own, int64_t line, int64_t k)
{
    double value = own->values[k];
    double factor = own->factors[line];
    double crossing = own->copied_factors[own->indices[k]];
    return own->axis == LPSCALE_ROWS ? value * factor * crossing : value * crossing * factor;
}

static lpscale_status check_factors(const lps_share *share, const lps_view *view)
{
    for (int64_t line = 0; line < view->count; line++) {
        if (lps_is_valid_factor(view->factors[line])) continue;
        int64_t id = view == &share->own ? share->first_line + line : share->crossing_ids[line];
        return LPS_FAIL(share->team->context, LPSCALE_ERROR_RANGE,
                        "the factor of %s %" PRId64
                        " does not fit in a double: the magnitudes are too extreme for this method",
                        lps_line_word(view->axis), id + share->given.index_base);
    }
    return LPSCALE_OK;
}

static lpscale_status check_values(const lps_share *share)
{
    const lps_view *own = &share->own;
    for (int64_t line = 0; line < own->count; line++)
        for (int64_t k = own->offsets[line]; k < own->offsets[line + 1]; k++) {
            double scaled = scaled_at(own, line, k);
            if (own->values[k] != 0 && (scaled == 0 || !isfinite(scaled)))
                return refuse_entry(share, LPSCALE_ERROR_RANGE, line,
                                    share->copied_ids[own->indices[k]],
                                    "would become zero or infinite");
        }
    return LPSCALE_OK;
}

lpscale_status lps_check_results(const lps_share *share, bool has_engine_failed)
{
    lps_team *team = share->team;

    /* A bad factor spoils entries on other ranks too, so all look for those first. */
    LPS_ATTEMPT(team, check_factors(share, &share->own));
    LPS_ATTEMPT(team, check_factors(share, &share->crossing));
    LPS_TRY(lps_agree(team));

    if (has_engine_failed) LPS_ATTEMPT(team, check_values(share));
    LPS_TRY(lps_agree(team));

    /* An engine's failure stands even if no rank has found its place. */
    if (has_engine_failed)
        team->status = LPS_FAIL(team->context, LPSCALE_ERROR_RANGE,
                                "the magnitudes are too extreme for this method");
    return lps_agree(team);
}

void lps_scale_block(const lps_view *own, double *scaled, int threads)
{
    const lps_view view = *own;
    (void)threads; /* unused without OpenMP */
#pragma omp parallel for num_threads(threads) schedule(dynamic, 4096)
    for (int64_t line = 0; line < view.count; line++) {
        int64_t end = view.offsets[line + 1];
        for (int64_t k = view.offsets[line]; k < end; k++) scaled[k] = scaled_at(&view, line, k);
    }
}
