#include "deal.h"

#include "core/matrix.h"
#include "owners.h"

enum { NO_TARGET = -1 }; /* the entries of a long line go to no other rank */

/* What is needed only while dealing. "By copy" is by the own view's copies, which are the crossing
 * lines that the block has entries in. Arrays by rank have one more item, for the end. */
typedef struct {
    lps_share *share;
    lps_team *team;
    int64_t *bounds;  /* by rank: the first id that it owns */
    int64_t *lengths; /* by copy: the block's entries in it; 0 for a long line */
    int32_t *targets; /* by copy: the rank that gets its entries */
    int64_t *next;    /* by copy: where its next entry goes */

    /* The entries that do not go straight to this rank's crossing view: those for each other rank
     * in turn, and then the pieces of the long lines. */
    int32_t *packed_indices;
    double *packed_values;
    int64_t *sent, *received; /* by rank: where the entries for it, and those from it, start */

    /* Beside `lines` of the own view's route: where that user's entries go in the crossing view. */
    int64_t *starts;
    double *crossing_values; /* the view's own pointer is const */
} dealing;

static int64_t *take_by_rank(lps_team *team)
{
    return lps_take(team, team->size + 1, sizeof(int64_t));
}

static void start_route(lps_team *team, lps_route *route)
{
    route->copies = take_by_rank(team);
    route->users = take_by_rank(team);
}

/* ---- Who owns which line --------------------------------------------------------------------- */

/* The own view is the caller's block, with local numbers for the crossing lines. */
static lpscale_status make_own_view(dealing *deal)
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
    deal->bounds = take_by_rank(team);
    deal->sent = take_by_rank(team);
    deal->received = take_by_rank(team);
    start_route(team, &own->route);
    start_route(team, &share->crossing.route);
    start_route(team, &share->to_caller);
    LPS_TRY(lps_agree(team));

    for (int64_t line = 0; line <= own->count; line++) own->offsets[line] = lps_offset(a, line);
    for (int64_t k = 0; k < share->entries; k++) deal->lengths[own->indices[k]]++;
    return LPSCALE_OK;
}

/* Numbers the lines of the crossing view, and makes the routes from it: to the own view's copies,
 * and to the caller. An owner holds only those lines of its range that some rank uses or wants. */
static lpscale_status find_owned_lines(const dealing *deal)
{
    lps_share *share = deal->share;
    lps_team *team = deal->team;
    lps_route *used = &share->own.route;
    lps_route *wanted = &share->to_caller;

    /* Tell each owner how many of its lines this rank uses, and how many it wants. */
    for (int p = 0; p <= team->size; p++) {
        used->copies[p] =
            lps_count_below(share->copied_ids, share->own.copy_count, deal->bounds[p]);
        wanted->copies[p] = lps_count_wanted_below(share, deal->bounds[p]);
    }
    lps_announce(team, used->copies, used->users);
    lps_announce(team, wanted->copies, wanted->users);

    /* Then tell it which. */
    int64_t uses = used->users[team->size];
    int64_t wants = wanted->users[team->size];
    int64_t *ids = lps_take(team, uses + wants, sizeof *ids);
    int64_t *wanted_ids = lps_take(team, share->wanted_count, sizeof *wanted_ids);
    LPS_TRY(lps_agree(team));
    for (int64_t k = 0; k < share->wanted_count; k++) wanted_ids[k] = share->first_wanted + k;
    lps_exchange(team, share->copied_ids, used->copies, ids, used->users, sizeof *ids);
    lps_exchange(team, wanted_ids, wanted->copies, ids + uses, wanted->users, sizeof *ids);

    /* The distinct ids that this rank has been told are the lines that it owns. */
    lps_numbering owned = lps_number_ids(team, ids, sizeof *ids, 0, uses + wants);
    lps_give_back(team, ids);
    lps_give_back(team, wanted_ids);
    used->buffer = lps_take(team, uses, sizeof(double));
    wanted->buffer = lps_take(team, wants, sizeof(double));
    LPS_TRY(lps_agree(team));
    share->crossing.count = owned.count;
    share->crossing_ids = owned.ids;
    used->lines = owned.places;
    wanted->lines = owned.places + uses;
    return LPSCALE_OK;
}

/* A long line has an owner too, which keeps its factor though none of its entries. */
static void find_owned_long_lines(const dealing *deal)
{
    const lps_share *share = deal->share;
    int64_t first = deal->bounds[deal->team->rank];
    int64_t end = deal->bounds[deal->team->rank + 1];
    for (int64_t k = 0; k < share->pieces.count; k++) {
        lps_long_line *line = &share->long_lines[k];
        if (line->id >= first && line->id < end)
            line->owned = lps_count_below(share->crossing_ids, share->crossing.count, line->id);
    }
}

/* ---- Where each entry goes ------------------------------------------------------------------- */

/* Sets the crossing view's offsets, by a counting sort; see lps_sum_up_counts. An owned line has
 * the entries of one rank after those of another, and so in the order of the whole matrix. The
 * lengths that the users send stay in the route's buffer, for unpack_entries. */
static void lay_out_owned_lines(const dealing *deal)
{
    const lps_view *crossing = &deal->share->crossing;
    const lps_route *route = &deal->share->own.route;
    lps_collect(deal->team, route, deal->lengths, sizeof *deal->lengths);
    const int64_t *lengths = route->buffer;
    int64_t uses = route->users[deal->team->size];

    int64_t *offsets = crossing->offsets;
    for (int64_t k = 0; k < uses; k++) offsets[route->lines[k] + 2] += lengths[k];
    lps_sum_up_counts(offsets, crossing->count);
    for (int64_t k = 0; k < uses; k++) {
        deal->starts[k] = offsets[route->lines[k] + 1];
        offsets[route->lines[k] + 1] += lengths[k];
    }
}

/* Sets `targets`, `next` and `sent`. The entries for another rank are packed copy by copy. Those
 * that stay on this rank go straight to their place in the crossing view. */
static void plan_sending(const dealing *deal)
{
    const lps_share *share = deal->share;
    const lps_route *route = &share->own.route;
    int64_t packed = 0;
    for (int p = 0; p < deal->team->size; p++) {
        for (int64_t copy = route->copies[p]; copy < route->copies[p + 1]; copy++) {
            deal->targets[copy] = p;
            if (p == deal->team->rank) {
                int64_t use = route->users[p] + (copy - route->copies[p]);
                deal->next[copy] = deal->starts[use];
            } else {
                deal->next[copy] = packed;
                packed += deal->lengths[copy];
            }
        }
        deal->sent[p + 1] = packed;
    }

    /* The pieces of the long lines come last. */
    for (int64_t k = 0; k < share->pieces.count; k++) {
        int64_t copy = share->long_lines[k].copy;
        if (copy < 0) continue;
        deal->targets[copy] = NO_TARGET;
        deal->next[copy] = packed + share->pieces.offsets[k];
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

    int64_t owned = share->crossing.offsets[share->crossing.count];
    int64_t packed = deal->sent[team->size] + share->pieces.offsets[share->pieces.count];
    LPS_TAKE(team, share->crossing.indices, owned);
    LPS_TAKE(team, deal->crossing_values, owned);
    LPS_TAKE(team, deal->packed_indices, packed);
    LPS_TAKE(team, deal->packed_values, packed);
    share->crossing.values = deal->crossing_values;
    return lps_agree(team);
}

/* ---- Moving the entries ---------------------------------------------------------------------- */

/* A rank that gets entries of an own line becomes a user of that line, and keeps a copy of its
 * factor. A sweep over the block notes these uses in two arrays by rank: `uses` counts the lines
 * that the rank uses so far, and `latest` is the last of them. */
static void start_sweep(const lps_team *team, int64_t *uses, int64_t *latest)
{
    for (int p = 0; p < team->size; p++) {
        uses[p] = 0;
        latest[p] = -1;
    }
}

static void count_uses(const dealing *deal, int64_t *uses, int64_t *latest)
{
    const lps_view *own = &deal->share->own;
    start_sweep(deal->team, uses, latest);
    for (int32_t line = 0; line < own->count; line++) {
        int64_t end = own->offsets[line + 1];
        for (int64_t k = own->offsets[line]; k < end; k++) {
            int32_t target = deal->targets[own->indices[k]];
            if (target != NO_TARGET && latest[target] != line) {
                latest[target] = line;
                uses[target]++;
            }
        }
    }
}

/* Lists the uses in the crossing view's route, and puts each entry where it goes. Its new index is
 * the place of its line among the lines of this rank that its target uses. */
static void pack_entries(const dealing *deal, int64_t *uses, int64_t *latest)
{
    const lps_view *own = &deal->share->own;
    const lps_view *crossing = &deal->share->crossing;
    const lps_route *route = &crossing->route;
    start_sweep(deal->team, uses, latest);
    for (int32_t line = 0; line < own->count; line++) {
        int64_t end = own->offsets[line + 1];
        for (int64_t k = own->offsets[line]; k < end; k++) {
            int32_t copy = own->indices[k];
            int32_t target = deal->targets[copy];
            int64_t to = deal->next[copy]++;
            if (target == NO_TARGET) {
                deal->packed_indices[to] = line; /* a piece's copies are all the own lines */
                deal->packed_values[to] = own->values[k];
                continue;
            }
            if (latest[target] != line) {
                route->lines[route->users[target] + uses[target]] = line;
                latest[target] = line;
                uses[target]++;
            }
            int64_t place = uses[target] - 1;
            if (target == deal->team->rank) {
                crossing->indices[to] = (int32_t)(route->copies[target] + place);
                deal->crossing_values[to] = own->values[k];
            } else {
                deal->packed_indices[to] = (int32_t)place;
                deal->packed_values[to] = own->values[k];
            }
        }
    }
}

/* Makes the route from the own lines to the crossing view's copies, and packs the entries. */
static lpscale_status pack(dealing *deal)
{
    lps_share *share = deal->share;
    lps_team *team = deal->team;
    lps_route *route = &share->crossing.route;
    int64_t *uses = take_by_rank(team);
    int64_t *latest = take_by_rank(team);
    LPS_TRY(make_room_for_entries(deal));

    /* Tell each rank how many lines and how many entries it will get. */
    count_uses(deal, uses, latest);
    for (int p = 0; p < team->size; p++) route->users[p + 1] = route->users[p] + uses[p];
    lps_announce(team, route->users, route->copies);
    lps_announce(team, deal->sent, deal->received);
    share->crossing.copy_count = route->copies[team->size];
    if (share->crossing.copy_count > LPSCALE_MAX_LINES)
        LPS_ATTEMPT(team,
                    LPS_FAIL(team->context, LPSCALE_ERROR_UNSUPPORTED,
                             "its share of the transposed matrix is too large; use more ranks"));
    LPS_TAKE(team, route->lines, route->users[team->size]);
    route->buffer = lps_take(team, route->users[team->size], sizeof(double));
    LPS_TRY(lps_agree(team));

    pack_entries(deal, uses, latest);
    lps_give_back(team, deal->next);
    lps_give_back(team, deal->targets);
    return LPSCALE_OK;
}

/* Puts the entries from the other ranks into the crossing view. They come rank by rank, and then
 * line by line, and their indices count from the first copy of their sender's lines. */
static void unpack_entries(const dealing *deal, const int32_t *indices, const double *values)
{
    const lps_view *crossing = &deal->share->crossing;
    const lps_route *route = &deal->share->own.route;
    const int64_t *lengths = route->buffer;
    int64_t from = 0;
    for (int p = 0; p < deal->team->size; p++) {
        if (p == deal->team->rank) continue;
        int32_t first_copy = (int32_t)crossing->route.copies[p];
        for (int64_t use = route->users[p]; use < route->users[p + 1]; use++) {
            int64_t end = deal->starts[use] + lengths[use];
            for (int64_t to = deal->starts[use]; to < end; to++) {
                crossing->indices[to] = first_copy + indices[from];
                deal->crossing_values[to] = values[from];
                from++;
            }
        }
    }
}

static lpscale_status send_entries(dealing *deal)
{
    lps_share *share = deal->share;
    lps_team *team = deal->team;
    int64_t arriving = deal->received[team->size];
    int64_t in_pieces = share->pieces.offsets[share->pieces.count];
    int32_t *indices = lps_take(team, arriving, sizeof *indices);
    double *values = lps_take(team, arriving, sizeof *values);
    double *piece_values = lps_take(team, in_pieces, sizeof *piece_values);
    LPS_TAKE(team, share->pieces.indices, in_pieces);
    LPS_TRY(lps_agree(team));

    lps_exchange_with_others(team, deal->packed_indices, deal->sent, indices, deal->received,
                             sizeof *indices);
    lps_exchange_with_others(team, deal->packed_values, deal->sent, values, deal->received,
                             sizeof *values);
    unpack_entries(deal, indices, values);

    /* The pieces move to arrays of their own, so that the large ones can be given back. */
    int64_t first = deal->sent[team->size];
    memcpy(share->pieces.indices, deal->packed_indices + first,
           (size_t)in_pieces * sizeof *indices);
    memcpy(piece_values, deal->packed_values + first, (size_t)in_pieces * sizeof *values);
    share->pieces.values = piece_values;

    void *spent[] = {indices,       values,      deal->packed_indices, deal->packed_values,
                     deal->lengths, deal->starts};
    for (size_t k = 0; k < LPS_COUNT(spent); k++) lps_give_back(team, spent[k]);
    return LPSCALE_OK;
}

lpscale_status lps_deal_lines(lps_share *share)
{
    dealing deal = {.share = share, .team = share->team};
    LPS_TRY(make_own_view(&deal));
    LPS_TRY(lps_choose_owners(share, deal.lengths, deal.bounds));
    LPS_TRY(find_owned_lines(&deal));
    find_owned_long_lines(&deal);
    LPS_TRY(pack(&deal));
    return send_entries(&deal);
}
