/* The facts about a model that several subcommands show. */
#ifndef CLI_SUMMARY_H
#define CLI_SUMMARY_H

#include "markup.h"

#include <math.h>

enum { MATRIX, COSTS, RIGHT_HAND_SIDES, BOUNDS, QUADRATIC, PARTS };

/* Only the count, the least and the greatest of each are filled in. */
typedef struct {
    lpscale_magnitudes part[PARTS];
} model_ranges;

extern const char *const part_titles[PARTS];

/* Quadratic terms are shown only for a model that has some. */
static inline int parts_in(const model_ranges *ranges)
{
    return ranges->part[QUADRATIC].count ? PARTS : QUADRATIC;
}

/* The library gives -1 for a count that it does not know. */
static inline double count_or_nan(int64_t count)
{
    return count < 0 ? NAN : (double)count;
}

int64_t count_entries(const lpscale_lp *lp);

/* Empty for a model without any. */
lpscale_extensions extensions_of(const lpscale_lp *lp);

/* Of the quadratic terms; under the factors `r` and `s`, unless those are NULL. */
lpscale_magnitudes quadratic_range(const lpscale_lp *lp, const double *r, const double *s);

void print_sizes(FILE *to, const char *path, const lpscale_lp *lp);
void json_sizes(json *out, const lpscale_lp *lp);

/* "least .. greatest" and their ratio, in columns of fixed width. */
void print_range(FILE *to, const lpscale_magnitudes *range);
void json_ranges(json *out, const char *key, const model_ranges *ranges);

/* "row R, column C", or the one of them that the place has. */
void print_place(FILE *to, const lpscale_lp *lp, lpscale_place place);

#endif
