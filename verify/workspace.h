/* What the kinds of proof share: a simplex method with its memory, and the export of its numbers.
 */
#ifndef LPS_VERIFY_WORKSPACE_H
#define LPS_VERIFY_WORKSPACE_H

#include "proof.h"

/* Starts as zeros. */
typedef struct {
    lps_arena arena;
    lps_basis basis;
    lps_simplex simplex;
} lps_workspace;

/* The program may live in the workspace's arena, and is NULL if that ran out. */
bool lps_open_workspace(lps_workspace *work, lps_prover prover, const lpscale_model *lp);
void lps_close_workspace(lps_workspace *work);

/* Copies z and d to the proof, and x and y with them. */
void lps_export_solution(lps_arena *arena, const lps_simplex *simplex, lps_proof *proof);

#endif
