/* Compiled once per instruction set, with KERNEL_SET and KERNEL_NAME naming the result. */
#include "centre.h"

const kernel_set KERNEL_SET = {
    .name = KERNEL_NAME,
    .of_magnitudes = {pack_magnitudes, tally_pieces, settle_pieces, sweep_magnitudes, settle_minor},
    .of_logs = {pack_logs, tally_log_pieces, settle_log_pieces, sweep_logs, centre_minor},
    .check_entries = check_entries,
    .take_logs = take_logs,
    .add_up_minor = add_up_minor,
    .unpack_logs = unpack_logs,
    .update_factors = update_factors,
    .watch_factors = watch_factors,
};
