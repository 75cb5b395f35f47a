/* Compiled once per instruction set, with KERNEL_SET and KERNEL_NAME naming the result. */
#include "centre.h"

const kernel_set KERNEL_SET = {
    .name = KERNEL_NAME,
    .of_magnitudes = {pack_magnitudes, tally_pieces, update_split_lines, sweep_magnitudes,
                      update_minor},
    .of_logs = {pack_logs, tally_log_pieces, centre_split_lines, sweep_logs, centre_minor},
    .check_entries = check_entries,
    .take_logs = take_logs,
    .add_up_minor = add_up_minor,
    .unpack_logs = unpack_logs,
    .refresh_factors = refresh_factors,
    .find_factor_range = find_factor_range,
};
