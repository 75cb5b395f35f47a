/* The state of the CPU backend, and the steps that change it. A step fails only because memory is
 * out or the matrix is not valid. */
#ifndef LPS_CPU_STATE_H
#define LPS_CPU_STATE_H

#include "kernels.h"
#include "team.h"

/* The matrix as it was given, or its transposed copy. */
typedef struct {
    plan plan;
    kernel_result *result; /* by part */
    piece_tally *pieces;
    packing *magnitudes, *logs;
    lpscale_rule logs_packed_for;
    double *selection;
} orientation;

typedef enum { UNDECIDED, BY_TALLIES, BY_TRANSPOSE } strategy;

/* What lasts from one matrix to the next. */
typedef struct {
    const kernel_set *kernels;
    team team;
    workspace space;
} cpu_resources;

typedef struct {
    cpu_resources *resources;
    lpscale_problem problem; /* with zeros for what an older library lacks */
    int threads;             /* as many as the size pays for */
    strategy strategy;       /* for the minor lines */
    orientation given, transposed;
    axis_state axes[2]; /* by lpscale_axis */
    kernel_result seen; /* by all kernels so far */

    /* What is known of the entries. */
    bool is_checked, has_round_off;

    /* What is known of the present factors. */
    lpscale_rule rule_of_logs; /* whose logarithms the axes hold for them, if any */
    lpscale_rule tallied;      /* the rule that the tallies hold, if any */
    bool has_set_factors;      /* so that a fixed or empty line's may not be 1 */
    bool are_powers_of_two, is_written, is_summarized;
    lpscale_totals totals;
    lpscale_totals *pending_before,
        *pending_after; /* NULL, or where finish leaves these summaries */

    int ruiz_passes; /* the last steps that were Ruiz's, in a row */
    candidate_use candidate_use;
    candidate_pool candidates;

    tally_set tallies;
    int64_t tally_capacity;
    bool has_nonzeros; /* the tallies' counts of them */
    double *old_factors;
    int32_t *level_bounds;
} cpu_state;

/* Takes an array from the workspace, unless it is there already. */
#define RESERVE(cpu, array, count)                                                           \
    ((array) || ((array) = lps_take_array(&(cpu)->resources->space, count, sizeof *(array))) \
         ? LPSCALE_OK                                                                        \
         : LPSCALE_ERROR_MEMORY)

/* ---- state.c ----------------------------------------------------------------------------- */

lpscale_status lps_start_state(cpu_state *cpu, cpu_resources *resources,
                               const lpscale_problem *problem);
lpscale_status lps_plan_orientation(cpu_state *cpu, orientation *lines, const lpscale_matrix *a,
                                    int64_t longest, int threads);

/* A sweep that does nothing yet. It holds the state as it is now. */
cpu_sweep lps_new_sweep(const cpu_state *cpu, const orientation *lines);
kernel_result lps_run_kernel(cpu_state *cpu, kernel *run, const cpu_sweep *sweep);

/* With entries and factors in the safe range, nothing can overflow or vanish. So nothing need be
 * checked before the caller's values are overwritten. */
bool lps_is_safe(const cpu_state *cpu);

lpscale_status lps_check_all(cpu_state *cpu);

/* Makes sure that the arrays of factors hold them. Kernels can do without where those are all 1. */
void lps_refresh_factors(cpu_state *cpu, bool rounds);

static inline void lps_convert_logs(cpu_state *cpu)
{
    if (cpu->axes[0].logs_are_newer || cpu->axes[1].logs_are_newer) lps_refresh_factors(cpu, false);
}

static inline bool lps_is_as_given(const cpu_state *cpu)
{
    const axis_state *rows = &cpu->axes[LPSCALE_ROWS], *columns = &cpu->axes[LPSCALE_COLUMNS];
    return rows->all_ones && columns->all_ones && !rows->logs_are_newer && !columns->logs_are_newer;
}

/* Forgets what was known of the factors, since they are about to change. */
void lps_forget_factors(cpu_state *cpu);

/* ---- sweeps.c -------------------------------------------------------------------------------- */

/* Unless `largest_step` is NULL, these raise it to the largest step that they take. */
lpscale_status lps_reduce(cpu_state *cpu, const lpscale_step *step, double *largest_step);
lpscale_status lps_choose_strategy(cpu_state *cpu, const lpscale_step *step);
lpscale_status lps_summarize(cpu_state *cpu, bool logarithms);
lpscale_status lps_write_scaled(cpu_state *cpu);

/* ---- packing.c ------------------------------------------------------------------------------- */

lpscale_status lps_pack(cpu_state *cpu, orientation *lines, const lpscale_step *step);
lpscale_status lps_reserve_tallies(cpu_state *cpu, bool paired);

/* ---- pruning.c ------------------------------------------------------------------------------- */

/* Decides how the step is to use candidates. Returns whether this stage is set to, and so has no
 * use for packed lines. */
bool lps_plan_candidates(cpu_state *cpu, const lpscale_step *step);

/* ---- transpose.c ----------------------------------------------------------------------------- */

lpscale_status lps_transpose(cpu_state *cpu);

/* ---- auto_rules.c
 * -------------------------------------------------------------------------------- */

lpscale_status lps_survey_levels(cpu_state *cpu, lpscale_survey *result);
lpscale_status lps_ignore_round_off(cpu_state *cpu, int64_t *count);
lpscale_status lps_lift_or_protect(cpu_state *cpu, const lpscale_step *step, double *largest_step);

#endif
