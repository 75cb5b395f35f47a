#include "wide_rows.h"

#include "core/auto.h"
#include "core/level.h"
#include "model/exponents.h"

enum { LEAST_TOWERING = 24 }; /* a span from which the small end is below 1e-7 of the large one */

static int span_between(int least_level, int greatest_level)
{
    return greatest_level / OCTAVE - least_level / OCTAVE;
}

static lps_kept_levels levels_to_keep(const lps_lines *lines, int64_t i, int usual_span)
{
    const lps_kept_levels all = {.least = 0, .greatest = UINT16_MAX};
    const lps_row_range range = lines->ranges[i];
    const int widest = usual_span + LPS_WIDE_BEYOND;
    if (range.count <= 2) return all;

    /* Towering? The span is measured without what lies below a moderate size. */
    int bottom = higher_level(range.least, LPS_LEAST_MODERATE);
    int upper_span = span_between(bottom, range.greatest);
    if (upper_span > widest && upper_span >= LEAST_TOWERING) {
        uint16_t middle = (uint16_t)((bottom + range.greatest) / 2);
        return (lps_kept_levels){.least = 0, .greatest = middle};
    }

    /* Fading? Never an equation, which always binds, so that its small entries count too. */
    bool is_equation = lines->model->row_lower[i] >= lines->model->row_upper[i];
    if (!is_equation && span_between(range.least, range.greatest) > widest)
        return (lps_kept_levels){.least = range.greatest, .greatest = UINT16_MAX};
    return all;
}

bool lps_has_wide_row(const lps_lines *lines, int usual_span)
{
    for (int64_t i = 0; i < lines->model->rows; i++)
        if (lps_is_wide(levels_to_keep(lines, i, usual_span))) return true;
    return false;
}

int lps_usual_span(const lps_lines *lines)
{
    /* A larger usual span makes fewer rows wide, so most models need no median. */
    if (!lps_has_wide_row(lines, 0)) return 0;

    lps_exponents spans = {0};
    for (int64_t i = 0; i < lines->model->rows; i++) {
        const lps_row_range range = lines->ranges[i];
        if (range.count > 1) lps_add_exponent(&spans, span_between(range.least, range.greatest));
    }
    lps_finish_exponents(&spans);
    return lps_quantile(&spans, 0.5);
}

lps_kept_levels *lps_find_kept_levels(const lps_lines *lines, int usual_span)
{
    lps_kept_levels *kept = lps_allocate(lines->model->rows, sizeof *kept);
    if (!kept) return NULL;
    for (int64_t i = 0; i < lines->model->rows; i++) kept[i] = levels_to_keep(lines, i, usual_span);
    return kept;
}
