/* The rows or the columns, as the kernels over lines see them. */

/* The parameters that every kernel over lines starts with, and the struct that carries them on. A
 * kernel cannot take that struct itself, since OpenCL 1.2 allows no pointers in one. */
#define AXIS_PARAMETERS                                                                          \
    GLOBAL const uint32_t *offsets, GLOBAL const uint32_t *indices, GLOBAL const double *values, \
        GLOBAL const double *crossing, GLOBAL double *factors, GLOBAL const uint32_t *order,     \
        GLOBAL const uint32_t *table, GLOBAL uint32_t *status, uint32_t number, uint32_t both,   \
        double lowest, double highest, double tolerance
#define AXIS_OF_PARAMETERS                                                                  \
    {                                                                                       \
        offsets, indices, values, crossing, factors, order, table, status, lowest, highest, \
            tolerance, number, both                                                         \
    }

typedef struct {
    GLOBAL const uint32_t *offsets, *indices;
    GLOBAL const double *values, *crossing; /* the factors of the other axis */
    GLOBAL double *factors;
    GLOBAL const uint32_t *order, *table;
    GLOBAL uint32_t *status;
    double lowest, highest, tolerance;
    uint32_t number, both; /* the first is an lpscale_axis */
} axis;

INLINE double magnitude_at(const axis *lines, uint32_t k)
{
    return fabs(lines->values[k]) * lines->crossing[lines->indices[k]];
}

INLINE void store_factor(const axis *lines, uint32_t line, double factor, bool in_levels)
{
    if (lines->tolerance > 0 &&
        change_between(factor, lines->factors[line], in_levels) >= lines->tolerance)
        ATOMIC_OR(&lines->status[HAS_MOVED], 1U);
    lines->factors[line] = factor;
    if (!is_in_range(factor)) ATOMIC_MIN(&lines->status[BAD_FACTOR(lines->number)], line);
}
