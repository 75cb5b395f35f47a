/* Compiled once per instruction set, with KERNEL_SET and KERNEL_NAME naming the result. */
#include "centre.h"
#include "guards.h"
#include "packed.h"
#include "shared.h"

static void sweep_part(job *work, int index)
{
    const sweep *now = &work->now;
    part *owner = &work->parts[index];
    tile scratch;
    if (now->scatter) clear_tallies(work, owner);
    bool needs_originals = now->write || now->summarize || now->gather == LPSCALE_RULE_MEDIAN;
    if (work->packed && !needs_originals)
        sweep_packed(work, owner, &scratch);
    else
        sweep_stream(work, owner, &scratch);
    for (int k = 0; k < owner->piece_count; k++)
        use_piece(work, owner, &scratch, &owner->pieces[k]);
}

const kernel_set KERNEL_SET = {
    .name = KERNEL_NAME,
    .lanes = LANES,
    .check_offsets = check_offsets,
    .check_entries = check_entries,
    .pack = pack,
    .tally_pieces = tally_pieces,
    .sweep = sweep_part,
    .settle_minor = settle_minor,
    .fill_ones = fill_ones,
    .round = round_factors,
    .settle_pieces = settle_pieces,
    .find_shared_medians = find_shared_medians,
    .take_logs = take_logs,
    .take_powers = take_powers,
    .centre = centre,
    .centre_pieces = centre_pieces,
    .make_levels = make_levels,
    .find_cutoffs = find_cutoffs,
    .mark_round_off = mark_round_off,
    .survey = survey,
    .lift = lift,
    .protect = protect,

};
