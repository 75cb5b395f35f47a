/* The programs' files for a basis or a start, and the numbers that CLP and CBC do not print. All
 * are for a model with the names that the library gives by default: R1, R2, ... and C1, C2, ... */
#ifndef LPS_SOLVERS_FILES_H
#define LPS_SOLVERS_FILES_H

#include <lpscale/solve.h>
#include <stdio.h>

void lps_write_highs_basis(FILE *to, const lpscale_request *request);
void lps_write_glpk_basis(FILE *to, const lpscale_request *request);
void lps_write_mps_basis(FILE *to, const lpscale_request *request);

void lps_write_highs_start(FILE *to, const lpscale_request *request, const char *constant_column);
void lps_write_scip_start(FILE *to, const lpscale_request *request, const char *constant_column);
void lps_write_coin_start(FILE *to, const lpscale_request *request, const char *constant_column);

/* They print eight digits, but -saveSolution has all. */
void lps_read_coin_results(const char *saved, const char *basis, const lpscale_lp *lp,
                           lpscale_reply *reply);

/* SCIP's log has no count of iterations that is exact. Only the statistics are read. */
void lps_read_scip_statistics(const char *statistics, const char *basis, const lpscale_lp *lp,
                              lpscale_reply *reply);

#endif
