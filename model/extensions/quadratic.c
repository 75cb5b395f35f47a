#include "quadratic.h"

#include <math.h>
#include <stdlib.h>

#define ORDER(a, b) \
    if ((a) != (b)) return (a) < (b) ? -1 : 1

lpscale_status lps_add_quadratic_term(lps_builder *builder, lpscale_term term)
{
    lps_parts *parts = &builder->model->parts;
    if (!lps_reserve(&parts->terms, &parts->term_capacity, parts->term_count + 1, sizeof term))
        return LPS_NO_MEMORY(builder->context);
    if (term.first > term.second)
        term = (lpscale_term){term.row, term.second, term.first, term.value};
    parts->terms[parts->term_count++] = term;
    return LPSCALE_OK;
}

bool lps_give_entry(lps_given_matrix *given, lps_given_entry entry)
{
    if (!lps_reserve(&given->entry, &given->capacity, given->count + 1, sizeof entry)) return false;
    given->entry[given->count++] = entry;
    return true;
}

/* An entry and its mirror image are the same pair. */
static int compare_pairs(const lps_given_entry *a, const lps_given_entry *b)
{
    ORDER(a->first + a->second, b->first + b->second);
    ORDER(llabs(a->first - a->second), llabs(b->first - b->second));
    return 0;
}

static int compare_given(const void *first, const void *second)
{
    const lps_given_entry *a = first, *b = second;
    ORDER(compare_pairs(a, b), 0);
    ORDER(a->place, b->place);
    return 0;
}

static void keep_earliest(const lps_given_entry **earliest, const lps_given_entry *entry)
{
    if (!*earliest || entry->place < (*earliest)->place) *earliest = entry;
}

static int compare_with_pair(const void *pair, const void *entry)
{
    return compare_pairs(pair, entry);
}

/* sqrt |q_jj|, from entries that are sorted. */
static double root_of_diagonal(const lps_given_matrix *given, int64_t j)
{
    const lps_given_entry pair = {.first = j, .second = j};
    const lps_given_entry *found =
        bsearch(&pair, given->entry, (size_t)given->count, sizeof pair, compare_with_pair);
    return found ? sqrt(fabs(found->value)) : 0;
}

static double largest_magnitude(const lps_given_matrix *given)
{
    double largest = 0;
    for (int64_t k = 0; k < given->count; k++) largest = fmax(largest, fabs(given->entry[k].value));
    return largest;
}

/* Round-off in q_ij, as from R'DR, is a share of sqrt |q_ii q_jj|, even where q_ij should be 0. The
 * share here covers single precision. Where the diagonal is round-off too, only the largest entry
 * is left to compare with. Python's _extensions.py has the same rule for the matrix of a row. */
static bool differ_by_round_off(const lps_given_matrix *given, const lps_given_entry *pair,
                                double difference, double largest)
{
    double diagonal = root_of_diagonal(given, pair->first) * root_of_diagonal(given, pair->second);
    double own_size = fmax(fabs(pair->value), diagonal);
    return fabs(difference) <= fmax(1e-6 * own_size, 1e-14 * largest);
}

lpscale_status lps_add_quadratic_matrix(lps_builder *builder, int64_t row, lps_given_matrix *given,
                                        bool is_whole, double share, lps_matrix_flaws *flaws)
{
    double largest = largest_magnitude(given);
    *flaws = (lps_matrix_flaws){0};
    if (given->count)
        qsort(given->entry, (size_t)given->count, sizeof *given->entry, compare_given);
    for (int64_t k = 0; k < given->count;) {
        const lps_given_entry *pair = &given->entry[k];
        double sums[2] = {0, 0}; /* above the diagonal, and below */
        bool is_seen[2] = {false, false};
        for (; k < given->count && compare_pairs(pair, &given->entry[k]) == 0; k++) {
            bool is_below = is_whole && given->entry[k].first > given->entry[k].second;
            if (is_seen[is_below]) keep_earliest(&flaws->repeated, &given->entry[k]);
            is_seen[is_below] = true;
            sums[is_below] += given->entry[k].value;
        }
        double value = sums[0];
        if (is_whole && pair->first != pair->second && sums[0] != sums[1]) {
            if (!differ_by_round_off(given, pair, sums[0] - sums[1], largest))
                keep_earliest(&flaws->lopsided, pair);
            value = sums[0] / 2 + sums[1] / 2; /* which leaves x'Qx as it is */
        }
        LPS_TRY(lps_add_quadratic_term(
            builder, (lpscale_term){row, pair->first, pair->second, share * value}));
    }
    return LPSCALE_OK;
}

/* By value too, so that sums do not depend on the sort. */
static int compare_terms(const void *first, const void *second)
{
    const lpscale_term *a = first, *b = second;
    ORDER(a->row, b->row);
    ORDER(a->first, b->first);
    ORDER(a->second, b->second);
    ORDER(a->value, b->value);
    return 0;
}

static void merge_terms(lps_parts *parts)
{
    lpscale_term *terms = parts->terms;
    int64_t kept = 0;
    for (int64_t k = 0; k < parts->term_count;) {
        lpscale_term sum = terms[k++];
        while (k < parts->term_count && terms[k].row == sum.row && terms[k].first == sum.first &&
               terms[k].second == sum.second)
            sum.value += terms[k++].value;
        if (sum.value != 0) terms[kept++] = sum;
    }
    parts->term_count = kept;
}

static bool compress_objective(lps_parts *parts, int64_t columns)
{
    parts->offsets = lps_allocate_zeros(columns + 1, sizeof *parts->offsets);
    parts->indices = lps_allocate(parts->objective_terms, sizeof *parts->indices);
    parts->values = lps_allocate(parts->objective_terms, sizeof *parts->values);
    if (!parts->offsets || !parts->indices || !parts->values) return false;
    for (int64_t k = 0; k < parts->objective_terms; k++) {
        parts->offsets[parts->terms[k].first + 1]++;
        parts->indices[k] = (int32_t)parts->terms[k].second;
        parts->values[k] = parts->terms[k].value;
    }
    for (int64_t j = 0; j < columns; j++) parts->offsets[j + 1] += parts->offsets[j];
    parts->objective = lpscale_sparse(LPSCALE_CSC, columns, columns, parts->offsets, 8,
                                      parts->indices, 4, parts->values);
    parts->objective.symmetric = true;
    parts->view.quadratic_objective = &parts->objective;
    return true;
}

lpscale_status lps_finish_terms(lps_builder *builder)
{
    lpscale_model *model = builder->model;
    lps_parts *parts = &model->parts;
    if (parts->term_count == 0) return LPSCALE_OK;
    qsort(parts->terms, (size_t)parts->term_count, sizeof *parts->terms, compare_terms);
    merge_terms(parts);
    for (const lpscale_term *term = parts->terms; term < parts->terms + parts->term_count; term++) {
        if (!isfinite(2 * term->value))
            return LPS_FAIL(builder->context, LPSCALE_ERROR_RANGE,
                            "the quadratic term of %.200s and %.200s adds up to infinity",
                            lps_column_name(model, term->first),
                            lps_column_name(model, term->second));
        if (term->row == LPS_OBJECTIVE)
            parts->objective_terms++;
        else
            parts->roles[term->row] |= LPS_HAS_TERMS;
    }
    parts->view.row_terms = parts->terms + parts->objective_terms;
    parts->view.row_term_count = parts->term_count - parts->objective_terms;
    return !parts->objective_terms || compress_objective(parts, model->columns)
               ? LPSCALE_OK
               : LPS_NO_MEMORY(builder->context);
}

const lpscale_term *lps_first_term(const lps_parts *parts, int64_t row)
{
    int64_t first = 0;
    for (int64_t end = parts->term_count; first < end;) {
        int64_t middle = first + (end - first) / 2;
        if (parts->terms[middle].row < row)
            first = middle + 1;
        else
            end = middle;
    }
    return first < parts->term_count ? &parts->terms[first] : NULL;
}

void lps_scale_terms(lps_parts *parts, const lpscale_factors *factors)
{
    for (int64_t k = 0; k < parts->term_count; k++)
        parts->terms[k].value = lps_scaled_term(&parts->terms[k], factors);
    for (int64_t k = 0; k < parts->objective_terms; k++) parts->values[k] = parts->terms[k].value;
}
