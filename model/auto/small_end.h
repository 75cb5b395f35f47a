/* Choosing one power of two for a set of right-hand sides, bounds or costs. A large one is often
 * loose, such as 1e10 for "no limit" or a penalty that nobody pays, but a small one is meant. So
 * the small end decides. */
#ifndef LPS_MODEL_AUTO_SMALL_END_H
#define LPS_MODEL_AUTO_SMALL_END_H

#include "model/exponents.h"
#include "model/round_off.h"

#include <math.h>

/* All are binary exponents. */
enum {
    LPS_UNSEEN_UP_TO =
        -23, /* a number up to this, 1e-7, was never seen by a solver, and may shrink */
    LPS_SHRINK_FLOOR = -6, /* no other is shrunk to below this */
    LPS_GROW_CEILING = 60  /* and none grows past this, on its way to a solver's infinity */
};

/* A number is binding if it is sure to count, like a right-hand side that keeps a row away from 0.
 *
 * Only a tiny number can be round-off, and only beside the largest. So a first pass leaves the tiny
 * ones out, and if there were any, a second pass adds those that are meant. */
typedef struct {
    bool has_tiny, is_second_pass;
    /* Binary exponents. The arrays are by whether the numbers are binding. */
    int shift_needed, shift_allowed;
    int largest[2]; /* as scaled, of the tiny ones too */
    lps_exponents given[2], scaled[2];
} lps_number_set;

void lps_start_number_set(lps_number_set *set);

static inline int lps_exponent_of_level(int level)
{
    return (int)((unsigned)(level + OCTAVE / 2) / OCTAVE) - LEVEL_OF_ONE / OCTAVE;
}

static inline int lps_nearest_exponent(double value)
{
    return lps_exponent_of_level(lps_level_of(value));
}

/* Whether this pass is to count a number: the first takes none that is tiny, the second no other.
 */
bool lps_is_due(lps_number_set *set, double value, int shift, bool is_binding);

/* `shift` is the binary exponent of the number's factor. */
static inline __attribute__((always_inline)) void lps_add_number(lps_number_set *set, double value,
                                                                 int shift, bool is_binding)
{
    int level = lps_level_of(value), before = lps_exponent_of_level(level), after = before + shift;
    if (level == 0 || (level >= LEVEL_OF_POWER(1024) && isinf(value))) return;
    if (after > set->largest[is_binding]) set->largest[is_binding] = after;
    if ((level <= HIGHS_DROP_LEVEL || set->is_second_pass) &&
        !lps_is_due(set, value, shift, is_binding))
        return;
    lps_add_exponent(&set->given[is_binding], before);
    lps_add_exponent(&set->scaled[is_binding], after);
    int needed = lower_level(before, LPS_SHRINK_FLOOR) - after,
        allowed = higher_level(before, LPS_GROW_CEILING) - after;
    if (needed > set->shift_needed && before > LPS_UNSEEN_UP_TO) set->shift_needed = needed;
    if (allowed < set->shift_allowed) set->shift_allowed = allowed;
}

void lps_merge_number_sets(lps_number_set *set, const lps_number_set *more);

/* Binary exponents. */
typedef struct {
    int centre;  /* for the small end, unless that was given larger */
    int ample;   /* to which a larger one is shrunk, and no further */
    int largest; /* for any binding number, unless that would shrink others towards the tolerances
                  */
} lps_aim;

int lps_small_end_shift(lps_number_set *set, lps_aim aim);

/* After that: whether all numbers, shifted so, are far from vanishing and from a solver's infinity.
 */
bool lps_stay_safe(const lps_number_set *set, int shift);

#endif
