/* A line's new factor by any rule on magnitudes or fine logarithms, for code that takes one number
 * at a time: the GPU kernels, and the MPI library. It comes after scalars.h and rules.h. */
#ifndef LPS_BACKENDS_COMMON_ANY_RULE_H
#define LPS_BACKENDS_COMMON_ANY_RULE_H

/* A fine logarithm is tallied in two parts: a multiple of this in `a`, and the rest in `b`. Both
 * have so few bits that 2^26 of them add exactly. */
#define LOW_PART 0x1p24

/* What a step asks for on one axis, beside its rule. */
typedef struct {
    double lowest, highest; /* the limits on factors */
    double limit;           /* on the ratio of the new factor to the old; 0 for none */
    double power;           /* of the magnitudes */
    bool both;              /* both axes move at once, so each goes half of the way */
} step_settings;

INLINE tally make_tally(double a, double b, double n)
{
    tally t = {a, b, n};
    return t;
}

/* The tally of log |value| + log crossing_factor, for a value that is not 0. */
INLINE tally tally_of_fine_log(double value, double crossing_factor)
{
    double sum = fine_log(fabs(value)) + fine_log(crossing_factor);
    double high = round_to(sum, LOW_PART);
    return make_tally(high, sum - high, 1);
}

INLINE double factor_of_fine_logs(tally t, double old, step_settings step)
{
    if (t.n == 0) return old;
    double lowest_log = fine_log(step.lowest);
    double highest_log = fine_log(step.highest);
    double old_log = fine_log(old);
    double next = centred_log(t.a + t.b, t.n, old_log, step.both, lowest_log, highest_log);
    if (step.limit != 0)
        next = clamped(next, old_log - fine_log(step.limit), old_log + fine_log(step.limit));
    return fine_power(next, lowest_log, highest_log, step.lowest, step.highest);
}

INLINE double factor_of_magnitudes(int rule, tally t, double old, step_settings step)
{
    double factor = next_factor(rule, t, old, step.both, step.lowest, step.highest);
    if (step.limit == 0) return factor;
    return clamped(factor, old / step.limit, old * step.limit);
}

/* The same, where the magnitudes may have been raised to a power p. With Pock and Chambolle's
 * alpha, the rule is 1 / (old^(p - 1) * sum x^p). */
INLINE double factor_of_powers(int rule, tally t, double old, step_settings step)
{
    if (step.power != 1) t.a *= power_of(old, step.power - 1);
    return factor_of_magnitudes(rule, t, old, step);
}

INLINE double factor_by_any_rule(int rule, tally t, double old, step_settings step)
{
    if (rule == LPSCALE_RULE_LOG_MEAN) return factor_of_fine_logs(t, old, step);
    return factor_of_powers(rule, t, old, step);
}

#endif
