/* Showing the judgement of a solution. */
#ifndef CLI_VERDICT_H
#define CLI_VERDICT_H

#include "markup.h"

typedef struct {
    const lpscale_lp *lp;
    const lpscale_solution_arrays *solution;
    lpscale_violations violations;
    lpscale_judgement judgement;
} verdict;

lpscale_status reach_verdict(lpscale_context *context, const lpscale_solution *solution,
                             const lpscale_model *model, verdict *found);
void json_verdict(json *out, const verdict *found);
/* The objective and the violations. */
void print_evidence(FILE *to, const verdict *found);
void print_verdict(FILE *to, const verdict *found);
/* On standard error, if the verdict is bad: anything less than the solver's file led one
 * to expect. */
void warn_of_verdict(const verdict *found);

#endif
