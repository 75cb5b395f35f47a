/* An answer by the model's names, whatever the solver. */
#ifndef CLI_ANSWER_H
#define CLI_ANSWER_H

#include "markup.h"

/* As CSV or JSON if the path ends so, and otherwise in the solver's format. Returns the exit
 * status. */
int write_answer(lpscale_context *context, const lpscale_lp *lp, const lpscale_result *result,
                 const char *solver_format, const char *path);

/* The values, if they are few. */
void print_values(FILE *to, const lpscale_lp *lp, const lpscale_result_arrays *found);

#endif
