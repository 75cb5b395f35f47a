/* Quadratic terms: collecting, scaling and evaluating them. A term is an entry of a symmetric
 * matrix Q, kept with first <= second. The objective has x'Qx / 2, and a row has x'Qx. */
#ifndef LPS_MODEL_EXTENSIONS_QUADRATIC_H
#define LPS_MODEL_EXTENSIONS_QUADRATIC_H

#include "model/builder.h"
#include "model/factors.h"

lpscale_status lps_add_quadratic_term(lps_builder *builder, lpscale_term term);

/* An entry of a matrix as it was given, with its line in the file or its number. */
typedef struct {
    int64_t first, second, place;
    double value;
} lps_given_entry;

typedef struct {
    lps_given_entry *entry;
    int64_t count, capacity;
} lps_given_matrix;

/* Appends an entry. False when memory is out. */
bool lps_give_entry(lps_given_matrix *given, lps_given_entry entry);

/* The first entry that repeats another, and the first whose mirror image differs by more than
 * round-off; NULL for none. */
typedef struct {
    const lps_given_entry *repeated, *lopsided;
} lps_matrix_flaws;

/* Adds `share` times a matrix to a row or to LPS_OBJECTIVE. A matrix that is whole has both q_ij
 * and q_ji; any other has one of them for both. Sorts `given`, into which the flaws then point. */
lpscale_status lps_add_quadratic_matrix(lps_builder *builder, int64_t row, lps_given_matrix *given,
                                        bool is_whole, double share, lps_matrix_flaws *flaws);

/* Sorts the terms, adds up those in one place and leaves out zeros. */
lpscale_status lps_finish_terms(lps_builder *builder);

/* These two visit the terms of a row:
 *
 *     for (term = lps_first_term(parts, row); lps_is_term_of(parts, term, row); term++) */
const lpscale_term *lps_first_term(const lps_parts *parts, int64_t row);

static inline bool lps_is_term_of(const lps_parts *parts, const lpscale_term *term, int64_t row)
{
    return term && term < parts->terms + parts->term_count && term->row == row;
}

/* q s_first s_second r, with the objective's factor for r in the objective. */
static inline double lps_scaled_term(const lpscale_term *term, const lpscale_factors *factors)
{
    double r = term->row == LPS_OBJECTIVE ? factors->objective : factors->r[term->row];
    return term->value * factors->s[term->first] * factors->s[term->second] * r;
}

void lps_scale_terms(lps_parts *parts, const lpscale_factors *factors);

/* What multiplies x[first] * x[second] in the row or the objective. */
static inline double lps_coefficient_of(const lpscale_term *term)
{
    double coefficient = term->value;
    if (term->first != term->second) coefficient *= 2; /* for q_ij and q_ji */
    if (term->row == LPS_OBJECTIVE) coefficient *= 0.5;
    return coefficient;
}

#endif
