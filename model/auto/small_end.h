/* Choosing one power of two, 2^shift, for a set of right-hand sides, bounds or costs.
 *
 * A large number is often loose, such as 1e10 for "no limit" or a penalty that nobody pays, but a
 * small one is meant. So the "small end" of the set decides: about the median of the numbers that
 * are not loose.
 *
 * Sizes here are binary exponents: -23 stands for 2^-23. */
#ifndef LPS_MODEL_AUTO_SMALL_END_H
#define LPS_MODEL_AUTO_SMALL_END_H

#include "model/exponents.h"
#include "model/round_off.h"

#include <float.h>
#include <math.h>

/* Limits on the shift, which each single number sets. */
enum {
    LPS_UNSEEN_UP_TO = -23, /* a number up to 1e-7 was never seen by a solver, and may shrink */
    LPS_SHRINK_FLOOR = -6,  /* no other is shrunk to below this */
    LPS_GROW_CEILING = 60   /* and none grows past this, on its way to a solver's infinity */
};

typedef struct {
    lps_exponents given;  /* the sizes in the model */
    lps_exponents scaled; /* the sizes under the factors so far, before the shift */
    int largest;          /* as scaled, of the tiny numbers too */
} lps_number_group;

/* A number is binding if it is sure to count, like a right-hand side that keeps a row away from 0.
 * It is tiny if it is about 1e-9 or less.
 *
 * Only a tiny number can be round-off, and only beside the largest, which is known at the end. So a
 * first pass leaves the tiny ones out, and if there were any, a second pass adds those of
 * them that are meant. */
typedef struct {
    bool has_tiny, is_second_pass;
    int min_shift, max_shift; /* from LPS_SHRINK_FLOOR and LPS_GROW_CEILING */
    lps_number_group binding, others;
} lps_number_set;

void lps_start_number_set(lps_number_set *set);

/* The nearest binary exponent. */
static inline int lps_exponent_of_level(int level)
{
    unsigned biased = (unsigned)(level + OCTAVE / 2) / OCTAVE;
    return (int)biased - LEVEL_OF_ONE / OCTAVE;
}

static inline int lps_nearest_exponent(double value)
{
    return lps_exponent_of_level(lps_level_of(value));
}

/* For lps_add_number: whether the number belongs to the present pass. Also sets `has_tiny`. */
bool lps_belongs_to_pass(lps_number_set *set, double value, int factor_exponent, bool is_binding);

/* Adds a number, unless it is 0 or infinite. Its factor so far is 2^factor_exponent. */
static inline __attribute__((always_inline)) void
lps_add_number(lps_number_set *set, double value, int factor_exponent, bool is_binding)
{
    /* The level alone cannot tell infinity, since levels are rounded up. */
    int level = lps_level_of(value);
    if (level == 0 || (level >= LEVEL_OF_POWER(DBL_MAX_EXP) && isinf(value))) return;

    lps_number_group *group = is_binding ? &set->binding : &set->others;
    int given = lps_exponent_of_level(level);
    int scaled = given + factor_exponent;
    if (scaled > group->largest) group->largest = scaled;

    /* The usual case, an ordinary number in the first pass, needs no call. */
    bool is_usual = level > HIGHS_DROP_LEVEL && !set->is_second_pass;
    if (!is_usual && !lps_belongs_to_pass(set, value, factor_exponent, is_binding)) return;
    lps_add_exponent(&group->given, given);
    lps_add_exponent(&group->scaled, scaled);

    /* min(given, floor) <= scaled + shift <= max(given, ceiling) */
    int min_shift = lower_level(given, LPS_SHRINK_FLOOR) - scaled;
    int max_shift = higher_level(given, LPS_GROW_CEILING) - scaled;
    if (min_shift > set->min_shift && given > LPS_UNSEEN_UP_TO) set->min_shift = min_shift;
    if (max_shift < set->max_shift) set->max_shift = max_shift;
}

void lps_merge_number_sets(lps_number_set *set, const lps_number_set *more);

/* Where a set should go. A small end that was given between `centre` and `ample` keeps its size. */
typedef struct {
    int centre;  /* one that was given smaller goes here */
    int ample;   /* one that was given larger goes here */
    int largest; /* no binding number exceeds this, unless others would sink towards tolerances */
} lps_aim;

/* The shift for a set that is complete; 0 for an empty one. */
int lps_small_end_shift(lps_number_set *set, lps_aim aim);

/* After that call: whether the shift keeps all numbers from vanishing and from becoming infinite
 * to a solver. */
bool lps_stay_safe(const lps_number_set *set, int shift);

#endif
