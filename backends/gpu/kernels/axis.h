/* The rows or the columns, as the kernels that give them new factors see them.
 *
 * A kernel cannot take a struct with pointers in OpenCL 1.2. So it takes a list of parameters, from
 * which its first statement builds the struct. */

#define STEP_PARAMETERS                                                                   \
    GLOBAL uint32_t *status, uint32_t pass, uint32_t both, double lowest, double highest, \
        double limit, double power, double tolerance

/* Where the new factors of one axis go, and how they are found. */
typedef struct {
    GLOBAL double *factors;
    uint32_t axis_number; /* an lpscale_axis */
    GLOBAL uint32_t *status;
    LOCAL uint32_t *has_moved; /* a factor of this group, by the tolerance or more */
    step_settings step;
    double tolerance;
} factor_target;

/* The first and the last statement of a kernel with the STEP_PARAMETERS. A group tells the status
 * once that it has moved a factor, and not once for each line. Should all its threads do so, as
 * they may under PoCL, the maximum stays the same. */
#define BEGIN_STEP()                     \
    SHARED uint32_t has_moved;           \
    if (is_halted(status, pass)) return; \
    if (THREAD == 0) has_moved = 0;      \
    BARRIER()
#define END_STEP()  \
    END_TOGETHER(); \
    if (THREAD == 0 && has_moved) ATOMIC_MAX(&status[MOVING_PASSES(pass)], pass + 1)

/* The initialiser of a factor_target, after BEGIN_STEP. */
#define TARGET_FOR(factors, axis_number)                                                      \
    {                                                                                         \
        factors, axis_number, status, &has_moved, {lowest, highest, limit, power, both != 0}, \
            tolerance                                                                         \
    }

INLINE void store_factor(const factor_target *to, uint32_t line, double factor, bool has_moved)
{
    if (has_moved) LOCAL_ATOMIC_OR(to->has_moved, 1U);
    to->factors[line] = factor;
    check_factor(to->status, to->axis_number, line, factor);
}

/* Comparing bits spares most lines the fp64. Any change reaches a tolerance as small as DBL_MIN. */
INLINE bool is_large_step(const factor_target *to, double factor, double old)
{
    if (!is_nonzero(to->tolerance) || to_bits(factor) == to_bits(old)) return false;
    if (to_bits(to->tolerance) <= to_bits(0x1p-1022)) return true;
    return size_of_step(factor, old) - 1 >= to->tolerance;
}

/* For a rule on magnitudes, without a power. Returns the new factor. */
INLINE double update_factor(int rule, const factor_target *to, uint32_t line, tally t)
{
    double old = to->factors[line];
    double factor = factor_of_magnitudes(rule, t, old, to->step);
    store_factor(to, line, factor, is_large_step(to, factor, old));
    return factor;
}

/* ---- An axis whose lines are sorted into bins ------------------------------------------------ */

#define AXIS_PARAMETERS                                                                          \
    GLOBAL const uint32_t *offsets, GLOBAL const uint32_t *indices, GLOBAL const double *values, \
        GLOBAL const double *crossing, GLOBAL double *factors, GLOBAL const uint32_t *order,     \
        GLOBAL const uint32_t *table, uint32_t axis_number, STEP_PARAMETERS

typedef struct {
    GLOBAL const uint32_t *offsets, *indices;
    GLOBAL const double *values;
    GLOBAL const double *crossing; /* the factors of the other axis */
    GLOBAL const uint32_t *order;  /* the lines, bin by bin */
    GLOBAL const uint32_t *table;
    factor_target target;
} axis;

/* BEGIN_STEP for a kernel with the AXIS_PARAMETERS, which then has its axis as `lines`. */
#define BEGIN_AXIS()     \
    BEGIN_STEP();        \
    const axis lines = { \
        offsets, indices, values, crossing, order, table, TARGET_FOR(factors, axis_number)}

INLINE double magnitude_at(const axis *lines, uint32_t k)
{
    return fabs(lines->values[k]) * lines->crossing[lines->indices[k]];
}
