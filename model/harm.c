#include "harm.h"

#include "core/matrix.h"
#include "core/solver_limits.h"

#include <inttypes.h>
#include <stdio.h>

static bool becomes_infinite(double value, double factor)
{
    return lps_became_too_large(value, value * factor, LPS_INFINITE) ||
           (isfinite(value) && isinf(value * factor));
}

bool lps_protect_vectors(const lpscale_model *model, lpscale_factors *factors)
{
    bool moved = false;
    double *r = factors->r, *s = factors->s, *objective = &factors->objective;
    for (int64_t i = 0; i < model->rows; i++)
        for (; becomes_infinite(model->row_lower[i], r[i]) ||
               becomes_infinite(model->row_upper[i], r[i]);
             moved = true)
            r[i] /= 2;
    for (int64_t j = 0; j < model->columns; j++) {
        for (; becomes_infinite(model->column_lower[j], 1 / s[j]) ||
               becomes_infinite(model->column_upper[j], 1 / s[j]);
             moved = true)
            s[j] *= 2;
        for (; becomes_infinite(model->cost[j], s[j] * *objective); moved = true)
            *(s[j] > *objective ? &s[j] : objective) /= 2;
    }
    for (; becomes_infinite(model->constant, *objective); moved = true) *objective /= 2;
    return moved;
}

/* The numbers that are past one limit. */
typedef struct {
    const char *what;
    bool too_large;
    int64_t count;
    lpscale_place worst;
} offence;

static void record(offence *kind, int64_t row, int64_t column, double value)
{
    if (kind->count++ == 0 || (fabs(value) > fabs(kind->worst.value)) == kind->too_large)
        kind->worst = (lpscale_place){row, column, value};
}

typedef struct {
    char text[512];
} place_text;

static place_text describe(const lpscale_model *model, lpscale_place place)
{
    place_text described = {""};
    if (place.row >= 0)
        lps_append(described.text, sizeof described.text, "row %.200s%s",
                   lps_row_name(model, place.row), place.column >= 0 ? ", " : "");
    if (place.column >= 0)
        lps_append(described.text, sizeof described.text, "column %.200s",
                   lps_column_name(model, place.column));
    return place.row < 0 && place.column < 0 ? (place_text){"the objective's constant"} : described;
}

static void warn(lpscale_context *context, const lpscale_model *model, const char *source,
                 const offence *kind)
{
    if (kind->count)
        lps_warn(context, "%s: %s: %" PRId64 "; the worst is %s in %s", source, kind->what,
                 kind->count, lps_brief(kind->worst.value).text, describe(model, kind->worst).text);
}

typedef void (*number_visitor)(void *data, lpscale_place place, double scaled);

/* Visits each finite nonzero cost, right-hand side and bound. Without factors, scaled is as it is.
 */
static inline void visit_vectors(const lpscale_model *model, const lpscale_factors *factors,
                                 number_visitor visit, void *data)
{
#define VISIT(row, column, value, scaled) \
    if ((value) != 0 && !isinf(value))    \
    visit(data, (lpscale_place){row, column, value}, factors ? (scaled) : (value))
    for (int64_t i = 0; i < model->rows; i++) {
        double lower = model->row_lower[i], upper = model->row_upper[i];
        VISIT(i, -1, lower, lower * factors->r[i]);
        if (upper != lower) VISIT(i, -1, upper, upper * factors->r[i]);
    }
    for (int64_t j = 0; j < model->columns; j++) {
        double lower = model->column_lower[j], upper = model->column_upper[j],
               cost = model->cost[j];
        VISIT(-1, j, lower, lower / factors->s[j]);
        if (upper != lower) VISIT(-1, j, upper, upper / factors->s[j]);
        VISIT(-1, j, cost, cost * factors->s[j] * factors->objective);
    }
    VISIT(-1, -1, model->constant, model->constant * factors->objective);
#undef VISIT
}

typedef struct {
    offence lost, infinite;
} vector_harm;

static void find_vector_harm(void *data, lpscale_place place, double scaled)
{
    vector_harm *harm = data;
    if (scaled == 0 || isinf(scaled))
        record(&harm->lost, place.row, place.column, place.value);
    else if (lps_became_too_large(place.value, scaled, LPS_INFINITE))
        record(&harm->infinite, place.row, place.column, scaled);
}

lpscale_status lps_report_harm(lpscale_context *context, const lpscale_model *model,
                               const lpscale_factors *factors, bool entries_at_risk)
{
    vector_harm harm = {
        .infinite = {
            .what = "finite bounds or costs pushed to 1e20 or more, which solvers read as infinite",
            .too_large = true}};
    offence small = {.what = "entries pushed below a solver's cut-off (1e-9 for HiGHS)"};
    offence large = {.what = "entries pushed to 1e15 or more, which HiGHS rejects",
                     .too_large = true};
    visit_vectors(model, factors, find_vector_harm, &harm);
    if (harm.lost.count)
        return LPS_FAIL(
            context, LPSCALE_ERROR_RANGE, "%s in %s would not fit in a double once scaled",
            lps_brief(harm.lost.worst.value).text, describe(model, harm.lost.worst).text);
    for (lps_entry e = {.k = -1}; entries_at_risk && lps_next_entry(&model->matrix, &e);) {
        double scaled = e.value * factors->r[e.row] * factors->s[e.column];
        if (lps_became_too_small(e.value, scaled)) record(&small, e.row, e.column, scaled);
        if (lps_became_too_large(e.value, scaled, LPS_HIGHS_REJECTS))
            record(&large, e.row, e.column, scaled);
    }
    warn(context, model, "this method does harm", &harm.infinite);
    warn(context, model, "this method does harm", &small);
    warn(context, model, "this method does harm", &large);
    return LPSCALE_OK;
}

static void find_vanishing(void *data, lpscale_place place, double value)
{
    if (fabs(value) < LPS_GLPK_DROPS) record(data, place.row, place.column, value);
}

void lps_warn_of_solver_limits(lpscale_context *context, const lpscale_model *model,
                               const char *path)
{
    if (!context->on_warning) return;
    offence small = {
        .what = "entries that HiGHS will drop (up to 1e-9; GLPK below 1e-12, CLP up to 1e-14)"};
    offence large = {.what = "entries that HiGHS will reject (from 1e15)", .too_large = true};
    offence vanishing = {.what = "costs or bounds that GLPK will read as 0 (below 1e-12)"};
    for (int64_t j = 0; j < model->columns; j++)
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            double value = model->values[k];
            if (fabs(value) <= LPS_HIGHS_DROPS) record(&small, model->indices[k], j, value);
            if (fabs(value) >= LPS_HIGHS_REJECTS) record(&large, model->indices[k], j, value);
        }
    visit_vectors(model, NULL, find_vanishing, &vanishing);
    warn(context, model, path, &small);
    warn(context, model, path, &large);
    warn(context, model, path, &vanishing);
}
