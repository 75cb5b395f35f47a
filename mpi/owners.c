#include "owners.h"

/* A line is long if it has more than this part of a rank's mean share. */
enum { SHARE_PARTS = 8 };

/* The weight of the lines below an id is a sum over the ranks, each of which knows its own part. */
typedef struct {
    const lps_share *share;
    int64_t *sums;      /* of the lengths before each copy */
    bool counts_wanted; /* a wanted line takes room at its owner, even if it is empty */
} scale;

static void add_up(scale *weights, const int64_t *lengths)
{
    for (int64_t k = 0; k < weights->share->own.copy_count; k++)
        weights->sums[k + 1] = weights->sums[k] + lengths[k];
}

static int64_t weight_below(const scale *weights, int64_t id)
{
    const lps_share *share = weights->share;
    int64_t wanted =
        weights->counts_wanted && id > share->first_wanted ? id - share->first_wanted : 0;
    return weights->sums[lps_count_below(share->copied_ids, share->own.copy_count, id)] +
           (wanted < share->wanted_count ? wanted : share->wanted_count);
}

/* For each target, the last id below which no more than that weight lies. All are bisected at once.
 * `ids` starts as zeros. */
static void find_quantiles(const scale *weights, const int64_t *targets, int64_t count,
                           int64_t *ids, int64_t *scratch)
{
    const lpscale_matrix *a = &weights->share->given;
    int64_t lines = a->layout == LPSCALE_CSR ? a->columns : a->rows, step = 1;
    while (step <= lines / 2) step *= 2;
    for (; step > 0; step /= 2) {
        for (int64_t k = 0; k < count; k++) scratch[k] = weight_below(weights, ids[k] + step);
        lps_combine(weights->share->team, scratch, count, MPI_INT64_T, MPI_SUM);
        for (int64_t k = 0; k < count; k++)
            if (ids[k] + step <= lines && scratch[k] <= targets[k]) ids[k] += step;
    }
}

/* Evenly spaced quantiles cannot miss a line that is longer than their spacing. */
static void find_long_lines(lps_share *share, const scale *weights, int64_t *lengths, int64_t *room)
{
    int64_t count = SHARE_PARTS * (int64_t)share->team->size,
            spacing = share->all_entries / count + 1;
    int64_t *targets = room, *ids = room + count, *sizes = room + 2 * count;
    for (int64_t k = 0; k < count; k++) targets[k] = k * spacing;
    find_quantiles(weights, targets, count, ids, sizes);
    for (int64_t k = 0; k < count; k++)
        sizes[k] = weight_below(weights, ids[k] + 1) - weight_below(weights, ids[k]);
    lps_combine(share->team, sizes, count, MPI_INT64_T, MPI_SUM);
    for (int64_t k = 0; k < count; k++) {
        if (sizes[k] <= spacing || (k > 0 && ids[k] == ids[k - 1])) continue;
        int64_t copy = lps_count_below(share->copied_ids, share->own.copy_count, ids[k]),
                number = share->pieces.count++;
        bool has_piece = copy < share->own.copy_count && share->copied_ids[copy] == ids[k];
        share->long_lines[number] = (lps_long_line){ids[k], has_piece ? copy : -1, -1};
        share->pieces.offsets[number + 1] =
            share->pieces.offsets[number] + (has_piece ? lengths[copy] : 0);
        if (has_piece) lengths[copy] = 0;
    }
}

/* Each rank gets about as much as it brings, which in a banded matrix is mostly its own. */
lpscale_status lps_choose_owners(lps_share *share, int64_t *lengths, int64_t *bounds)
{
    lps_team *team = share->team;
    int64_t most_long = SHARE_PARTS * (int64_t)team->size,
            *room = lps_take(team, 3 * most_long, sizeof *room);
    scale weights = {share, lps_take(team, share->own.copy_count + 1, sizeof *weights.sums), false};
    LPS_TAKE(team, share->long_lines, most_long);
    LPS_TAKE(team, share->pieces.offsets, most_long + 1);
    LPS_TRY(lps_agree(team));
    add_up(&weights, lengths);
    if (team->size > 1) find_long_lines(share, &weights, lengths, room);

    add_up(&weights, lengths);
    weights.counts_wanted = true;
    int64_t brought = weight_below(&weights, INT64_MAX), *targets = room;
    MPI_Allgather(&brought, 1, MPI_INT64_T, targets, 1, MPI_INT64_T, team->ranks);
    for (int p = 1; p < team->size; p++) targets[p] += targets[p - 1];
    find_quantiles(&weights, targets, team->size, bounds + 1, room + team->size);
    lps_give_back(team, weights.sums);
    lps_give_back(team, room);
    return LPSCALE_OK;
}
