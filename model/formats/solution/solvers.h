/* The solution format of each solver. */
#ifndef LPS_SOLVERS_H
#define LPS_SOLVERS_H

#include "solution.h"

extern const lps_solution_format lps_highs_format, lps_highs_table_format, lps_highs_old_format,
    lps_glpk_format, lps_coin_format, lps_cplex_format, lps_gurobi_format, lps_xpress_format,
    lps_soplex_format, lps_lp_solve_format, lps_plain_format;

#endif
