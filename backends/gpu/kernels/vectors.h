/* The costs and bounds of a program, and the mapping of an answer. A launch takes one axis.
 * common/vector_rules.h has the formulas. */

/* The vectors of the axis, and its factors. `given` has the bit 1 << v if the program has vector
 * number v. */
#define VECTOR_PARAMETERS                                                                        \
    GLOBAL const void *lower, GLOBAL const void *upper, GLOBAL const void *cost, uint32_t given, \
        uint32_t are_floats, GLOBAL const double *factors, uint32_t count, uint32_t axis_number

INLINE bool has_vector(uint32_t bits, int vector)
{
    return ((bits >> vector) & 1) != 0;
}

/* The bounds and the cost of line k, with 0 for what is not given. */
INLINE line_numbers read_line_numbers(GLOBAL const void *lower, GLOBAL const void *upper,
                                      GLOBAL const void *cost, uint32_t given, uint32_t are_floats,
                                      uint32_t axis_number, uint32_t k)
{
    line_numbers numbers = {0, 0, 0};
    if (has_vector(given, LOWER_OF(axis_number))) numbers.lower = read_number(lower, are_floats, k);
    if (has_vector(given, UPPER_OF(axis_number))) numbers.upper = read_number(upper, are_floats, k);
    if (has_vector(given, COST)) numbers.cost = read_number(cost, are_floats, k);
    return numbers;
}

/* The same, in a kernel with the VECTOR_PARAMETERS. */
#define NUMBERS_OF_LINE(k) read_line_numbers(lower, upper, cost, given, are_floats, axis_number, k)

/* ---- The bound factor 1 / (1 + |b|), and the objective factor 1 / (1 + |c|) ------------------ */

/* The sums are kept as tallies: `a` is a share of |b|^2 or |c|^2, and `n` counts fixed lines. This
 * rule is borrowed because it merges by adding those two. */
#define MERGE_NORMS LPSCALE_RULE_MEAN

/* One group for each tile of lines. They leave their tallies in `partials`, from `first` on. */
KERNEL sum_norm_terms(VECTOR_PARAMETERS, GLOBAL const uint8_t *fixed, uint32_t has_fixed,
                      GLOBAL tally *partials, uint32_t first)
{
    SHARED double scratch[FOLD_SCRATCH];
    const bool is_column = axis_number != ROW_AXIS;
    tally sums = make_tally(0, 0, 0);
    FOR_TILE (k, count) {
        sums.a += term_of_norm(NUMBERS_OF_LINE(k), is_column, factors[k]);
        if (has_fixed && fixed[k]) sums.n += 1;
    }
    sums = fold_lanes(MERGE_NORMS, scratch, sums, GROUP_SIZE);
    if (THREAD == 0) partials[first + GROUP] = sums;
}

INLINE tally sum_partials(LOCAL double *scratch, GLOBAL const tally *partials, uint32_t count)
{
    tally sums = make_tally(0, 0, 0);
    for (uint32_t k = THREAD; k < count; k += GROUP_SIZE)
        sums = merge_tallies(MERGE_NORMS, sums, partials[k]);
    return fold_lanes(MERGE_NORMS, scratch, sums, GROUP_SIZE);
}

/* One group, after sum_norm_terms for the rows and then for the columns. */
KERNEL find_scalars(GLOBAL const tally *partials, uint32_t row_groups, uint32_t column_groups,
                    uint32_t is_rounded, GLOBAL double *scalars)
{
    SHARED double scratch[FOLD_SCRATCH];
    tally rows = sum_partials(scratch, partials, row_groups);
    tally columns = sum_partials(scratch, partials + row_groups, column_groups);
    if (THREAD != 0) return;

    /* The bound factor changes the unit of every line, which a fixed line must keep. */
    bool has_fixed_line = rows.n + columns.n > 0;
    scalars[BOUND_SCALAR] = has_fixed_line ? 1 : scalar_of_norm(rows.a, is_rounded != 0);
    scalars[OBJECTIVE_SCALAR] = scalar_of_norm(columns.a, is_rounded != 0);
}

/* ---- Scaling and mapping --------------------------------------------------------------------- */

/* One group for each tile of lines. If the `task` is CHECKS, it reports a number that is not valid,
 * or would become zero or infinite. After all checks the task is WRITES, and `wanted` has the bits
 * of the vectors to write. */
KERNEL scale_vectors(VECTOR_PARAMETERS, GLOBAL const double *scalars, uint32_t has_scalars,
                     GLOBAL uint32_t *status, uint32_t task, GLOBAL void *scaled_lower,
                     GLOBAL void *scaled_upper, GLOBAL void *scaled_cost, uint32_t wanted)
{
    if (task == WRITES && (has_bad_matrix(status) || has_any_fault(status))) return;
    const double bound_factor = has_scalars ? scalars[BOUND_SCALAR] : 1;
    const double objective_factor = has_scalars ? scalars[OBJECTIVE_SCALAR] : 1;
    const bool is_column = axis_number != ROW_AXIS;
    const int lower_vector = LOWER_OF(axis_number);
    const int upper_vector = UPPER_OF(axis_number);
    FOR_TILE (k, count) {
        line_numbers unscaled = NUMBERS_OF_LINE(k);
        line_numbers scaled =
            scaled_numbers(unscaled, is_column, factors[k], bound_factor, objective_factor);
        if (task == CHECKS) {
            if (!is_bound_kept(unscaled.lower, as_written(are_floats, scaled.lower)))
                ATOMIC_MIN(&status[BAD_NUMBER(lower_vector)], k);
            if (!is_bound_kept(unscaled.upper, as_written(are_floats, scaled.upper)))
                ATOMIC_MIN(&status[BAD_NUMBER(upper_vector)], k);
            if (!is_cost_kept(unscaled.cost, as_written(are_floats, scaled.cost)))
                ATOMIC_MIN(&status[BAD_NUMBER(COST)], k);
        } else {
            if (has_vector(wanted, lower_vector))
                write_number(scaled_lower, are_floats, k, scaled.lower);
            if (has_vector(wanted, upper_vector))
                write_number(scaled_upper, are_floats, k, scaled.upper);
            if (has_vector(wanted, COST)) write_number(scaled_cost, are_floats, k, scaled.cost);
        }
    }
}

/* mapped = ((given * factor) * multiplier) / divisor, or with given / factor if it `divides`. */
KERNEL map_numbers(GLOBAL const void *given, GLOBAL void *mapped, uint32_t are_floats,
                   uint32_t count, GLOBAL const double *factors, uint32_t has_factors,
                   uint32_t divides, double multiplier, double divisor)
{
    FOR_TILE (k, count) {
        double x = read_number(given, are_floats, k);
        double factor = has_factors ? factors[k] : 1;
        x = mapped_number(x, factor, divides != 0, multiplier, divisor);
        write_number(mapped, are_floats, k, x);
    }
}
