/* The rows or the columns, as the kernels over lines see them. */

/* The parameters that every kernel over lines starts with, and the struct that carries them on. */
#define AXIS_PARAMETERS                                                                          \
    GLOBAL const uint32_t *offsets, GLOBAL const uint32_t *indices, GLOBAL const double *values, \
        GLOBAL const double *crossing, GLOBAL double *factors, GLOBAL const uint32_t *order,     \
        GLOBAL const uint32_t *table, GLOBAL uint32_t *fault, uint32_t both, double lowest,      \
        double highest
#define AXIS_OF_PARAMETERS                                                                      \
    {                                                                                           \
        offsets, indices, values, crossing, factors, order, table, fault, lowest, highest, both \
    }

typedef struct {
    GLOBAL const uint32_t *offsets, *indices;
    GLOBAL const double *values, *crossing; /* the factors of the other axis */
    GLOBAL double *factors;
    GLOBAL const uint32_t *order, *table;
    GLOBAL uint32_t *fault;
    double lowest, highest;
    uint32_t both;
} axis;

INLINE double magnitude_at(const axis *lines, uint32_t k)
{
    return fabs(lines->values[k]) * lines->crossing[lines->indices[k]];
}

INLINE bool is_in_range(double magnitude)
{
    return magnitude > 0 && magnitude < ENDLESS;
}

INLINE void store_factor(const axis *lines, uint32_t line, double factor)
{
    lines->factors[line] = factor;
    if (!is_in_range(factor)) ATOMIC_OR(lines->fault, BAD_RANGE);
}
