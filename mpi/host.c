#include "host.h"

#include "backends/common/on_host.h"
#include "backends/common/plugin.h"
#include "backends/common/specialise.h"

/* ---- One line -------------------------------------------------------------------------------- */

/* A "tally" is what a rule gathers from a line's entries, such as their sum and their count. Those
 * of two parts of a line merge into that of the whole. */

void lps_start_cutoffs(lpscale_axis axis, const uint8_t *fixed, int64_t count, int32_t *cutoffs)
{
    for (int64_t k = 0; k < count; k++)
        cutoffs[k] = first_cutoff(fixed && fixed[k], axis == LPSCALE_COLUMNS);
}

/* Of an entry, times the factor of the line that crosses it there. */
static inline double magnitude_at(const lps_view *view, int64_t k)
{
    return fabs(view->values[k]) * view->copied_factors[view->indices[k]];
}

static inline void tally_magnitudes(int rule, const lps_view *view, int64_t line, tally *sum)
{
    tally t = *sum;
    int64_t end = view->offsets[line + 1];
    for (int64_t k = view->offsets[line]; k < end; k++)
        t = merge_tallies(rule, t, tally_of(rule, magnitude_at(view, k)));
    *sum = t;
}

/* The integers are returned as doubles, which hold them exactly. So the tallies of all rules can
 * travel between ranks alike. */
static tally tally_levels(int rule, const lps_view *view, int64_t line, int cutoff)
{
    level_tally t = {0};
    for (int64_t k = view->offsets[line]; k < view->offsets[line + 1]; k++) {
        int level = level_of_bits(to_bits(view->values[k]));
        if (level == 0) continue; /* a stored zero */
        int copy = view->indices[k];
        int crossing_shift = shift_of(view->copied_factors[copy]);
        level_tally entry =
            tally_of_level(rule, level, crossing_shift, cutoff, view->copied_cutoffs[copy]);
        t = merge_levels(rule, t, entry);
    }
    return make_tally((double)t.a, (double)t.b, (double)t.n);
}

static tally tally_line(lps_host_step step, const lps_view *view, int64_t line, int cutoff)
{
    if (has_trait(step.rule, OF_LEVELS)) return tally_levels(step.rule, view, line, cutoff);
    tally t = empty_tally(step.rule);
    int64_t begin = view->offsets[line];
    int64_t end = view->offsets[line + 1];
    if (step.rule == LPSCALE_RULE_LOG_MEAN) {
        for (int64_t k = begin; k < end; k++) {
            if (view->values[k] == 0) continue;
            double crossing = view->copied_factors[view->indices[k]];
            t = merge_tallies(step.rule, t, tally_of_fine_log(view->values[k], crossing));
        }
    } else if (step.power != 1) {
        for (int64_t k = begin; k < end; k++) t.a += power_of(magnitude_at(view, k), step.power);
    } else {
        SPECIALISE(step.rule, tally_magnitudes, view, line, &t)
    }
    return t;
}

/* Gives a line the factor, or the cutoff, that follows from its tally. Returns the change. */
static double update_factor(lps_view *view, int64_t line, lps_host_step step, tally t)
{
    if (view->fixed && view->fixed[line]) return 0;
    if (step.rule == LPS_RULE_CUTOFF) {
        view->cutoffs[line] = cutoff_of(t.n > 1, (int)t.a);
        return 0;
    }

    double old = view->factors[line];
    if (has_trait(step.rule, OF_LEVELS)) {
        level_tally levels = {.a = (int64_t)t.a, .b = (int64_t)t.b, .n = (int64_t)t.n};
        view->factors[line] = factor_of_levels(step.rule, levels, old, step.lowest, step.highest);
        return levels_between(view->factors[line], old);
    }
    step_settings settings = {.lowest = step.lowest,
                              .highest = step.highest,
                              .limit = step.limit,
                              .power = step.power,
                              .both = step.both};
    view->factors[line] = factor_by_any_rule(step.rule, t, old, settings);
    return size_of_step(view->factors[line], old) - 1;
}

/* ---- A whole view ---------------------------------------------------------------------------- */

double lps_reduce_on_host(lps_view *view, lps_host_step step)
{
    double change = 0;
/* clang-format off */
#pragma omp parallel for num_threads(step.threads) schedule(dynamic, 1024) reduction(max : change)
    /* clang-format on */
    for (int64_t line = 0; line < view->count; line++) {
        if (view->offsets[line] == view->offsets[line + 1]) continue;
        tally t = tally_line(step, view, line, view->cutoffs[line]);
        change = larger(update_factor(view, line, step, t), change);
    }
    return change;
}

lpscale_survey lps_survey_view(const lps_view *view, int threads, int64_t *round_off)
{
    int low = BEYOND_LEVELS;
    int low_active = BEYOND_LEVELS;
    int high = -BEYOND_LEVELS;
    int64_t ignored = 0;
    int64_t endangered = 0;
    (void)threads; /* unused without OpenMP */
                   /* clang-format off */
#pragma omp parallel for num_threads(threads) schedule(dynamic, 1024) \
    reduction(min : low, low_active) reduction(max : high) reduction(+ : ignored, endangered)
    /* clang-format on */
    for (int64_t line = 0; line < view->count; line++)
        for (int64_t k = view->offsets[line]; k < view->offsets[line + 1]; k++) {
            int level = level_of_bits(to_bits(view->values[k]));
            if (level == 0) continue; /* a stored zero */
            int copy = view->indices[k];
            int scaled =
                level + shift_of(view->factors[line]) + shift_of(view->copied_factors[copy]);
            int cutoff = view->cutoffs[line];
            int crossing_cutoff = view->copied_cutoffs[copy];
            bool in_fixed_column = cutoff == IN_FIXED_COLUMN || crossing_cutoff == IN_FIXED_COLUMN;
            bool is_ignored = is_round_off(level, cutoff, crossing_cutoff);

            low = lower_level(low, scaled);
            high = higher_level(high, scaled);
            if (!in_fixed_column && !is_ignored) low_active = lower_level(low_active, scaled);
            if (is_ignored) ignored++;
            if (is_endangered(level, scaled, in_fixed_column)) endangered++;
        }
    *round_off = ignored;
    return (lpscale_survey){.least = low,
                            .greatest = high,
                            .least_steering = low_active,
                            .is_endangered = endangered > 0};
}

/* ---- The medians of the long lines ----------------------------------------------------------- */

/* A median cannot be merged from those of the pieces. Radix selection finds it from counts, which
 * can be added over the ranks. Positive doubles are ordered as their bits are, so each round
 * settles one more byte of the lower middle magnitude, from the highest down. */

enum { BYTE_BITS = 8, BYTE_VALUES = 256, HIGHEST_SHIFT = 56 };

/* The search in one line. The candidates are the nonzeros whose bits start with the prefix. */
typedef struct {
    uint64_t prefix;    /* the bytes of the lower middle that are settled */
    int64_t nonzeros;   /* of the whole line */
    int64_t candidates; /* how many there are */
    int64_t position;   /* of the lower middle among them, if they were sorted; from 0 */
} selection;

/* Counts this rank's candidates by their byte at that shift. */
static void count_bytes(const lps_view *pieces, int64_t line, uint64_t prefix, int shift,
                        int64_t *counters)
{
    memset(counters, 0, BYTE_VALUES * sizeof *counters);
    for (int64_t k = pieces->offsets[line]; k < pieces->offsets[line + 1]; k++) {
        uint64_t bits = to_bits(magnitude_at(pieces, k));
        uint64_t leading = bits >> shift;
        bool is_candidate = bits != 0 && leading >> BYTE_BITS == prefix;
        counters[leading % BYTE_VALUES] += is_candidate; /* a branch would often be mispredicted */
    }
}

/* In the first round, all nonzeros are candidates. */
static selection start_selection(const int64_t *counters)
{
    selection search = {0};
    for (int byte = 0; byte < BYTE_VALUES; byte++) search.nonzeros += counters[byte];
    search.position = (search.nonzeros - 1) / 2;
    return search;
}

/* Settles the next byte, from the counters of all ranks. A line of zeros gets the median 0. */
static void choose_byte(selection *search, const int64_t *counters)
{
    if (search->nonzeros == 0) return;
    int byte = 0;
    while (search->position >= counters[byte]) {
        search->position -= counters[byte];
        byte++;
    }
    search->prefix = search->prefix << BYTE_BITS | (uint64_t)byte;
    search->candidates = counters[byte];
}

/* After the last round: this rank's bid for the upper middle, of which the least bid is right. */
static double upper_middle(const lps_view *pieces, int64_t line, const selection *search)
{
    double lower = from_bits(search->prefix);
    bool has_two_middles = search->nonzeros > 0 && search->nonzeros % 2 == 0;
    bool is_repeated = search->position + 1 < search->candidates;
    if (!has_two_middles || is_repeated) return lower;

    double upper = INFINITY;
    for (int64_t k = pieces->offsets[line]; k < pieces->offsets[line + 1]; k++) {
        double magnitude = magnitude_at(pieces, k);
        if (magnitude > lower) upper = smaller(magnitude, upper);
    }
    return upper;
}

/* Collective. `searches` and `counters` are scratch: one, and BYTE_VALUES, for each line. */
static void select_medians(const lps_share *share, double *medians, selection *searches,
                           int64_t *counters)
{
    const lps_view *pieces = &share->pieces;
    memset(searches, 0, (size_t)pieces->count * sizeof *searches);
    for (int shift = HIGHEST_SHIFT; shift >= 0; shift -= BYTE_BITS) {
        for (int64_t line = 0; line < pieces->count; line++)
            count_bytes(pieces, line, searches[line].prefix, shift, counters + line * BYTE_VALUES);
        lps_combine(share->team, counters, pieces->count * BYTE_VALUES, MPI_INT64_T, MPI_SUM);
        for (int64_t line = 0; line < pieces->count; line++) {
            const int64_t *of_line = counters + line * BYTE_VALUES;
            if (shift == HIGHEST_SHIFT) searches[line] = start_selection(of_line);
            choose_byte(&searches[line], of_line);
        }
    }

    for (int64_t line = 0; line < pieces->count; line++)
        medians[line] = upper_middle(pieces, line, &searches[line]);
    lps_combine(share->team, medians, pieces->count, MPI_DOUBLE, MPI_MIN);
    for (int64_t line = 0; line < pieces->count; line++)
        medians[line] = middle_of(from_bits(searches[line].prefix), medians[line]);
}

/* ---- A step on the long lines ---------------------------------------------------------------- */

/* The scratch holds the tallies, then the selections, and then the counters. These are the items
 * of eight bytes that the first two take for each line. */
enum { TALLY_ITEMS = 3, SELECTION_ITEMS = sizeof(selection) / sizeof(int64_t) };

int64_t lps_scratch_for_long_lines(int64_t count)
{
    return count * (TALLY_ITEMS + SELECTION_ITEMS + BYTE_VALUES);
}

/* Collective. Tallies the pieces, and merges those of each line over the ranks. `tallies` gets the
 * `a` of all lines, then their `b` and then their `n`, since the three may merge differently. */
static void merge_pieces(const lps_share *share, lps_host_step step, double *tallies)
{
    int64_t count = share->pieces.count;
    for (int64_t k = 0; k < count; k++) {
        int64_t copy = share->long_lines[k].copy;
        int cutoff = 0;
        if (copy >= 0 && share->own.copied_cutoffs) cutoff = share->own.copied_cutoffs[copy];
        tally t = tally_line(step, &share->pieces, k, cutoff);
        tallies[k] = t.a;
        tallies[count + k] = t.b;
        tallies[2 * count + k] = t.n;
    }

    /* `a` and `b` merge by maximum or by sum, as the rule says, and `n` always by sum. */
    int64_t used = has_trait(step.rule, USES_COUNT) ? 3 * count : 2 * count;
    int64_t by_max = has_trait(step.rule, BY_MAX) ? 2 * count : 0;
    lps_combine(share->team, tallies, by_max, MPI_DOUBLE, MPI_MAX);
    lps_combine(share->team, tallies + by_max, used - by_max, MPI_DOUBLE, MPI_SUM);
}

double lps_reduce_long_lines(lps_share *share, lps_host_step step, int64_t *scratch)
{
    int64_t count = share->pieces.count;
    if (count == 0) return 0;
    double *tallies = (void *)scratch;
    if (step.rule == LPSCALE_RULE_MEDIAN) {
        selection *searches = (void *)(scratch + TALLY_ITEMS * count);
        int64_t *counters = scratch + (TALLY_ITEMS + SELECTION_ITEMS) * count;
        select_medians(share, tallies, searches, counters);
        step.rule = LPSCALE_RULE_MAX; /* whose factor is 1 / a, and `a` is the median */
    } else {
        merge_pieces(share, step, tallies);
    }

    double change = 0;
    for (int64_t k = 0; k < count; k++) {
        int64_t line = share->long_lines[k].owned;
        if (line < 0) continue;
        tally t = make_tally(tallies[k], tallies[count + k], tallies[2 * count + k]);
        change = larger(update_factor(&share->crossing, line, step, t), change);
    }
    return change;
}
