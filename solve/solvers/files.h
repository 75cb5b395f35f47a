/* The programs' further files: a basis or a point to start from, and results that the solution file
 * lacks. All are for a model with the library's default names: R1, R2, ... and C1, C2, ... */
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

/* CLP and CBC print eight digits, but the binary file of -saveSolution has all. */
void lps_read_coin_results(const char *saved, const char *basis, const lpscale_lp *lp,
                           lpscale_reply *reply);

/* Reads the iterations, of which SCIP's log has no exact count. `basis` and `lp` are not used. */
void lps_read_scip_statistics(const char *statistics, const char *basis, const lpscale_lp *lp,
                              lpscale_reply *reply);

#endif
