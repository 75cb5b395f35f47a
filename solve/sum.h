/* Sums in twice the precision of a double. */
#ifndef LPS_SUM_H
#define LPS_SUM_H

#include <math.h>

/* The sum is value + low. `size` adds up the magnitudes of its terms. */
typedef struct {
    double value, low, size;
} lps_sum;

/* Adds a (b.value + b.low). */
static inline void lps_add_multiple(lps_sum *sum, double a, lps_sum b)
{
    /* a b = product + product_error (Dekker). */
    double product = a * b.value;
    double product_error = fma(a, b.value, -product) + a * b.low;

    /* value + product = total + total_error (Knuth). */
    double total = sum->value + product;
    double added = total - sum->value;
    double total_error = (sum->value - (total - added)) + (product - added);

    /* An infinite sum has no error, and must not turn into NaN. */
    double low = sum->low + product_error + total_error;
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
