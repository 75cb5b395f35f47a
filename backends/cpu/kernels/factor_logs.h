/* From the factors to the logarithms that the rules of centre.h work on, and back. */
#ifndef LPS_CPU_FACTOR_LOGS_H
#define LPS_CPU_FACTOR_LOGS_H

#include "centre.h"

/* Fills the `logs` of both axes, for the rule that gathers. */
static void take_logs(const cpu_sweep *sweep, part_task *self)
{
    const axis_state axes[] = {sweep->major, sweep->minor};
    real largest = ZERO;
    for (const axis_state *lines = axes; lines < axes + 2; lines++) {
        range share = share_of(sweep, self, with_spare_lines(lines->count));
        memset(lines->logs + share.begin, 0, (size_t)(share.end - share.begin) * sizeof(int64_t));
        if (lines->all_ones) continue;

        int64_t end = least(share.end, lines->count);
        for (int64_t line = share.begin; line < end; line += LANES) {
            real factor = load_some(lines->factors + line, end - line);
            integers log = integer_log(sweep->gather, factor);
            log &= factor > ZERO; /* a mask, which clears the lanes past the last line */
            store(lines->logs + line, log);
            largest = larger(magnitude(from_small_integers(log)), largest);
        }
    }
    self->result.largest_log = fold_max(largest);
}

/* The logs of packed lines are kept by lane while the passes go on. This puts them by line. */
static void unpack_logs(const cpu_sweep *sweep, part_task *self)
{
    const packing packed = sweep->packed[self->index];
    int64_t *major = sweep->major.logs;
    for (int64_t k = 0; k < packed.group_count; k++) {
        UNROLLED
        for (int lane = 0; lane < GROUP_WIDTH; lane++)
            major[packed.groups[k].line[lane]] = packed.logs[GROUP_WIDTH * k + lane];
    }
}

/* The inverse of integer_log. */
INLINE real factor_of_log(bool of_levels, integers log, const centring *limits,
                          const factor_updater *updater)
{
    if (of_levels) return from_bits((real_bits)(log + LEVEL_OF_ONE) << LEVEL_BITS);
    return fine_power(from_small_integers(log), limits->min_log, limits->max_log,
                      updater->min_factor, updater->max_factor);
}

/* Brings the arrays of factors up to date, and rounds them if asked. */
static void refresh_factors(const cpu_sweep *sweep, part_task *self)
{
    const centring limits = start_centring(sweep);
    bool of_levels = sweep->gather == LPSCALE_RULE_LEVEL_MEAN;
    bool rounds = sweep->rounds;
    factor_updater updater = start_updates(sweep);
    const axis_state *axes[] = {&sweep->minor, &sweep->major};
    for (int axis = 0; axis < 2; axis++) {
        const axis_state lines = *axes[axis];
        if (!lines.logs_are_newer && !lines.all_ones && !rounds) continue;
        range share = share_of(sweep, self, lines.count);
        for (int64_t line = share.begin; line < share.end; line += LANES) {
            int64_t rest = share.end - line;
            real factor = lines.all_ones ? ONE : load_some(lines.factors + line, rest);

            /* A line that is not centred keeps its factor as it is, not as its log has it. */
            if (lines.logs_are_newer) {
                integers log = load_integers(lines.logs + line);
                real centred = factor_of_log(of_levels, log, &limits, &updater);
                factor = if_greater(load_bytes(lines.is_centred + line), ZERO, centred, factor);
            }
            if (rest < LANES) factor = padded_with_ones(factor, rest);

            if (rounds) {
                track_range(&updater, factor);
                real power = nearest_power_of_two(factor, updater.min_factor, updater.max_factor);
                factor = if_greater(fixed_lanes(&lines, line, rest), ZERO, factor, power);
            }
            track_range(&updater, factor);
            store_some(lines.factors + line, factor, rest);
        }
    }
    end_updates(&updater, &self->result);
}

#endif
