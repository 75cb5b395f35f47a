/* Sums in twice the precision of a double. */
#ifndef LPS_SUM_H
#define LPS_SUM_H

#include <math.h>

/* The sum is value + low. `size` adds up the magnitudes of its terms. */
typedef struct {
    double value, low, size;
} lps_sum;

/* Adds a (b.value + b.low). The rounding errors of a product and of a sum are exact doubles
 * (Dekker, Knuth). */
static inline void lps_add_multiple(lps_sum *sum, double a, lps_sum b)
{
    double product = a * b.value, total = sum->value + product, added = total - sum->value;
    double low = sum->low + (fma(a, b.value, -product) + a * b.low) +
                 ((sum->value - (total - added)) + (product - added));
    if (!isfinite(low)) low = 0;
    sum->size += fabs(product);
    sum->value = total + low;
    sum->low = low == 0 ? 0 : low - (sum->value - total);
}

static inline void lps_add_product(lps_sum *sum, double a, double b)
{
    lps_add_multiple(sum, a, (lps_sum){.value = b});
}

/* The sum less a number, without the cancellation. */
static inline double lps_excess(lps_sum sum, double over)
{
    return (sum.value - over) + sum.low;
}

#endif
