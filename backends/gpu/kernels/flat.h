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

/* Rounds the factors of both axes to powers of two, but for those of fixed lines. */
KERNEL round_factors(LINE_PARAMETERS(r, rows, fixed_rows, has_fixed_rows),
                     LINE_PARAMETERS(s, columns, fixed_columns, has_fixed_columns), double lowest,
                     double highest, GLOBAL uint32_t *status)
{
    round_axis(r, rows, fixed_rows, has_fixed_rows, ROW_AXIS, lowest, highest, status);
    round_axis(s, columns, fixed_columns, has_fixed_columns, COLUMN_AXIS, lowest, highest, status);
}

/* Computes (a * r) * s for each entry. With CHECKS among its `tasks`, it reports a nonzero that
 * would become zero or infinite. With WRITES, it stores the values in `scaled`. */
KERNEL scale_entries(ENTRY_PARAMETERS, uint32_t tasks, GLOBAL void *scaled, uint32_t are_floats)
{
    /* Doubles need no check unless some number is far from 1. */
    if (!status[IS_NEAR_LIMITS] && !are_floats) tasks &= ~CHECKS;
    if (is_halted(status, pass) || tasks == 0) return;

    /* Writing without checking comes after the checks, and does nothing if they found a fault. */
    if (tasks == WRITES && has_any_fault(status)) return;

    const orientation matrix = THE_ORIENTATION;
    FOR_BATCHES_OF_TILE (first, entry_count) {
        const entry_batch batch = fetch_entries(&matrix, first);
        double product[BATCH];
        scale_batch(&batch, by_columns, r, s, product);
        FOR_BATCH (i) {
            uint32_t k = ITEM_OF_BATCH(first, i);
            if ((tasks & CHECKS) && batch.value[i] != 0) {
                double written = as_written(are_floats, product[i]);
                if (!is_in_range(fabs(written))) ATOMIC_MIN(&status[BAD_SCALED], k);
            }
            if ((tasks & WRITES) && k < entry_count)
                write_number(scaled, are_floats, k, product[i]);
        }
    }
}
