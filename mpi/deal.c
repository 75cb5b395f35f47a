#include "deal.h"

#include "core/matrix.h"
#include "owners.h"

/* What is needed only while dealing. Arrays by rank have one more item, for the end. */
typedef struct {
    lps_share *share;
    lps_team *team;
    int64_t *lengths;         /* by copy: this rank's entries, without the long lines' */
    int64_t *bounds;          /* by rank: its first id */
    int64_t *sent, *received; /* by rank: where its entries start */
    int64_t *next;            /* by copy: where its next entry goes */
    int32_t *targets;         /* by copy: the rank that gets its entries; -1 for a long line */
    int64_t *starts;          /* by use of an owned line: where that rank's entries go in it */
    int32_t *indices;         /* of the entries that leave the rank */
    double *values, *joined;  /* of those, and of the crossing view */
} dealing;

static int64_t *by_rank(lps_team *team)
{
    return lps_take(team, team->size + 1, sizeof(int64_t));
}

static lpscale_status start_views(dealing *deal)
{
    lps_share *share = deal->share;
    lps_team *team = deal->team;
    const lpscale_matrix *a = &share->given;
    lps_numbering copies =
        lps_number_ids(team, a->indices, a->index_bytes, a->index_base, share->entries);
    lps_view *own = &share->own;
    own->indices = copies.places;
    own->copy_count = copies.count;
    own->values = a->values;
    share->copied_ids = copies.ids;
    LPS_TAKE(team, own->offsets, own->count + 1);
    LPS_TAKE(team, deal->lengths, copies.count);
    int64_t **lists[] = {&deal->bounds,
                         &deal->sent,
                         &deal->received,
                         &own->route.copies,
                         &own->route.users,
                         &share->crossing.route.copies,
                         &share->crossing.route.users,
                         &share->to_caller.copies,
                         &share->to_caller.users};
    for (size_t k = 0; k < LPS_COUNT(lists); k++) *lists[k] = by_rank(team);
    LPS_TRY(lps_agree(team));
    for (int64_t line = 0; line <= own->count; line++) own->offsets[line] = lps_offset(a, line);
    for (int64_t k = 0; k < share->entries; k++) deal->lengths[own->indices[k]]++;
    return LPSCALE_OK;
}

/* An owner holds the lines of its range that some rank uses or wants, and no others. */
static lpscale_status find_owned_lines(const dealing *deal)
{
    lps_share *share = deal->share;
    lps_team *team = deal->team;
    lps_route *used = &share->own.route, *wanted = &share->to_caller;

    /* Tell each owner how many of its lines this rank uses, and how many it wants. */
    for (int p = 0; p <= team->size; p++) {
        int64_t below = deal->bounds[p] - share->first_wanted;
        if (below < 0) below = 0;
        used->copies[p] =
            lps_count_below(share->copied_ids, share->own.copy_count, deal->bounds[p]);
        wanted->copies[p] = below < share->wanted_count ? below : share->wanted_count;
    }
    lps_announce(team, used->copies, used->users);
    lps_announce(team, wanted->copies, wanted->users);

    /* Then tell it which. */
    int64_t uses = used->users[team->size], wants = wanted->users[team->size];
    int64_t *ids = lps_take(team, uses + wants, sizeof *ids),
            *range = lps_take(team, share->wanted_count, sizeof *range);
    LPS_TRY(lps_agree(team));
    for (int64_t k = 0; k < share->wanted_count; k++) range[k] = share->first_wanted + k;
    lps_exchange(team, share->copied_ids, used->copies, ids, used->users, sizeof *ids);
    lps_exchange(team, range, wanted->copies, ids + uses, wanted->users, sizeof *ids);
    lps_numbering owned = lps_number_ids(team, ids, sizeof *ids, 0, uses + wants);
    lps_give_back(team, ids);
    lps_give_back(team, range);
    used->room = lps_take(team, uses, sizeof(double));
    wanted->room = lps_take(team, wants, sizeof(double));
    LPS_TRY(lps_agree(team));
    share->crossing.count = owned.count;
    share->crossing_ids = owned.ids;
    used->lines = owned.places;
    wanted->lines = owned.places + uses;
    for (lps_long_line *line = share->long_lines; line < share->long_lines + share->pieces.count;
         line++)
        if (line->id >= deal->bounds[team->rank] && line->id < deal->bounds[team->rank + 1])
            line->owned = lps_count_below(owned.ids, owned.count, line->id);
    return LPSCALE_OK;
}

/* An owned line is the entries of one rank after those of another, in the order of the ranks. */
static void lay_out_owned_lines(const dealing *deal)
{
    lps_view *view = &deal->share->crossing;
    const lps_route *route = &deal->share->own.route;
    const int64_t *lengths = route->room, uses = route->users[deal->team->size];
    int64_t *ends = view->offsets + 1;
    lps_collect(deal->team, route, deal->lengths, sizeof *deal->lengths);
    for (int64_t k = 0; k < uses; k++) ends[route->lines[k] + 1] += lengths[k];
    for (int64_t line = 0; line < view->count; line++) ends[line + 1] += ends[line];
    for (int64_t k = 0; k < uses; k++) {
        deal->starts[k] = ends[route->lines[k]];
        ends[route->lines[k]] += lengths[k];
    }
}

/* The entries for each other rank follow one another, copy by copy, and the long lines' come last.
 * Those that stay on this rank go straight to their place in the crossing view. */
static void plan_sending(const dealing *deal)
{
    const lps_share *share = deal->share;
    const lps_route *route = &share->own.route;
    int64_t place = 0;
    for (int p = 0; p < deal->team->size; deal->sent[++p] = place)
        for (int64_t copy = route->copies[p]; copy < route->copies[p + 1]; copy++) {
            bool stays = p == deal->team->rank;
            deal->next[copy] =
                stays ? deal->starts[route->users[p] + copy - route->copies[p]] : place;
            deal->targets[copy] = p;
            if (!stays) place += deal->lengths[copy];
        }
    for (int64_t k = 0; k < share->pieces.count; k++) {
        int64_t copy = share->long_lines[k].copy;
        if (copy >= 0)
            deal->next[copy] = place + share->pieces.offsets[k], deal->targets[copy] = -1;
    }
}

/* An entry's new index is the place of its line among those that its target is sent. The first
 * call only counts those lines, in `told`; the second lists them and packs the entries. */
static inline void pack_entries(const dealing *deal, int64_t *told, int64_t *latest,
                                bool only_counts)
{
    const lps_view *own = &deal->share->own;
    const lps_view *crossing = &deal->share->crossing;
    const lps_route *route = &crossing->route;
    for (int p = 0; p < deal->team->size; p++) told[p] = 0, latest[p] = -1;
    for (int32_t line = 0; line < own->count; line++)
        for (int64_t k = own->offsets[line], end = own->offsets[line + 1]; k < end; k++) {
            int32_t copy = own->indices[k], p = deal->targets[copy];
            if (p >= 0 && latest[p] != line) {
                if (!only_counts) route->lines[route->users[p] + told[p]] = line;
                latest[p] = line;
                told[p]++;
            }
            if (only_counts) continue;
            int64_t to = deal->next[copy]++;
            if (p == deal->team->rank) {
                crossing->indices[to] = (int32_t)(route->copies[p] + told[p] - 1);
                deal->joined[to] = own->values[k];
            } else {
                deal->indices[to] = p < 0 ? line : (int32_t)told[p] - 1;
                deal->values[to] = own->values[k];
            }
        }
}

static lpscale_status make_room_for_entries(dealing *deal)
{
    lps_share *share = deal->share;
    lps_team *team = deal->team;
    LPS_TAKE(team, deal->next, share->own.copy_count);
    LPS_TAKE(team, deal->targets, share->own.copy_count);
    LPS_TAKE(team, deal->starts, share->own.route.users[team->size]);
    LPS_TAKE(team, share->crossing.offsets, share->crossing.count + 2);
    LPS_TRY(lps_agree(team));
    lay_out_owned_lines(deal);
    plan_sending(deal);
    int64_t owned = share->crossing.offsets[share->crossing.count],
            leaving = deal->sent[team->size] + share->pieces.offsets[share->pieces.count];
    LPS_TAKE(team, share->crossing.indices, owned);
    share->crossing.values = LPS_TAKE(team, deal->joined, owned);
    LPS_TAKE(team, deal->indices, leaving);
    LPS_TAKE(team, deal->values, leaving);
    return lps_agree(team);
}

static lpscale_status pack(dealing *deal)
{
    lps_share *share = deal->share;
    lps_team *team = deal->team;
    lps_route *route = &share->crossing.route;
    int64_t *told = by_rank(team), *latest = by_rank(team);
    LPS_TRY(make_room_for_entries(deal));
    pack_entries(deal, told, latest, true);
    for (int p = 0; p < team->size; p++) route->users[p + 1] = route->users[p] + told[p];
    lps_announce(team, route->users, route->copies);
    lps_announce(team, deal->sent, deal->received);
    share->crossing.copy_count = route->copies[team->size];
    if (share->crossing.copy_count > LPSCALE_MAX_LINES)
        LPS_ATTEMPT(team,
                    LPS_FAIL(team->context, LPSCALE_ERROR_UNSUPPORTED,
                             "its share of the transposed matrix is too large; use more ranks"));
    LPS_TAKE(team, route->lines, route->users[team->size]);
    route->room = lps_take(team, route->users[team->size], sizeof(double));
    LPS_TRY(lps_agree(team));
    pack_entries(deal, told, latest, false);
    lps_give_back(team, deal->next);
    lps_give_back(team, deal->targets);
    return LPSCALE_OK;
}

static void unpack(const dealing *deal, const int32_t *index, const double *value)
{
    lps_view *view = &deal->share->crossing;
    const lps_route *route = &deal->share->own.route;
    const int64_t *lengths = route->room;
    for (int p = 0; p < deal->team->size; p++) {
        if (p == deal->team->rank) continue;
        int32_t first_copy = (int32_t)view->route.copies[p];
        for (int64_t k = route->users[p]; k < route->users[p + 1]; k++)
            for (int64_t to = deal->starts[k], end = to + lengths[k]; to < end; to++) {
                view->indices[to] = first_copy + *index++;
                deal->joined[to] = *value++;
            }
    }
}

static lpscale_status send_entries(dealing *deal)
{
    lps_share *share = deal->share;
    lps_team *team = deal->team;
    int64_t arriving = deal->received[team->size],
            in_pieces = share->pieces.offsets[share->pieces.count];
    int32_t *indices = lps_take(team, arriving, sizeof *indices);
    double *values = lps_take(team, arriving, sizeof *values),
           *pieces = lps_take(team, in_pieces, sizeof *pieces);
    LPS_TAKE(team, share->pieces.indices, in_pieces);
    LPS_TRY(lps_agree(team));
    lps_exchange_with_others(team, deal->indices, deal->sent, indices, deal->received,
                             sizeof *indices);
    lps_exchange_with_others(team, deal->values, deal->sent, values, deal->received,
                             sizeof *values);
    unpack(deal, indices, values);
    share->pieces.values =
        memcpy(pieces, deal->values + deal->sent[team->size], (size_t)in_pieces * sizeof *pieces);
    memcpy(share->pieces.indices, deal->indices + deal->sent[team->size],
           (size_t)in_pieces * sizeof *indices);
    void *spent[] = {indices, values, deal->indices, deal->values, deal->lengths, deal->starts};
    for (size_t k = 0; k < LPS_COUNT(spent); k++) lps_give_back(team, spent[k]);
    return LPSCALE_OK;
}

lpscale_status lps_deal_lines(lps_share *share)
{
    dealing deal = {.share = share, .team = share->team};
    LPS_TRY(start_views(&deal));
    LPS_TRY(lps_choose_owners(share, deal.lengths, deal.bounds));
    LPS_TRY(find_owned_lines(&deal));
    LPS_TRY(pack(&deal));
    return send_entries(&deal);
}
