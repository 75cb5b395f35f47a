/* The work on one answer. examine.c leads it, certificate.c finds and checks a certificate, and
 * own_numbers.c measures the solver's own numbers. They record facts, and weigh none. */
#ifndef LPS_EXAMINATION_H
#define LPS_EXAMINATION_H

#include "finding.h"

typedef struct {
    const lpscale_model *model;
    const lpscale_answer *answer;
    lps_standard standard;
    lps_finder finder;
    lps_arena scratch;
    lps_finding *finding; /* receives the facts */
} lps_examination;

/* ---- certificate.c --------------------------------------------------------------------------- */

/* As lps_check. Running out of memory shows in the finding's arena. */
lps_checks lps_check_for(const lpscale_model *model, lps_certificate certificate,
                         lps_standard standard, lps_finding *finding);

/* Looks for a conflict from the solver's claim or its ray alone, and records one that holds. */
bool lps_finds_conflict(lps_examination *self);

/* Starts from the solver's numbers, so lps_take_numbers must come first. */
void lps_find_certificate(lps_examination *self);

bool lps_ends_at_optimum(const lps_facts *facts);

/* How many digits of the optimum survive the model's rounding, and whether that is enough. */
void lps_weigh_optimum(lps_examination *self);

/* ---- own_numbers.c --------------------------------------------------------------------------- */

/* Copies the solver's point and duals, and settles the point's discrete choices. */
void lps_take_numbers(lps_examination *self);

void lps_measure_own_duals(lps_examination *self);

/* Measures the point, beside the certificate. For a question about the model, the duals too. */
void lps_measure_own_numbers(lps_examination *self);

/* The solver calls its point optimal. Does the certificate differ only by the typed digits? */
bool lps_differs_by_typed_digits(const lps_examination *self);

#endif
