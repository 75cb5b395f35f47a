#include "host.h"

#include "backends/common/on_host.h"
#include "backends/common/plugin.h"
#include "backends/common/specialise.h"

enum { BYTE_VALUES = 256 };

void lps_start_cutoffs(lpscale_axis axis, const uint8_t *fixed, int64_t count, int32_t *cutoffs)
{
    for (int64_t k = 0; k < count; k++)
        cutoffs[k] = first_cutoff(fixed && fixed[k], axis == LPSCALE_COLUMNS);
}

static inline double magnitude_at(const lps_view *view, int64_t k)
{
    return fabs(view->values[k]) * view->copied_factors[view->indices[k]];
}

static inline void tally_magnitudes(int rule, const lps_view *view, int64_t line, tally *sum)
{
    tally t = *sum;
    for (int64_t k = view->offsets[line], end = view->offsets[line + 1]; k < end; k++)
        t = merge_tallies(rule, t, tally_of(rule, magnitude_at(view, k)));
    *sum = t;
}

/* A double holds each of its sums exactly, so that all rules can travel between ranks alike. */
static tally tally_levels(int rule, const lps_view *view, int64_t line, int cutoff)
{
    level_tally t = {0};
    for (int64_t k = view->offsets[line]; k < view->offsets[line + 1]; k++) {
        int level = level_of_bits(to_bits(view->values[k])), crossing = view->indices[k];
        if (level)
            t = merge_levels(rule, t,
                             tally_of_level(rule, level, shift_of(view->copied_factors[crossing]),
                                            cutoff, view->copied_cutoffs[crossing]));
    }
    return make_tally((double)t.a, (double)t.b, (double)t.n);
}

static tally tally_line(lps_host_step step, const lps_view *view, int64_t line, int cutoff)
{
    if (has_trait(step.rule, OF_LEVELS)) return tally_levels(step.rule, view, line, cutoff);
    tally t = empty_tally(step.rule);
    int64_t begin = view->offsets[line], end = view->offsets[line + 1];
    if (step.rule == LPSCALE_RULE_LOG_MEAN) {
        for (int64_t k = begin; k < end; k++)
            if (view->values[k] != 0)
                t = merge_tallies(
                    step.rule, t,
                    tally_of_fine_log(view->values[k], view->copied_factors[view->indices[k]]));
    } else if (step.power != 1) {
        for (int64_t k = begin; k < end; k++) t.a += power_of(magnitude_at(view, k), step.power);
    } else {
        SPECIALISE(step.rule, tally_magnitudes, view, line, &t)
    }
    return t;
}

/* Returns the change. */
static double update_factor(lps_view *view, int64_t line, lps_host_step step, tally t)
{
    if (view->fixed && view->fixed[line]) return 0;
    if (step.rule == LPS_RULE_CUTOFF) {
        view->cutoffs[line] = cutoff_of(t.n > 1, (int)t.a);
        return 0;
    }
    double *factor = &view->factors[line], old = *factor;
    if (has_trait(step.rule, OF_LEVELS)) {
        level_tally levels = {(int64_t)t.a, (int64_t)t.b, (int64_t)t.n};
        *factor = factor_of_levels(step.rule, levels, old, step.lowest, step.highest);
        return levels_between(*factor, old);
    }
    step_settings settings = {step.lowest, step.highest, step.limit, step.power, step.both};
    *factor = factor_by_any_rule(step.rule, t, old, settings);
    return size_of_step(*factor, old) - 1;
}

double lps_reduce_view(lps_view *view, lps_host_step step)
{
    double change = 0;
/* clang-format off */
#pragma omp parallel for num_threads(step.threads) schedule(dynamic, 1024) reduction(max : change)
    /* clang-format on */
    for (int64_t line = 0; line < view->count; line++)
        if (view->offsets[line] < view->offsets[line + 1])
            change = larger(
                update_factor(view, line, step, tally_line(step, view, line, view->cutoffs[line])),
                change);
    return change;
}

/* Each of the three numbers of the tallies lies in a plane of its own, since they merge apart. */
static void merge_pieces(const lps_share *share, lps_host_step step, double *planes)
{
    int rule = step.rule;
    int64_t count = share->pieces.count;
    for (int64_t k = 0; k < count; k++) {
        int64_t copy = share->long_lines[k].copy;
        tally t = tally_line(
            step, &share->pieces, k,
            copy >= 0 && share->own.copied_cutoffs ? share->own.copied_cutoffs[copy] : 0);
        planes[k] = t.a, planes[count + k] = t.b, planes[2 * count + k] = t.n;
    }
    int64_t by_max = has_trait(rule, BY_MAX) ? 2 * count : 0,
            by_sum = (has_trait(rule, USES_COUNT) ? 3 : 2) * count - by_max;
    lps_combine(share->team, planes, by_max, MPI_DOUBLE, MPI_MAX);
    lps_combine(share->team, planes + by_max, by_sum, MPI_DOUBLE, MPI_SUM);
}

/* The leading bytes of a line's lower middle, and its rank among the nonzeros that start so. */
typedef struct {
    int64_t prefix, rank, nonzeros, equals;
} selection;

static void choose_byte(selection *found, const int64_t *counters, bool is_first)
{
    int byte = 0;
    for (int k = 0; is_first && k < BYTE_VALUES; k++) found->nonzeros += counters[k];
    if (is_first) found->rank = (found->nonzeros - 1) / 2;
    for (; found->nonzeros && found->rank >= counters[byte]; byte++) found->rank -= counters[byte];
    found->prefix = (int64_t)((uint64_t)found->prefix << 8) | byte;
    found->equals = counters[byte];
}

/* Radix selection, which needs only sums of counters from the other ranks. */
static void select_medians(const lps_share *share, double *medians, selection *found,
                           int64_t *counters)
{
    const lps_view *pieces = &share->pieces;
    memset(found, 0, (size_t)pieces->count * sizeof *found);
    for (int shift = 56; shift >= 0; shift -= 8) {
        memset(counters, 0, (size_t)pieces->count * BYTE_VALUES * sizeof *counters);
        for (int64_t line = 0; line < pieces->count; line++)
            for (int64_t k = pieces->offsets[line]; k < pieces->offsets[line + 1]; k++) {
                uint64_t bits = to_bits(magnitude_at(pieces, k));
                counters[line * BYTE_VALUES + (bits >> shift & 0xff)] +=
                    bits && bits >> shift >> 8 == (uint64_t)found[line].prefix;
            }
        lps_combine(share->team, counters, pieces->count * BYTE_VALUES, MPI_INT64_T, MPI_SUM);
        for (int64_t line = 0; line < pieces->count; line++)
            choose_byte(&found[line], counters + line * BYTE_VALUES, shift == 56);
    }
    for (int64_t line = 0; line < pieces->count; line++) {
        double lower = from_bits((uint64_t)found[line].prefix), *upper = &medians[line];
        *upper = found[line].nonzeros % 2 || !found[line].nonzeros ||
                         found[line].rank + 1 < found[line].equals
                     ? lower
                     : INFINITY;
        for (int64_t k = pieces->offsets[line]; k < pieces->offsets[line + 1]; k++)
            if (magnitude_at(pieces, k) > lower) *upper = smaller(magnitude_at(pieces, k), *upper);
    }
    lps_combine(share->team, medians, pieces->count, MPI_DOUBLE, MPI_MIN);
    for (int64_t line = 0; line < pieces->count; line++)
        medians[line] = middle_of(from_bits((uint64_t)found[line].prefix), medians[line]);
}

double lps_reduce_long_lines(lps_share *share, lps_host_step step, int64_t *scratch_arrays)
{
    int64_t count = share->pieces.count;
    double *planes = (void *)scratch_arrays, change = 0;
    if (count == 0) return 0;
    if (step.rule == LPSCALE_RULE_MEDIAN)
        select_medians(share, planes, (void *)(scratch_arrays + 3 * count),
                       scratch_arrays + 7 * count);
    else
        merge_pieces(share, step, planes);
    if (step.rule == LPSCALE_RULE_MEDIAN) step.rule = LPSCALE_RULE_MAX;
    for (int64_t k = 0; k < count; k++)
        if (share->long_lines[k].owned >= 0)
            change = larger(
                update_factor(&share->crossing, share->long_lines[k].owned, step,
                              make_tally(planes[k], planes[count + k], planes[2 * count + k])),
                change);
    return change;
}

lpscale_survey lps_survey_view(const lps_view *view, int threads, int64_t *round_off)
{
    int low = BEYOND_LEVELS, low_active = low, high = -BEYOND_LEVELS;
    int64_t ignored = 0, endangered = 0;
    (void)threads;
/* clang-format off */
#pragma omp parallel for num_threads(threads) schedule(dynamic, 1024) \
    reduction(min : low, low_active) reduction(max : high) reduction(+ : ignored, endangered)
    /* clang-format on */
    for (int64_t line = 0; line < view->count; line++)
        for (int64_t k = view->offsets[line]; k < view->offsets[line + 1]; k++) {
            int level = level_of_bits(to_bits(view->values[k])), cutoff = view->cutoffs[line],
                crossing = view->copied_cutoffs[view->indices[k]];
            int scaled = level + shift_of(view->factors[line]) +
                         shift_of(view->copied_factors[view->indices[k]]);
            bool is_fixed = cutoff == IN_FIXED_COLUMN || crossing == IN_FIXED_COLUMN,
                 is_ignored = is_round_off(level, cutoff, crossing);
            if (level == 0) continue;
            low = lower_level(low, scaled);
            high = higher_level(high, scaled);
            if (!is_fixed && !is_ignored) low_active = lower_level(low_active, scaled);
            ignored += is_ignored;
            endangered += is_endangered(level, scaled, is_fixed);
        }
    *round_off = ignored;
    return (lpscale_survey){low, high, low_active, endangered > 0};
}
