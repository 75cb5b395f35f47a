/* `compare` on one model. */
#ifndef CLI_ONE_MODEL_H
#define CLI_ONE_MODEL_H

#include "../families.h"
#include "../picture.h"
#include "timing.h"

#include <math.h>

typedef struct {
    const char *path;
    const lpscale_lp *lp;
    lpscale_diagnosis original;
    family_list families;
    text_list methods;
    int backends;
    timing *timings;          /* by method, and then by backend */
    matrix_picture *pictures; /* by method, on the first backend; NULL unless a page is wanted */
} comparison;

static inline int count_timings(const comparison *results)
{
    return results->methods.count * results->backends;
}

static inline bool has_differences(const comparison *results)
{
    for (int k = 0; k < count_timings(results); k++)
        if (!isnan(results->timings[k].difference)) return true;
    return false;
}

/* Returns the exit status. */
int compare_on_one_model(lpscale_context *context, const arguments *given);

/* page.c: one HTML file, with inline SVG and no script. The data is a comparison. */
void print_comparison_page(FILE *to, const void *data);

#endif
