/* How the costs and bounds of a program are scaled, written once for the host and the GPU kernels.
 * It comes after scalars.h and rules.h. */
#ifndef LPS_BACKENDS_COMMON_VECTOR_RULES_H
#define LPS_BACKENDS_COMMON_VECTOR_RULES_H

/* The numbers of a row or a column. One that the program lacks is 0, as is a row's cost. */
typedef struct {
    double lower, upper, cost;
} line_numbers;

INLINE bool is_finite(double x)
{
    return fabs(x) < REAL_INFINITY;
}

/* Rows:     bound * r * bound_factor
 * Columns:  bound / s * bound_factor,  cost * s * objective_factor */
INLINE line_numbers scaled_numbers(line_numbers given, bool is_column, double factor,
                                   double bound_factor, double objective_factor)
{
    line_numbers scaled = given;
    if (is_column) {
        scaled.lower = given.lower / factor * bound_factor;
        scaled.upper = given.upper / factor * bound_factor;
        scaled.cost = given.cost * factor * objective_factor;
    } else {
        scaled.lower = given.lower * factor * bound_factor;
        scaled.upper = given.upper * factor * bound_factor;
    }
    return scaled;
}

/* Whether scaling has kept what kind of number a bound is: zero, infinite, or between the two. NaN
 * is never kept. */
INLINE bool is_bound_kept(double given, double scaled)
{
    if (given == 0 || fabs(given) == REAL_INFINITY) return true;
    return scaled != 0 && is_finite(scaled);
}

INLINE bool is_cost_kept(double given, double scaled)
{
    return is_finite(given) && is_bound_kept(given, scaled);
}

/* ---- The stage "bound-objective" ------------------------------------------------------------- */

/* A line's term in |b|^2 or in |c|^2, under r and s alone. b holds the finite bounds of the rows,
 * and an equation's only once. */
INLINE double term_of_norm(line_numbers given, bool is_column, double factor)
{
    line_numbers scaled = scaled_numbers(given, is_column, factor, 1, 1);
    if (is_column) return is_finite(scaled.cost) ? scaled.cost * scaled.cost : 0;
    double sum = 0;
    if (is_finite(scaled.upper)) sum += scaled.upper * scaled.upper;
    if (is_finite(scaled.lower) && given.lower != given.upper) sum += scaled.lower * scaled.lower;
    return sum;
}

/* The bound factor 1 / (1 + |b|), or the objective factor 1 / (1 + |c|). */
INLINE double scalar_of_norm(double squared_norm, bool is_rounded)
{
    double scalar = 1 / (1 + sqrt(squared_norm));
    return is_rounded ? nearest_power_of_two(scalar, 0, 1) : scalar;
}

/* ---- A solver's answer, to or from the scaled program ---------------------------------------- */

/* As lpscale_mapping defines it. */
INLINE double mapped_number(double given, double factor, bool divides, double multiplier,
                            double divisor)
{
    double by_factor = divides ? given / factor : given * factor;
    return by_factor * multiplier / divisor;
}

#endif
