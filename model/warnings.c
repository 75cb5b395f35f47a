#include "warnings.h"

#include "core/matrix.h"
#include "extensions/quadratic.h"
#include "solver_limits.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* The numbers that are past one limit. */
typedef struct {
    bool is_upper_limit; /* the worst number is then the largest, and otherwise the smallest */
    int64_t count;
    lpscale_place worst;
} past_limit;

static void record(past_limit *tally, int64_t row, int64_t column, double value)
{
    bool is_larger = fabs(value) > fabs(tally->worst.value);
    bool is_worse = tally->is_upper_limit ? is_larger : !is_larger;
    if (tally->count == 0 || is_worse) tally->worst = (lpscale_place){row, column, value};
    tally->count++;
}

static void warn(lpscale_context *context, const lpscale_model *model, const char *source,
                 const past_limit *tally, const char *what)
{
    if (tally->count == 0) return;
    lps_warn(context, "%s: %s: %" PRId64 "; the worst is %s in %s", source, what, tally->count,
             lps_brief(tally->worst.value).text, lps_describe_place(model, tally->worst).text);
}

/* `place` has the number as it is in the model. */
typedef void (*number_visitor)(void *data, lpscale_place place, double scaled);

static inline bool is_finite_nonzero(double value)
{
    return value != 0 && !isinf(value);
}

/* Visits each finite nonzero right-hand side, bound and cost, and the constant. Equal sides count
 * once. Factors of NULL stand for ones. */
static inline void visit_vectors(const lpscale_model *model, const lpscale_factors *factors,
                                 number_visitor visit, void *data)
{
    const double objective = factors ? factors->objective : 1;
    for (int64_t i = 0; i < model->rows; i++) {
        const double r = factors ? factors->r[i] : 1;
        const double lower = model->row_lower[i];
        const double upper = model->row_upper[i];
        if (is_finite_nonzero(lower)) visit(data, (lpscale_place){i, -1, lower}, lower * r);
        if (is_finite_nonzero(upper) && upper != lower)
            visit(data, (lpscale_place){i, -1, upper}, upper * r);
    }
    for (int64_t j = 0; j < model->columns; j++) {
        const double s = factors ? factors->s[j] : 1;
        const double lower = model->column_lower[j];
        const double upper = model->column_upper[j];
        const double cost = model->cost[j];
        if (is_finite_nonzero(lower)) visit(data, (lpscale_place){-1, j, lower}, lower / s);
        if (is_finite_nonzero(upper) && upper != lower)
            visit(data, (lpscale_place){-1, j, upper}, upper / s);
        if (is_finite_nonzero(cost))
            visit(data, (lpscale_place){-1, j, cost}, cost * s * objective);
    }
    if (is_finite_nonzero(model->constant))
        visit(data, (lpscale_place){-1, -1, model->constant}, model->constant * objective);
}

static lpscale_place place_of_term(const lpscale_term *term)
{
    return (lpscale_place){.row = term->row, .column = term->first, .value = term->value};
}

/* ---- Numbers that factors take out of a double's range --------------------------------------- */

static void record_if_unfit(void *unfit, lpscale_place place, double scaled)
{
    if (scaled == 0 || isinf(scaled)) record(unfit, place.row, place.column, place.value);
}

lpscale_status lps_check_vectors_fit(lpscale_context *context, const lpscale_model *model,
                                     const lpscale_factors *factors)
{
    past_limit unfit = {0};
    visit_vectors(model, factors, record_if_unfit, &unfit);

    /* Twice a term must fit too, since it stands for two entries of its matrix. */
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        record_if_unfit(&unfit, place_of_term(term), 2 * lps_scaled_term(term, factors));
    }
    if (unfit.count == 0) return LPSCALE_OK;
    return LPS_FAIL(context, LPSCALE_ERROR_RANGE, "%s in %s would not fit in a double once scaled",
                    lps_brief(unfit.worst.value).text, lps_describe_place(model, unfit.worst).text);
}

/* ---- Numbers that factors take past a solver's limit ----------------------------------------- */

typedef struct {
    past_limit infinite, swallowed; /* right-hand sides, bounds and costs */
    past_limit integer_rows;
    past_limit dropped, rejected; /* entries and quadratic terms */
} spoilt_numbers;

static void record_if_spoilt(void *data, lpscale_place place, double scaled)
{
    spoilt_numbers *spoilt = data;
    bool is_constant = place.row < 0 && place.column < 0;
    if (lps_became_too_large(place.value, scaled, LPS_INFINITE))
        record(&spoilt->infinite, place.row, place.column, scaled);
    if (fabs(scaled) <= LPS_TOLERANCE && fabs(place.value) > LPS_TOLERANCE && !is_constant)
        record(&spoilt->swallowed, place.row, place.column, scaled);
}

static void record_entry_if_spoilt(spoilt_numbers *spoilt, lpscale_place entry, double scaled)
{
    if (lps_became_too_small(entry.value, scaled))
        record(&spoilt->dropped, entry.row, entry.column, scaled);
    if (lps_became_too_large(entry.value, scaled, LPS_HIGHS_REJECTS))
        record(&spoilt->rejected, entry.row, entry.column, scaled);
}

/* For an entry in an integer column: whether the factor r shrinks one unit of its row, or one step
 * of the column, to within a tolerance. */
static bool hides_whole_unit(double entry, double r)
{
    if (r <= LPS_INTEGER_TOLERANCE) return true;
    return r < 1 && fabs(entry) * r <= LPS_TOLERANCE;
}

/* Finds the rows with such an entry. They can be missed by whole units and pass for satisfied. */
static void find_loosened_rows(const lpscale_model *model, const double *r, past_limit *rows)
{
    /* If memory is out, the warning still comes, but counts a row once for each entry. */
    uint8_t *is_counted = lps_allocate_zeros(model->rows, 1);
    for (int64_t j = 0; j < model->columns; j++) {
        if (!(model->kinds[j] & LPSCALE_INTEGER)) continue;
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            int32_t i = model->indices[k];
            if (!hides_whole_unit(model->values[k], r[i])) continue;
            if (is_counted && is_counted[i]) continue;
            if (is_counted) is_counted[i] = true;
            record(rows, i, -1, r[i]);
        }
    }
    free(is_counted);
}

void lps_warn_of_method(lpscale_context *context, const lpscale_model *model,
                        const lpscale_factors *factors, bool entries_at_risk)
{
    if (!context->on_warning) return;
    spoilt_numbers spoilt = {.infinite.is_upper_limit = true, .rejected.is_upper_limit = true};
    visit_vectors(model, factors, record_if_spoilt, &spoilt);
    find_loosened_rows(model, factors->r, &spoilt.integer_rows);
    if (entries_at_risk) {
        for (lps_entry e = {.k = -1}; lps_next_entry(&model->matrix, &e);) {
            double scaled = e.value * factors->r[e.row] * factors->s[e.column];
            record_entry_if_spoilt(&spoilt, (lpscale_place){e.row, e.column, e.value}, scaled);
        }
    }
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        record_entry_if_spoilt(&spoilt, place_of_term(term), lps_scaled_term(term, factors));
    }

    const char *source = "this method does harm";
    warn(context, model, source, &spoilt.infinite,
         "finite bounds or costs pushed to 1e20 or more, which solvers read as infinite");
    warn(context, model, source, &spoilt.swallowed,
         "right-hand sides, bounds or costs shrunk to 1e-6 or less, where solvers' tolerances "
         "swallow them");
    warn(context, model, source, &spoilt.integer_rows,
         "rows with integer columns shrunk by a factor at which solvers' tolerances swallow a "
         "whole unit");
    warn(context, model, source, &spoilt.dropped,
         "entries pushed below a solver's cut-off (1e-9 for HiGHS)");
    warn(context, model, source, &spoilt.rejected,
         "entries pushed to 1e15 or more, which HiGHS rejects");
}

/* ---- Numbers that are past a solver's limit as they stand ------------------------------------ */

typedef struct {
    lps_number_limits limits;
    past_limit dropped_terms;
    past_limit dropped, rejected; /* entries */
    past_limit vanishing;         /* right-hand sides, bounds and costs */
} lost_numbers;

static void record_if_vanishing(void *data, lpscale_place place, double value)
{
    lost_numbers *lost = data;
    if (fabs(value) < lost->limits.vanishes)
        record(&lost->vanishing, place.row, place.column, value);
}

static lost_numbers find_lost_numbers(const lpscale_model *model, lps_number_limits limits)
{
    lost_numbers lost = {.limits = limits, .rejected.is_upper_limit = true};
    for (int64_t j = 0; j < model->columns; j++)
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            double value = model->values[k];
            if (fabs(value) <= limits.drops) record(&lost.dropped, model->indices[k], j, value);
            if (fabs(value) >= limits.rejects) record(&lost.rejected, model->indices[k], j, value);
        }
    for (int64_t k = 0; k < model->parts.term_count; k++) {
        const lpscale_term *term = &model->parts.terms[k];
        if (fabs(term->value) <= limits.drops)
            record(&lost.dropped_terms, term->row, term->first, term->value);
    }
    if (limits.vanishes > 0) visit_vectors(model, NULL, record_if_vanishing, &lost);
    return lost;
}

void lps_warn_of_solver_limits(lpscale_context *context, const lpscale_model *model,
                               const char *path)
{
    if (!context->on_warning) return;
    lost_numbers lost = find_lost_numbers(model, LPS_STRICTEST_LIMITS);
    warn(context, model, path, &lost.dropped_terms,
         "quadratic terms that HiGHS and SCIP will drop (up to 1e-9)");
    warn(context, model, path, &lost.dropped,
         "entries that HiGHS will drop (up to 1e-9; GLPK below 1e-12, CLP up to 1e-14)");
    warn(context, model, path, &lost.rejected, "entries that HiGHS will reject (from 1e15)");
    warn(context, model, path, &lost.vanishing,
         "costs or bounds that GLPK will read as 0 (below 1e-12)");
}

void lps_warn_of_solver(lpscale_context *context, const lpscale_model *model, const char *source,
                        const char *solver, lps_number_limits limits)
{
    lost_numbers lost = find_lost_numbers(model, limits);
    char what[160];
    snprintf(what, sizeof what, "quadratic terms that %s will drop (up to %s)", solver,
             lps_brief(limits.drops).text);
    warn(context, model, source, &lost.dropped_terms, what);

    snprintf(what, sizeof what, "entries that %s will drop (up to %s)", solver,
             lps_brief(limits.drops).text);
    warn(context, model, source, &lost.dropped, what);

    snprintf(what, sizeof what, "entries that %s will reject (from %s)", solver,
             lps_brief(limits.rejects).text);
    warn(context, model, source, &lost.rejected, what);

    snprintf(what, sizeof what, "costs or bounds that %s will read as 0 (below %s)", solver,
             lps_brief(limits.vanishes).text);
    warn(context, model, source, &lost.vanishing, what);
}

double lps_share_lost(const lpscale_model *model, lps_number_limits limits)
{
    lost_numbers lost = find_lost_numbers(model, limits);
    if (lost.dropped_terms.count || lost.rejected.count || lost.vanishing.count) return 1;
    if (lost.dropped.count == 0) return 0;
    return (double)lost.dropped.count / (double)model->offsets[model->columns];
}

/* ---- Numbers that another program has dropped ------------------------------------------------ */

void lps_warn_of_emptied_rows(lpscale_context *context, const lpscale_model *model,
                              const char *path)
{
    if (!context->on_warning) return;
    bool *has_entries = lps_allocate_zeros(model->rows, sizeof *has_entries);
    if (!has_entries) return;
    for (int64_t k = 0; k < model->offsets[model->columns]; k++)
        has_entries[model->indices[k]] = true;

    int64_t count = 0;
    int64_t first = 0;
    for (int64_t i = 0; i < model->rows; i++) {
        if (has_entries[i] || lps_role_of(model, i)) continue;
        if (!is_finite_nonzero(model->row_lower[i]) && !is_finite_nonzero(model->row_upper[i]))
            continue;
        if (count == 0) first = i;
        count++;
    }
    free(has_entries);
    if (count == 0) return;
    lps_warn(context,
             "%s: rows with a right-hand side but no entries: %" PRId64 ", such as '%.200s'; "
             "the program that wrote the file may have dropped tiny entries",
             path, count, lps_row_name(model, first));
}
