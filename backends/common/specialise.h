/* For the host's loops. The GPU kernels cannot use this, since OpenCL C has no variadic macros. */
#ifndef LPS_BACKENDS_COMMON_SPECIALISE_H
#define LPS_BACKENDS_COMMON_SPECIALISE_H

/* Runs function(RULE, ...) with the rule as a constant, for the compiler to specialise. These are
 * the rules that tally magnitudes. */
#define SPECIALISE(rule, function, ...)                                                \
    switch (rule) {                                                                    \
    case LPSCALE_RULE_MAX: function(LPSCALE_RULE_MAX, __VA_ARGS__); break;             \
    case LPSCALE_RULE_MIN_MAX: function(LPSCALE_RULE_MIN_MAX, __VA_ARGS__); break;     \
    case LPSCALE_RULE_SUM: function(LPSCALE_RULE_SUM, __VA_ARGS__); break;             \
    case LPSCALE_RULE_MEAN: function(LPSCALE_RULE_MEAN, __VA_ARGS__); break;           \
    case LPSCALE_RULE_NORM2: function(LPSCALE_RULE_NORM2, __VA_ARGS__); break;         \
    case LPSCALE_RULE_DEBUCHET1: function(LPSCALE_RULE_DEBUCHET1, __VA_ARGS__); break; \
    case LPSCALE_RULE_DEBUCHET2: function(LPSCALE_RULE_DEBUCHET2, __VA_ARGS__); break; \
    default: break;                                                                    \
    }

#endif
