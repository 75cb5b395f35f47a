#include "quadratic.h"

#include <math.h>
#include <stdlib.h>

lpscale_status lps_add_quadratic_term(lps_builder *builder, lpscale_term term)
{
    lps_parts *parts = &builder->model->parts;
    if (!lps_reserve(&parts->terms, &parts->term_capacity, parts->term_count + 1, sizeof term))
        return LPS_NO_MEMORY(builder->context);
    if (term.first > term.second) {
        int64_t larger = term.first;
        term.first = term.second;
        term.second = larger;
    }
    parts->terms[parts->term_count++] = term;
    return LPSCALE_OK;
}

/* ---- From a matrix to terms ------------------------------------------------------------------ */

bool lps_give_entry(lps_given_matrix *given, lps_given_entry entry)
{
    if (!lps_reserve(&given->entry, &given->capacity, given->count + 1, sizeof entry)) return false;
    given->entry[given->count++] = entry;
    return true;
}

static int compare_integers(int64_t a, int64_t b)
{
    if (a == b) return 0;
    return a < b ? -1 : 1;
}

/* An entry (i, j) and its mirror image (j, i) are the same pair. They alone share both i + j and
 * |i - j|. */
static int compare_pairs(const void *first, const void *second)
{
    const lps_given_entry *a = first;
    const lps_given_entry *b = second;
    int order = compare_integers(a->first + a->second, b->first + b->second);
    if (order != 0) return order;
    return compare_integers(llabs(a->first - a->second), llabs(b->first - b->second));
}

/* By pair, and then as given. */
static int compare_given(const void *first, const void *second)
{
    const lps_given_entry *a = first;
    const lps_given_entry *b = second;
    int order = compare_pairs(a, b);
    if (order != 0) return order;
    return compare_integers(a->place, b->place);
}

static void keep_earliest(const lps_given_entry **earliest, const lps_given_entry *entry)
{
    if (!*earliest || entry->place < (*earliest)->place) *earliest = entry;
}

/* sqrt |q_jj|, from entries that are sorted. */
static double root_of_diagonal(const lps_given_matrix *given, int64_t j)
{
    const lps_given_entry pair = {.first = j, .second = j};
    const lps_given_entry *found =
        bsearch(&pair, given->entry, (size_t)given->count, sizeof pair, compare_pairs);
    return found ? sqrt(fabs(found->value)) : 0;
}

static double largest_magnitude(const lps_given_matrix *given)
{
    double largest = 0;
    for (int64_t k = 0; k < given->count; k++) largest = fmax(largest, fabs(given->entry[k].value));
    return largest;
}

/* Round-off in q_ij, as from R'DR, is a fraction of sqrt |q_ii q_jj|, even where q_ij should be 0.
 * Where the diagonal is round-off too, only the largest entry is left to compare with. Python's
 * _extensions.py has the same rule for the matrix of a row. */
static bool differ_by_round_off(const lps_given_matrix *given, const lps_given_entry *pair,
                                double difference, double largest)
{
    const double of_own_size = 1e-6; /* which covers single precision */
    const double of_largest = 1e-14;
    double diagonal = root_of_diagonal(given, pair->first) * root_of_diagonal(given, pair->second);
    double own_size = fmax(fabs(pair->value), diagonal);
    return fabs(difference) <= fmax(of_own_size * own_size, of_largest * largest);
}

/* What was given for one place of a matrix. */
typedef struct {
    double sum;
    bool is_given;
} place_sum;

static void add_to_place(place_sum *place, const lps_given_entry *entry, lps_matrix_flaws *flaws)
{
    if (place->is_given) keep_earliest(&flaws->repeated, entry);
    place->is_given = true;
    place->sum += entry->value;
}

lpscale_status lps_add_quadratic_matrix(lps_builder *builder, int64_t row, lps_given_matrix *given,
                                        bool is_whole, double share, lps_matrix_flaws *flaws)
{
    *flaws = (lps_matrix_flaws){0};
    if (given->count == 0) return LPSCALE_OK;
    const double largest = largest_magnitude(given);
    qsort(given->entry, (size_t)given->count, sizeof *given->entry, compare_given);

    int64_t k = 0;
    while (k < given->count) {
        /* Sum up the entries of one pair. Only in a whole matrix are its two places distinct. */
        const lps_given_entry *pair = &given->entry[k];
        place_sum above = {0};
        place_sum below = {0};
        for (; k < given->count && compare_pairs(pair, &given->entry[k]) == 0; k++) {
            const lps_given_entry *entry = &given->entry[k];
            if (is_whole && entry->first > entry->second)
                add_to_place(&below, entry, flaws);
            else
                add_to_place(&above, entry, flaws);
        }

        /* Where q_ij and q_ji differ, their mean leaves x'Qx as it is. */
        double value = above.sum;
        if (is_whole && pair->first != pair->second && above.sum != below.sum) {
            if (!differ_by_round_off(given, pair, above.sum - below.sum, largest))
                keep_earliest(&flaws->lopsided, pair);
            value = above.sum / 2 + below.sum / 2;
        }
        lpscale_term term = {
            .row = row, .first = pair->first, .second = pair->second, .value = share * value};
        LPS_TRY(lps_add_quadratic_term(builder, term));
    }
    return LPSCALE_OK;
}

/* ---- Finishing ------------------------------------------------------------------------------- */

static int compare_places(const lpscale_term *a, const lpscale_term *b)
{
    if (a->row != b->row) return compare_integers(a->row, b->row);
    if (a->first != b->first) return compare_integers(a->first, b->first);
    return compare_integers(a->second, b->second);
}

/* By value too, so that sums do not depend on the sort. */
static int compare_terms(const void *first, const void *second)
{
    const lpscale_term *a = first;
    const lpscale_term *b = second;
    int order = compare_places(a, b);
    if (order != 0 || a->value == b->value) return order;
    return a->value < b->value ? -1 : 1;
}

/* Adds up the sorted terms that share a place, and drops the zeros. */
static void merge_terms(lps_parts *parts)
{
    lpscale_term *terms = parts->terms;
    int64_t kept = 0;
    int64_t k = 0;
    while (k < parts->term_count) {
        lpscale_term sum = terms[k++];
        for (; k < parts->term_count && compare_places(&terms[k], &sum) == 0; k++)
            sum.value += terms[k].value;
        if (sum.value != 0) terms[kept++] = sum;
    }
    parts->term_count = kept;
}

/* The sorted terms are the lower triangle by columns, with `first` as the column. */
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
    parts->objective =
        lpscale_sparse(LPSCALE_CSC, columns, columns, parts->offsets, sizeof *parts->offsets,
                       parts->indices, sizeof *parts->indices, parts->values);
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

    for (int64_t k = 0; k < parts->term_count; k++) {
        /* Twice a term must be finite too, since it stands for two entries of its matrix. */
        const lpscale_term *term = &parts->terms[k];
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
    if (parts->objective_terms > 0 && !compress_objective(parts, model->columns))
        return LPS_NO_MEMORY(builder->context);
    return LPSCALE_OK;
}

/* ---- Finished terms -------------------------------------------------------------------------- */

/* By bisection. For a row without terms, this is a later row's term or NULL. */
const lpscale_term *lps_first_term(const lps_parts *parts, int64_t row)
{
    int64_t low = 0;
    int64_t high = parts->term_count;
    while (low < high) {
        int64_t middle = low + (high - low) / 2;
        if (parts->terms[middle].row < row)
            low = middle + 1;
        else
            high = middle;
    }
    return low < parts->term_count ? &parts->terms[low] : NULL;
}

void lps_scale_terms(lps_parts *parts, const lpscale_factors *factors)
{
    for (int64_t k = 0; k < parts->term_count; k++)
        parts->terms[k].value = lps_scaled_term(&parts->terms[k], factors);
    for (int64_t k = 0; k < parts->objective_terms; k++) parts->values[k] = parts->terms[k].value;
}
