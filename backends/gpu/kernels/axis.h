/* The rows or the columns, as the kernels that give them new factors see them.
 *
 * A kernel cannot take a struct with pointers in OpenCL 1.2. So it takes a list of parameters, from
 * which its first statement builds the struct. */

/* The five after `pass` are the fields of step_settings, in common/any_rule.h. A step that changes
 * a factor by `tolerance` or more keeps its stage from converging; 0 means that nobody asks. */
#define STEP_PARAMETERS                                                                   \
    GLOBAL uint32_t *status, uint32_t pass, uint32_t both, double lowest, double highest, \
        double limit, double power, double tolerance

/* Where the new factors of one axis go, and how they are found. */
typedef struct {
    GLOBAL double *factors;
    uint32_t axis_number; /* an lpscale_axis */
    GLOBAL uint32_t *status;
    LOCAL uint32_t *group_has_moved; /* some factor, by the tolerance or more */
    step_settings step;
    double tolerance;
} factor_target;

/* The first and the last statement of a kernel with the STEP_PARAMETERS. BEGIN_STEP returns from
 * the kernel if the pass has nothing to do.
 *
 * END_STEP tells the status once for the group that it has moved a factor, and not once for each
 * line. Should all its threads do so, as they may under PoCL, the maximum stays the same. */
#define BEGIN_STEP()                      \
    SHARED uint32_t group_has_moved;      \
    if (is_halted(status, pass)) return;  \
    if (THREAD == 0) group_has_moved = 0; \
    BARRIER()
#define END_STEP()  \
    END_TOGETHER(); \
    if (THREAD == 0 && group_has_moved) ATOMIC_MAX(&status[MOVING_PASSES(pass)], pass + 1)

INLINE step_settings make_step_settings(uint32_t both, double lowest, double highest, double limit,
                                        double power)
{
    step_settings step;
    step.both = both != 0;
    step.lowest = lowest;
    step.highest = highest;
    step.limit = limit;
    step.power = power;
    return step;
}

/* The initialiser of a factor_target, after BEGIN_STEP. */
#define TARGET_FOR(factors, axis_number)                                       \
    {                                                                          \
        factors, axis_number, status, &group_has_moved,                        \
            make_step_settings(both, lowest, highest, limit, power), tolerance \
    }

INLINE void store_factor(const factor_target *target, uint32_t line, double factor, bool has_moved)
{
    if (has_moved) LOCAL_ATOMIC_OR(target->group_has_moved, 1U);
    target->factors[line] = factor;
    check_factor(target->status, target->axis_number, line, factor);
}

/* The tolerance DBL_MIN, by which the core asks whether a factor has changed at all. */
#define ANY_CHANGE 0x1p-1022

/* Whether max(factor / old, old / factor) - 1 >= tolerance. Comparing bits spares most lines the
 * fp64. */
INLINE bool is_large_step(const factor_target *target, double factor, double old)
{
    if (!is_nonzero(target->tolerance) || to_bits(factor) == to_bits(old)) return false;
    if (to_bits(target->tolerance) <= to_bits(ANY_CHANGE)) return true;
    return size_of_step(factor, old) - 1 >= target->tolerance;
}

/* Stores and returns a line's new factor, by a rule on magnitudes without a power. */
INLINE double update_factor(int rule, const factor_target *target, uint32_t line, tally t)
{
    double old = target->factors[line];
    double factor = factor_of_magnitudes(rule, t, old, target->step);
    store_factor(target, line, factor, is_large_step(target, factor, old));
    return factor;
}

/* ---- An axis whose lines are sorted into bins ------------------------------------------------ */

#define AXIS_PARAMETERS                                                                          \
    GLOBAL const uint32_t *offsets, GLOBAL const uint32_t *indices, GLOBAL const double *values, \
        GLOBAL const double *crossing_factors, GLOBAL double *factors,                           \
        GLOBAL const uint32_t *order, GLOBAL const uint32_t *table, uint32_t axis_number,        \
        STEP_PARAMETERS

typedef struct {
    GLOBAL const uint32_t *offsets, *indices;
    GLOBAL const double *values;
    GLOBAL const double *crossing_factors; /* those of the other axis */
    GLOBAL const uint32_t *order;          /* the lines, bin by bin; a *position* indexes this */
    GLOBAL const uint32_t *table;          /* of the bins; see shape.h */
    factor_target target;
} binned_axis;

/* BEGIN_STEP for a kernel with the AXIS_PARAMETERS. It also declares the kernel's `axis`. */
#define BEGIN_AXIS()                            \
    BEGIN_STEP();                               \
    const binned_axis axis = {offsets,          \
                              indices,          \
                              values,           \
                              crossing_factors, \
                              order,            \
                              table,            \
                              TARGET_FOR(factors, axis_number)}

/* What a rule sees of entry k: |a_ij| s_j in a row, and |a_ij| r_i in a column. */
INLINE double magnitude_at(const binned_axis *axis, uint32_t k)
{
    return fabs(axis->values[k]) * axis->crossing_factors[axis->indices[k]];
}
