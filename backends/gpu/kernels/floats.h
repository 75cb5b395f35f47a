/* A caller's values and vectors, which are floats or doubles. All arithmetic is in doubles. */

INLINE double read_number(GLOBAL const void *numbers, uint32_t are_floats, uint32_t k)
{
    if (are_floats) return ((GLOBAL const float *)numbers)[k];
    return ((GLOBAL const double *)numbers)[k];
}

INLINE void write_number(GLOBAL void *numbers, uint32_t are_floats, uint32_t k, double x)
{
    if (are_floats)
        ((GLOBAL float *)numbers)[k] = (float)x;
    else
        ((GLOBAL double *)numbers)[k] = x;
}

/* What would be read back after writing x. */
INLINE double as_written(uint32_t are_floats, double x)
{
    return are_floats ? (double)(float)x : x;
}
