#include "owners.h"

/* A line is long if it has more than an eighth of the mean count of entries on a rank. */
enum { SHARE_PARTS = 8 };

/* This rank's part in the weights of the crossing lines. A line's whole weight is the sum over the
 * ranks: its count of entries, and perhaps of the ranks that want it. */
typedef struct {
    const lps_share *share;
    int64_t *sums;      /* by copy: the lengths of those before it, added up */
    bool counts_wanted; /* a wanted line takes room at its owner, even if it is empty */
} line_weights;

static void add_up(line_weights *weights, const int64_t *lengths)
{
    for (int64_t k = 0; k < weights->share->own.copy_count; k++)
        weights->sums[k + 1] = weights->sums[k] + lengths[k];
}

/* This rank's part in the weight of all lines below that id. */
static int64_t weight_below(const line_weights *weights, int64_t id)
{
    const lps_share *share = weights->share;
    int64_t weight = weights->sums[lps_count_below(share->copied_ids, share->own.copy_count, id)];
    if (weights->counts_wanted) weight += lps_count_wanted_below(share, id);
    return weight;
}

/* Collective. For each target, finds the last id below which no more than that weight lies. It is a
 * binary search for all targets at once, which settles a bit of each id in a round, from the
 * highest down. `ids` starts as zeros, and `below` is scratch. */
static void find_quantiles(const line_weights *weights, const int64_t *targets, int64_t count,
                           int64_t *ids, int64_t *below)
{
    int64_t lines = lps_crossing_count(&weights->share->given);
    int64_t step = 1;
    while (step <= lines / 2) step *= 2;
    for (; step > 0; step /= 2) {
        for (int64_t k = 0; k < count; k++) below[k] = weight_below(weights, ids[k] + step);
        lps_combine(weights->share->team, below, count, MPI_INT64_T, MPI_SUM);
        for (int64_t k = 0; k < count; k++)
            if (ids[k] + step <= lines && below[k] <= targets[k]) ids[k] += step;
    }
}

/* Makes room for this rank's piece of the line, and takes that out of the lengths to be dealt. */
static void add_long_line(lps_share *share, int64_t id, int64_t *lengths)
{
    lps_long_line line = {.id = id, .copy = -1, .owned = -1};
    int64_t length = 0;
    int64_t copy = lps_count_below(share->copied_ids, share->own.copy_count, id);
    bool has_piece = copy < share->own.copy_count && share->copied_ids[copy] == id;
    if (has_piece) {
        line.copy = copy;
        length = lengths[copy];
        lengths[copy] = 0;
    }

    lps_view *pieces = &share->pieces;
    share->long_lines[pieces->count] = line;
    pieces->offsets[pieces->count + 1] = pieces->offsets[pieces->count] + length;
    pieces->count++;
}

/* Collective. Think of all entries laid out by crossing line, with `count` marks at even spaces. A
 * line that is longer than the spacing covers a mark, so only the lines at the marks are weighed.
 * `scratch` is 3 * count zeros. */
static void find_long_lines(lps_share *share, const line_weights *weights, int64_t *lengths,
                            int64_t count, int64_t *scratch)
{
    int64_t *marks = scratch;
    int64_t *ids = scratch + count;
    int64_t *sizes = scratch + 2 * count;
    int64_t spacing = share->all_entries / count + 1;
    for (int64_t k = 0; k < count; k++) marks[k] = k * spacing;
    find_quantiles(weights, marks, count, ids, sizes);

    for (int64_t k = 0; k < count; k++)
        sizes[k] = weight_below(weights, ids[k] + 1) - weight_below(weights, ids[k]);
    lps_combine(share->team, sizes, count, MPI_INT64_T, MPI_SUM);
    for (int64_t k = 0; k < count; k++) {
        bool is_repeat = k > 0 && ids[k] == ids[k - 1];
        if (sizes[k] > spacing && !is_repeat) add_long_line(share, ids[k], lengths);
    }
}

lpscale_status lps_choose_owners(lps_share *share, int64_t *lengths, int64_t *bounds)
{
    lps_team *team = share->team;
    int64_t most_long_lines = SHARE_PARTS * (int64_t)team->size;
    int64_t *scratch = lps_take(team, 3 * most_long_lines, sizeof *scratch);
    line_weights weights = {.share = share};
    LPS_TAKE(team, weights.sums, share->own.copy_count + 1);
    LPS_TAKE(team, share->long_lines, most_long_lines);
    LPS_TAKE(team, share->pieces.offsets, most_long_lines + 1);
    LPS_TRY(lps_agree(team));

    add_up(&weights, lengths);
    if (team->size > 1) find_long_lines(share, &weights, lengths, most_long_lines, scratch);

    /* Weigh again, without the long lines. Each rank gets about as much weight as it brings, which
     * in a banded matrix is mostly its own entries. So its range ends where the weight below
     * reaches that of the ranks up to it. */
    add_up(&weights, lengths);
    weights.counts_wanted = true;
    int64_t brought = weight_below(&weights, INT64_MAX);
    int64_t *targets = scratch;
    MPI_Allgather(&brought, 1, MPI_INT64_T, targets, 1, MPI_INT64_T, team->ranks);
    for (int p = 1; p < team->size; p++) targets[p] += targets[p - 1];
    find_quantiles(&weights, targets, team->size, bounds + 1, scratch + team->size);

    lps_give_back(team, weights.sums);
    lps_give_back(team, scratch);
    return LPSCALE_OK;
}
