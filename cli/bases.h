/* The solvers' files for a basis, and the numbers that CLP and CBC do not print. All are for a
 * model whose lines have the names that the library gives by default: R1, R2, ... and C1, C2, ...
 */
#ifndef CLI_BASES_H
#define CLI_BASES_H

#include "command.h"

void write_highs_basis(FILE *to, const lpscale_request *request);
void write_glpk_basis(FILE *to, const lpscale_request *request);
void write_mps_basis(FILE *to, const lpscale_request *request);

/* They print eight digits, but -saveSolution has all. */
void read_coin_results(const char *saved, const char *basis, const lpscale_lp *lp,
                       lpscale_reply *reply);

#endif
