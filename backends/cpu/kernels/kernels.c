/* The kernels, compiled once per instruction set, with KERNEL_SET and KERNEL_NAME naming the
 * result. They are headers in one unit, so that the compiler can make a copy of each loop for each
 * rule. Each header builds on earlier ones:
 *
 *     vector.h        vectors of doubles, on each instruction set
 *     lines.h         from the tallies of lines to their factors
 *     tile.h          the steps on a run of the caller's entries, with summary.h and median.h
 *     stream.h        a sweep over the caller's arrays, tile by tile
 *     candidates.h    a sweep over the few entries that Ruiz's method still needs
 *     pack.h          the copy for many passes, with groups.h and entry_logs.h
 *     packed.h        a sweep over that copy, for the rules on magnitudes
 *     centre.h        a sweep over that copy, for the rules on logarithms
 *     factor_logs.h   from factors to their logarithms and back */
#include "candidates.h"
#include "centre.h"
#include "factor_logs.h"
#include "packed.h"
#include "stream.h"

/* A part's whole lines are read in one of three forms, and its pieces from the caller's arrays. */
static void sweep_magnitudes(const cpu_sweep *sweep, part_task *self)
{
    tile scratch;
    clear_tallies(sweep, self);
    if (sweep->candidate_use == LISTS_CANDIDATES) list_candidates(sweep, self, &scratch);

    if (sweep->candidate_use >= LISTS_CANDIDATES)
        sweep_candidates(sweep, self);
    else if (sweep->packed)
        sweep_packed(sweep, self, &scratch);
    else
        sweep_stream(sweep, self, &scratch);

    for (int k = self->part->first_piece; k < self->part->end_piece; k++)
        use_segment(sweep, self, &scratch, sweep->plan->pieces[k], sweep->pieces[k].factor);
}

const kernel_set KERNEL_SET = {
    .name = KERNEL_NAME,
    .of_magnitudes = {.pack = pack_magnitudes,
                      .tally_pieces = tally_pieces,
                      .update_split_lines = update_split_lines,
                      .sweep_lines = sweep_magnitudes,
                      .update_minor = update_minor},
    .of_logs = {.pack = pack_logs,
                .tally_pieces = tally_log_pieces,
                .update_split_lines = centre_split_lines,
                .sweep_lines = sweep_logs,
                .update_minor = centre_minor},
    .check_entries = check_entries,
    .take_logs = take_logs,
    .add_up_minor = add_up_minor,
    .unpack_logs = unpack_logs,
    .refresh_factors = refresh_factors,
    .find_factor_range = find_factor_range,
};
