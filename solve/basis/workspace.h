/* What the kinds of candidate share: a simplex method with its memory, and the export of its
 * numbers. */
#ifndef LPS_WORKSPACE_H
#define LPS_WORKSPACE_H

#include "candidate.h"

/* Starts as zeros. */
typedef struct {
    lps_arena arena;
    lps_basis basis;
    lps_simplex simplex;
} lps_workspace;

/* The program may live in the workspace's arena, and is NULL if that ran out. False if the budget
 * or the memory has run out, and the budget is then spent. */
bool lps_open_workspace(lps_workspace *work, lps_finder finder, const lpscale_model *lp);
void lps_close_workspace(lps_workspace *work);

/* After a solve that has failed: for want of budget, or else since the basis is nearly singular. */
static inline lps_candidate lps_failed_candidate(const lps_budget *budget)
{
    return (lps_candidate){.ending = lps_is_spent(budget) ? LPS_UNFINISHED : LPS_SINGULAR};
}

/* Copies z and d to the candidate, and x and y with them. */
void lps_export_solution(lps_arena *arena, const lps_simplex *simplex, lps_candidate *found);

/* Makes the candidate a conflict with these multipliers. */
void lps_export_conflict(lps_arena *arena, const lps_simplex *simplex,
                         const lps_number *multipliers, lps_candidate *found);

/* As plain numbers, with 0 for each entry that rounding explains. NULL when memory is out. */
double *lps_export_ray(lps_arena *arena, const lps_number *ray, int64_t count);

#endif
