#include "indicators.h"

#include <stdlib.h>

lpscale_status lps_add_indicator(lps_builder *builder, lpscale_indicator indicator, int64_t line)
{
    lps_parts *parts = &builder->model->parts;
    int64_t k = parts->indicator_count;
    if (!lps_reserve(&parts->indicators, &parts->indicator_capacity, k + 1, sizeof indicator))
        return LPS_NO_MEMORY(builder->context);
    if (!lps_reserve(&builder->indicator_lines, &builder->line_capacity, k + 1, sizeof line))
        return LPS_NO_MEMORY(builder->context);
    parts->indicators[parts->indicator_count++] = indicator;
    builder->indicator_lines[k] = line;
    return LPSCALE_OK;
}

/* The end of a sentence about the indicator, or NULL if it is sound. */
static const char *find_fault(const lpscale_model *model, const lpscale_indicator *indicator)
{
    int64_t j = indicator->column;
    if (model->kinds[j] != LPSCALE_INTEGER || model->column_lower[j] < 0 ||
        model->column_upper[j] > 1)
        return "needs a column that is integer and lies from 0 to 1";
    int role = lps_role_of(model, indicator->row);
    if (role & LPS_HAS_TERMS) return "cannot switch a quadratic row";
    if (role & LPS_IS_SWITCHED) return "is the second one for its row";
    return NULL;
}

static int compare_rows(const void *first, const void *second)
{
    const lpscale_indicator *a = first;
    const lpscale_indicator *b = second;
    if (a->row != b->row) return a->row < b->row ? -1 : 1;
    return 0;
}

lpscale_status lps_finish_indicators(lps_builder *builder)
{
    lpscale_model *model = builder->model;
    lps_parts *parts = &model->parts;
    for (int64_t k = 0; k < parts->indicator_count; k++) {
        const lpscale_indicator *own = &parts->indicators[k];
        const char *fault = find_fault(model, own);
        if (fault) {
            builder->faulty_line = builder->indicator_lines[k];
            lpscale_place place = {.row = own->row, .column = own->column};
            return LPS_FAIL(builder->context, LPSCALE_ERROR_FORMAT, "the indicator in %s %s",
                            lps_describe_place(model, place).text, fault);
        }
        parts->roles[own->row] |= LPS_IS_SWITCHED;
        parts->roles[model->rows + own->column] |= LPS_IS_SWITCH;
    }
    if (parts->indicator_count)
        qsort(parts->indicators, (size_t)parts->indicator_count, sizeof *parts->indicators,
              compare_rows);
    parts->view.indicators = parts->indicators;
    parts->view.indicator_count = parts->indicator_count;
    return LPSCALE_OK;
}

const lpscale_indicator *lps_indicator_of(const lpscale_model *model, int64_t row)
{
    const lps_parts *parts = &model->parts;
    if (row >= model->rows || !(lps_role_of(model, row) & LPS_IS_SWITCHED)) return NULL;
    const lpscale_indicator key = {.row = row};
    return bsearch(&key, parts->indicators, (size_t)parts->indicator_count,
                   sizeof *parts->indicators, compare_rows);
}
