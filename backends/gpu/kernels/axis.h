/* The rows or the columns, as the kernels over lines see them. */

/* The parameters that every kernel over lines starts with, and the struct that carries them on. A
 * kernel cannot take that struct itself, since OpenCL 1.2 allows no pointers in one. */
#define AXIS_PARAMETERS                                                                          \
    GLOBAL const uint32_t *offsets, GLOBAL const uint32_t *indices, GLOBAL const double *values, \
        GLOBAL const double *crossing, GLOBAL double *factors, GLOBAL const uint32_t *order,     \
        GLOBAL const uint32_t *table, GLOBAL uint32_t *status, uint32_t pass, uint32_t number,   \
        uint32_t both, double lowest, double highest, double limit, double power, double tolerance

typedef struct {
    GLOBAL const uint32_t *offsets, *indices;
    GLOBAL const double *values, *crossing; /* the factors of the other axis */
    GLOBAL double *factors;
    GLOBAL const uint32_t *order, *table;
    GLOBAL uint32_t *status;
    LOCAL uint32_t *has_moved; /* a factor of this group, by the tolerance or more */
    step_settings step;
    double tolerance;
    uint32_t number; /* an lpscale_axis */
} axis;

/* The first and the last statement of such a kernel, which has its axis as `lines`. A group tells
 * the status once that it has moved a factor, and not once for each line. Should all its threads
 * do so, as they may under PoCL, the maximum stays the same. */
#define BEGIN_AXIS()                                                                \
    SHARED uint32_t has_moved;                                                      \
    if (is_halted(status, pass)) return;                                            \
    const step_settings settings = {lowest, highest, limit, power, both != 0};      \
    const axis lines = {offsets, indices, values,     crossing, factors,   order,   \
                        table,   status,  &has_moved, settings, tolerance, number}; \
    if (THREAD == 0) has_moved = 0;                                                 \
    BARRIER()
#define END_AXIS()  \
    END_TOGETHER(); \
    if (THREAD == 0 && has_moved) ATOMIC_MAX(&status[MOVING_PASSES(pass)], pass + 1)

INLINE double magnitude_at(const axis *lines, uint32_t k)
{
    return fabs(lines->values[k]) * lines->crossing[lines->indices[k]];
}

INLINE void store_factor(const axis *lines, uint32_t line, double factor, bool has_moved)
{
    if (has_moved) LOCAL_ATOMIC_OR(lines->has_moved, 1U);
    lines->factors[line] = factor;
    check_factor(lines->status, lines->number, line, factor);
}

INLINE bool is_large_step(const axis *lines, double factor, double old)
{
    return to_bits(lines->tolerance) && size_of_step(factor, old) - 1 >= lines->tolerance;
}

/* For a rule on magnitudes, without a power. */
INLINE void update_factor(int rule, const axis *lines, uint32_t line, tally t)
{
    double old = lines->factors[line], factor = factor_of_magnitudes(rule, t, old, lines->step);
    store_factor(lines, line, factor, is_large_step(lines, factor, old));
}
