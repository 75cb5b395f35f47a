/* Compiled once per instruction set, with KERNEL_SET and KERNEL_NAME naming the result. */
#include "packed.h"

static void sweep_part(job *work, int index)
{
    const sweep *now = &work->now;
    part *owner = &work->parts[index];
    tile scratch;
    if (now->scatter) clear_tallies(work, owner);
    if (now->count) memset(owner->counts, 0, (size_t)work->minor.count * sizeof *owner->counts);
    bool needs_originals =
        now->write || now->summarize || now->bucket || now->gather == LPSCALE_RULE_MEDIAN;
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
    .pack = pack,
    .tally_pieces = tally_pieces,
    .sweep = sweep_part,
    .settle_minor = settle_minor,
    .fill_ones = fill_ones,
    .round = round_factors,
    .size_buckets = size_buckets,
    .place_buckets = place_buckets,
    .minor_medians = minor_medians,
    .settle_pieces = settle_pieces,
    .has_two_statistics = uses_b,
};
