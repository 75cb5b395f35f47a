/* Showing the judgement of a solution. */
#ifndef CLI_VERDICT_H
#define CLI_VERDICT_H

#include "markup.h"

typedef struct {
    const lpscale_lp *lp;
    lpscale_violations violations;
    lpscale_judgement judgement;
} verdict;

verdict empty_verdict(const lpscale_model *model);
void json_verdict(json *out, const verdict *found);
/* The objective and the violations. */
void print_evidence(FILE *to, const verdict *found);
void print_verdict(FILE *to, const verdict *found);
/* The same on standard error. */
void warn_of_verdict(const verdict *found);

#endif
