#include "typed_digits.h"

#include "core/text.h"
#include "derived.h"
#include "evaluation.h"
#include "model/round_off.h"
#include "platform/platform.h"
#include "rounding.h"

/* Counts of significant digits. */
enum {
    LEAST_CUT = 6,   /* a number with fewer is meant as it is */
    LONG_NUMBER = 9, /* which nobody types by hand */
    PULP_DIGITS = 12,
    MOST_TYPED = 15 /* writers that give more give all */
};

/* The significant digits of a number, and the unit of the last. `count` is more than MOST_TYPED for
 * a number that has no short decimal form. */
typedef struct {
    int count;
    double unit;
} decimals;

static decimals decimals_of(double number)
{
    double first_place = floor(log10(fabs(number)));
    decimals found = {.count = 1};
    for (;; found.count++) {
        found.unit = pow(10, first_place + 1 - found.count);
        bool is_multiple = fabs(remainder(number, found.unit)) <= LPS_ROUNDING * fabs(number);
        if (is_multiple || found.count > MOST_TYPED) return found;
    }
}

/* ---- Round-off in place of 0 ----------------------------------------------------------------- */

#define NOISE 1e-14 /* of the largest number beside it, and at most of 1 */

/* A tiny number that was typed, such as 1e-15, is meant. */
bool lps_is_noise(double number, double largest)
{
    bool is_tiny = number != 0 && fabs(number) < NOISE * fmin(largest, 1);
    return is_tiny && decimals_of(number).count >= LONG_NUMBER;
}

/* Each returns how many it has cleared. */
static int64_t clear_noise(double *numbers, int64_t count)
{
    double largest = lps_largest_of(numbers, count);
    int64_t cleared = 0;
    for (int64_t k = 0; k < count; k++) {
        if (!lps_is_noise(numbers[k], largest)) continue;
        numbers[k] = 0;
        cleared++;
    }
    return cleared;
}

static int64_t clear_bounds(double *bounds, int64_t count, double largest)
{
    int64_t cleared = 0;
    for (int64_t k = 0; k < count; k++) {
        if (bounds[k] == 0 || !lps_is_round_off(bounds[k], largest, 0)) continue;
        bounds[k] = 0;
        cleared++;
    }
    return cleared;
}

static void drop_zero_entries(lpscale_model *lp)
{
    int64_t kept = 0;
    for (int64_t j = 0; j < lp->columns; j++) {
        int64_t start = lp->offsets[j];
        lp->offsets[j] = kept;
        for (int64_t k = start; k < lp->offsets[j + 1]; k++) {
            if (lp->values[k] == 0) continue;
            lp->indices[kept] = lp->indices[k];
            lp->values[kept++] = lp->values[k];
        }
    }
    lp->offsets[lp->columns] = kept;
}

const lpscale_model *lps_without_noise(lps_arena *arena, const lpscale_model *model)
{
    lpscale_model *lp = lps_copy_all(arena, model, 0, 0);
    if (!lp) return NULL;
    double largest_bound = lps_largest_bound(model);
    int64_t cleared = clear_noise(lp->cost, lp->columns);
    cleared += clear_bounds(lp->row_lower, lp->rows, largest_bound);
    cleared += clear_bounds(lp->row_upper, lp->rows, largest_bound);
    cleared += clear_bounds(lp->column_lower, lp->columns, largest_bound);
    cleared += clear_bounds(lp->column_upper, lp->columns, largest_bound);
    for (int64_t j = 0; j < lp->columns; j++)
        cleared += clear_noise(lp->values + lp->offsets[j], lp->offsets[j + 1] - lp->offsets[j]);
    if (cleared == 0) return model;
    drop_zero_entries(lp);
    return lps_published(lp);
}

/* ---- Decimals that were cut off -------------------------------------------------------------- */

#define ERROR_OF_LONG_NUMBER 2e-9 /* relative */

double lps_cut_decimals_of(double number)
{
    if (lps_is_exact(number)) return 0;
    decimals typed = decimals_of(number);
    if (typed.count < LEAST_CUT) return 0;
    double at_nine_digits = ERROR_OF_LONG_NUMBER * fabs(number);
    if (typed.count > LONG_NUMBER) return at_nine_digits;
    return fmax(typed.unit / 2, at_nine_digits);
}

/* Whether so many significant digits give the very same double. */
static bool has_at_most(int digits, double number)
{
    char text[LPS_NUMBER_SIZE];
    double read;
    lps_write_decimal(text, sizeof text, digits, number);
    if (!lps_read_decimal(text, &read)) return false;
    return read == number;
}

/* As lps_cut_decimals_of, but for a gain. It is stricter, since modellers use thin margins too:
 * - A solver sees an error in the eighth digit, so that it would have found the gain itself.
 * - In 1.000000001 and 2.499999999, the last digit is the very point. */
static double unmeant_error_of(double number, double largest, int most_digits)
{
    if (lps_is_noise(number, largest)) return fabs(number);
    if (number == round(number) || !has_at_most(most_digits, number)) return 0;
    decimals typed = decimals_of(number);
    if (typed.count < LONG_NUMBER) return 0;

    /* The three digits before the last are 000 or 999. */
    bool is_beside_round_number = fabs(remainder(number, 1e4 * typed.unit)) < 10 * typed.unit;
    return is_beside_round_number ? 0 : typed.unit / 2;
}

/* Along a step s, the objective changes by c's = d's + y'A s. Errors in c and A can thus take back
 * the sum of |s_j| (error of c_j + the sum of |y_i| error of a_ij). */
bool lps_gains_by_typed_digits(const lpscale_model *model, const double *y, const double *start,
                               const double *end)
{
    /* Many a computed number has 15 digits by chance, and in a nearly singular model the last of
     * them would explain any better point. So there, only the 12 digits of PuLP count as typed. */
    int most_digits = start ? PULP_DIGITS : MOST_TYPED;
    double largest_cost = lps_largest_of(model->cost, model->columns);
    lps_sum change = {0};
    double error = 0;
    for (int64_t j = 0; j < model->columns; j++) {
        double step = start ? end[j] - start[j] : end[j];
        if (step == 0) continue;
        lps_add_product(&change, model->cost[j], step);
        error += fabs(step) * unmeant_error_of(model->cost[j], largest_cost, most_digits);

        int64_t first = model->offsets[j];
        double largest = lps_largest_of(model->values + first, model->offsets[j + 1] - first);
        for (int64_t k = first; k < model->offsets[j + 1]; k++) {
            double weight = fabs(step * y[model->indices[k]]);
            if (weight != 0)
                error += weight * unmeant_error_of(model->values[k], largest, most_digits);
        }
    }

    /* A little more, since the gain may be all error, and is itself rounded. */
    const double margin = 1.01;
    double gain = -lps_sense_of(model) * change.value;
    return gain > 0 && gain <= margin * error;
}
