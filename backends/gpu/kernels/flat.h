/* Flat loops that write the factors or the scaled values. */

KERNEL fill_ones(GLOBAL double *factors, uint32_t count)
{
    FOR_STRIP (k, count) factors[k] = 1;
}

KERNEL copy_factors(GLOBAL const double *factors, uint32_t count, GLOBAL double *copy)
{
    FOR_STRIP (k, count) copy[k] = factors[k];
}

#define LINE_PARAMETERS(factors, count, fixed, has_fixed) \
    GLOBAL double *factors, uint32_t count, GLOBAL const uint8_t *fixed, uint32_t has_fixed

INLINE void round_axis(LINE_PARAMETERS(factors, count, fixed, has_fixed), uint32_t axis_number,
                       double lowest, double highest, GLOBAL uint32_t *status)
{
    FOR_STRIP (k, count) {
        if (has_fixed && fixed[k]) continue;
        double factor = nearest_power_of_two(factors[k], lowest, highest);
        factors[k] = factor;
        check_factor(status, axis_number, k, factor);
    }
}

KERNEL round_factors(LINE_PARAMETERS(r, rows, fixed_rows, has_fixed_rows),
                     LINE_PARAMETERS(s, columns, fixed_columns, has_fixed_columns), double lowest,
                     double highest, GLOBAL uint32_t *status)
{
    round_axis(r, rows, fixed_rows, has_fixed_rows, 0, lowest, highest, status);
    round_axis(s, columns, fixed_columns, has_fixed_columns, 1, lowest, highest, status);
}

/* Doubles need no check unless some number is extreme. Writing without checking is for after a
 * check, and does nothing if that found a fault. */
KERNEL scale_entries(ENTRY_PARAMETERS, uint32_t tasks, GLOBAL void *scaled, uint32_t are_floats)
{
    if (!status[HAS_EXTREMES] && !are_floats) tasks &= ~CHECKS;
    if (is_halted(status, pass) || !tasks) return;
    if (tasks == WRITES && has_any_fault(status)) return;
    const orientation a = THE_ORIENTATION;
    FOR_BATCHES_OF_TILE (first, entries) {
        const batch own = fetch_entries(&a, first);
        double x[BATCH];
        scale_batch(&own, by_columns, r, s, x);
        FOR_BATCH (i) {
            uint32_t k = ITEM_OF_BATCH(first, i);
            if (tasks & CHECKS && own.value[i] != 0 &&
                !is_in_range(fabs(as_written(are_floats, x[i]))))
                ATOMIC_MIN(&status[BAD_SCALED], k);
            if (tasks & WRITES && k < entries) write_number(scaled, are_floats, k, x[i]);
        }
    }
}
