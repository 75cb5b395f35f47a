/* Showing the judgement of a solution. */
#ifndef CLI_VERDICT_H
#define CLI_VERDICT_H

#include "markup.h"

typedef struct {
    const lpscale_lp *lp;
    lpscale_violations violations; /* absolute */
    lpscale_judgement judgement;   /* with the relative ones */
} verdict;

/* Without any violation, for the caller to fill in. */
verdict empty_verdict(const lpscale_model *model);
/* Adds its members to an object that the caller has opened. */
void json_verdict(json *out, const verdict *found);
/* The objective and the relative violations, if the verdict is about a point. */
void print_evidence(FILE *to, const verdict *found);
/* One line, with the reason. */
void print_verdict(FILE *to, const verdict *found);
/* The same on standard error. */
void warn_of_verdict(const verdict *found);

#endif
