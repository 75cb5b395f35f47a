#include "warnings.h"

#include "core/matrix.h"
#include "extensions/quadratic.h"
#include "solver_limits.h"

#include <inttypes.h>
#include <stdlib.h>

/* The numbers that are past one limit. */
typedef struct {
    const char *what;
    bool too_large;
    int64_t count;
    lpscale_place worst;
} past_limit;

static void record(past_limit *kind, int64_t row, int64_t column, double value)
{
    if (kind->count++ == 0 || (fabs(value) > fabs(kind->worst.value)) == kind->too_large)
        kind->worst = (lpscale_place){row, column, value};
}

static void warn(lpscale_context *context, const lpscale_model *model, const char *source,
                 const past_limit *kind)
{
    if (kind->count)
        lps_warn(context, "%s: %s: %" PRId64 "; the worst is %s in %s", source, kind->what,
                 kind->count, lps_brief(kind->worst.value).text,
                 lps_describe_place(model, kind->worst).text);
}

typedef void (*number_visitor)(void *data, lpscale_place place, double scaled);

/* Visits each finite nonzero cost, right-hand side and bound. Without factors, scaled is as
 * it is. */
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

static void find_lost(void *lost, lpscale_place place, double scaled)
{
    if (scaled == 0 || isinf(scaled)) record(lost, place.row, place.column, place.value);
}

lpscale_status lps_check_vectors_fit(lpscale_context *context, const lpscale_model *model,
                                     const lpscale_factors *factors)
{
    past_limit lost = {0};
    visit_vectors(model, factors, find_lost, &lost);
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        find_lost(&lost, (lpscale_place){term->row, term->first, term->value},
                  2 * lps_scaled_term(term, factors));
    }
    if (!lost.count) return LPSCALE_OK;
    return LPS_FAIL(context, LPSCALE_ERROR_RANGE, "%s in %s would not fit in a double once scaled",
                    lps_brief(lost.worst.value).text, lps_describe_place(model, lost.worst).text);
}

enum { INFINITE, SWALLOWED, INTEGER_ROWS, DROPPED, REJECTED, KINDS };

static void find_spoilt(void *data, lpscale_place place, double scaled)
{
    past_limit *kinds = data;
    bool is_constant = place.row < 0 && place.column < 0;
    if (lps_became_too_large(place.value, scaled, LPS_INFINITE))
        record(&kinds[INFINITE], place.row, place.column, scaled);
    if (fabs(scaled) <= LPS_TOLERANCE && fabs(place.value) > LPS_TOLERANCE && !is_constant)
        record(&kinds[SWALLOWED], place.row, place.column, scaled);
}

/* Such a row can be missed by whole units and still pass for satisfied. */
static void find_loosened_rows(const lpscale_model *model, const double *r, past_limit *rows)
{
    uint8_t *is_counted = lps_allocate_zeros(model->rows, 1); /* without it, entries are counted */
    for (int64_t j = 0; j < model->columns; j++)
        for (int64_t k = model->offsets[j];
             model->kinds[j] & LPSCALE_INTEGER && k < model->offsets[j + 1]; k++) {
            int32_t i = model->indices[k];
            bool is_loosened = r[i] <= LPS_INTEGER_TOLERANCE ||
                               fabs(model->values[k]) * r[i] <= LPS_TOLERANCE * (r[i] < 1);
            if (!is_loosened || (is_counted && is_counted[i])) continue;
            if (is_counted) is_counted[i] = true;
            record(rows, i, -1, r[i]);
        }
    free(is_counted);
}

static void find_spoilt_entry(past_limit *kinds, lpscale_place entry, double scaled)
{
    if (lps_became_too_small(entry.value, scaled))
        record(&kinds[DROPPED], entry.row, entry.column, scaled);
    if (lps_became_too_large(entry.value, scaled, LPS_HIGHS_REJECTS))
        record(&kinds[REJECTED], entry.row, entry.column, scaled);
}

void lps_warn_of_method(lpscale_context *context, const lpscale_model *model,
                        const lpscale_factors *factors, bool entries_at_risk)
{
    if (!context->on_warning) return;
    past_limit kinds[KINDS] = {
        [INFINITE] =
            {.what =
                 "finite bounds or costs pushed to 1e20 or more, which solvers read as infinite",
             .too_large = true},
        [SWALLOWED] =
            {.what = "right-hand sides, bounds or costs shrunk to 1e-6 or less, where solvers' "
                     "tolerances swallow them"},
        [INTEGER_ROWS] = {.what = "rows with integer columns shrunk by a factor at which solvers' "
                                  "tolerances swallow a whole unit"},
        [DROPPED] = {.what = "entries pushed below a solver's cut-off (1e-9 for HiGHS)"},
        [REJECTED] = {.what = "entries pushed to 1e15 or more, which HiGHS rejects",
                      .too_large = true}};
    visit_vectors(model, factors, find_spoilt, kinds);
    find_loosened_rows(model, factors->r, &kinds[INTEGER_ROWS]);
    for (lps_entry e = {.k = -1}; entries_at_risk && lps_next_entry(&model->matrix, &e);)
        find_spoilt_entry(kinds, (lpscale_place){e.row, e.column, e.value},
                          e.value * factors->r[e.row] * factors->s[e.column]);
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        find_spoilt_entry(kinds, (lpscale_place){term->row, term->first, term->value},
                          lps_scaled_term(term, factors));
    }
    for (int kind = 0; kind < KINDS; kind++)
        warn(context, model, "this method does harm", &kinds[kind]);
}

/* The numbers of a model that are past a solver's limits. */
typedef struct {
    lps_number_limits limits;
    past_limit terms, small, large, vanishing;
} lost_numbers;

static void find_vanishing(void *data, lpscale_place place, double value)
{
    lost_numbers *lost = data;
    if (fabs(value) < lost->limits.vanishes)
        record(&lost->vanishing, place.row, place.column, value);
}

static lost_numbers find_lost_numbers(const lpscale_model *model, lps_number_limits limits)
{
    lost_numbers lost = {limits, .large.too_large = true};
    for (int64_t j = 0; j < model->columns; j++)
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            double value = model->values[k];
            if (fabs(value) <= limits.drops) record(&lost.small, model->indices[k], j, value);
            if (fabs(value) >= limits.rejects) record(&lost.large, model->indices[k], j, value);
        }
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        if (fabs(term->value) <= limits.drops)
            record(&lost.terms, term->row, term->first, term->value);
    }
    if (limits.vanishes > 0) visit_vectors(model, NULL, find_vanishing, &lost);
    return lost;
}

void lps_warn_of_solver_limits(lpscale_context *context, const lpscale_model *model,
                               const char *path)
{
    if (!context->on_warning) return;
    lost_numbers lost = find_lost_numbers(model, LPS_STRICTEST_LIMITS);
    lost.terms.what = "quadratic terms that HiGHS and SCIP will drop (up to 1e-9)";
    lost.small.what =
        "entries that HiGHS will drop (up to 1e-9; GLPK below 1e-12, CLP up to 1e-14)";
    lost.large.what = "entries that HiGHS will reject (from 1e15)";
    lost.vanishing.what = "costs or bounds that GLPK will read as 0 (below 1e-12)";
    const past_limit *kinds[] = {&lost.terms, &lost.small, &lost.large, &lost.vanishing};
    for (size_t k = 0; k < LPS_COUNT(kinds); k++) warn(context, model, path, kinds[k]);
}

void lps_warn_of_solver(lpscale_context *context, const lpscale_model *model, const char *source,
                        const char *solver, lps_number_limits limits)
{
    lost_numbers lost = find_lost_numbers(model, limits);
    const struct {
        past_limit *kind;
        const char *numbers, *fate;
        double limit;
    } kinds[] = {{&lost.terms, "quadratic terms", "drop (up to", limits.drops},
                 {&lost.small, "entries", "drop (up to", limits.drops},
                 {&lost.large, "entries", "reject (from", limits.rejects},
                 {&lost.vanishing, "costs or bounds", "read as 0 (below", limits.vanishes}};
    for (size_t k = 0; k < LPS_COUNT(kinds); k++) {
        char what[160] = "";
        lps_append(what, sizeof what, "%s that %s will %s %s)", kinds[k].numbers, solver,
                   kinds[k].fate, lps_brief(kinds[k].limit).text);
        kinds[k].kind->what = what;
        warn(context, model, source, kinds[k].kind);
        kinds[k].kind->what = NULL;
    }
}

double lps_share_lost(const lpscale_model *model, lps_number_limits limits)
{
    lost_numbers lost = find_lost_numbers(model, limits);
    if (lost.terms.count || lost.large.count || lost.vanishing.count) return 1;
    return lost.small.count ? (double)lost.small.count / (double)model->offsets[model->columns] : 0;
}

void lps_warn_of_emptied_rows(lpscale_context *context, const lpscale_model *model,
                              const char *path)
{
    bool *has_entries = context->on_warning ? lps_allocate_zeros(model->rows, sizeof(bool)) : NULL;
    if (!has_entries) return;
    for (int64_t k = 0; k < model->offsets[model->columns]; k++)
        has_entries[model->indices[k]] = true;
    int64_t count = 0, first = 0;
    for (int64_t i = 0; i < model->rows; i++) {
        double lower = model->row_lower[i], upper = model->row_upper[i];
        bool has_side = (lower != 0 && isfinite(lower)) || (upper != 0 && isfinite(upper));
        if (has_side && !has_entries[i] && !lps_role_of(model, i) && count++ == 0) first = i;
    }
    free(has_entries);
    if (count)
        lps_warn(context,
                 "%s: rows with a right-hand side but no entries: %" PRId64
                 ", such as '%.200s'; the program "
                 "that wrote the file may have dropped tiny entries",
                 path, count, lps_row_name(model, first));
}
