/* The state of the CPU backend, and the steps that change it. A step fails only because memory is
 * out, the matrix is not valid, or scaling it would leave the range of doubles. */
#ifndef LPS_CPU_STATE_H
#define LPS_CPU_STATE_H

#include "kernels.h"
#include "team.h"

/* The matrix as it was given, or its transposed copy. */
typedef struct {
    plan plan;
    kernel_result *results;     /* by part */
    piece_tally *pieces;        /* by piece */
    packing *magnitudes, *logs; /* NULL, or the packed lines by part */
    lpscale_rule logs_packed_for;
    double *selection; /* scratch for medians */
} orientation;

/* How the minor lines get their factors; see kernels.h. */
typedef enum { UNDECIDED, BY_TALLIES, BY_TRANSPOSE } strategy;

/* What lasts from one matrix to the next. */
typedef struct {
    const kernel_set *kernels;
    team team;
    workspace space;
} cpu_resources;

/* What lasts for one matrix. Its arrays are NULL until a step needs them. */
typedef struct {
    cpu_resources *resources;
    lpscale_problem problem; /* with zeros for what an older library lacks */
    int threads;             /* as many as the size pays for */
    strategy strategy;
    orientation given, transposed;
    axis_state axes[2]; /* by lpscale_axis */
    kernel_result seen; /* by all kernels so far */

    /* What is known of the entries. */
    bool is_checked;    /* they are valid, and `seen` has their range */
    bool has_round_off; /* which "auto" ignores */

    /* What is known of the present factors. */
    lpscale_rule rule_of_logs; /* whose logarithms the axes hold for them, if any */
    lpscale_rule tallied;      /* the rule that the tallies hold, if any */
    bool has_set_factors;      /* so that a fixed or empty line's may not be 1 */
    bool are_powers_of_two;
    bool is_written;    /* the scaled values are in `problem.scaled` */
    bool is_summarized; /* `totals` are those of the scaled magnitudes, not of their logarithms */
    lpscale_totals totals;

    /* NULL, or where finish leaves the summaries before and after scaling. */
    lpscale_totals *pending_before, *pending_after;

    /* Ruiz's method; see pruning.c. */
    int ruiz_passes; /* the last steps that were Ruiz's, in a row */
    candidate_use candidate_use;
    candidate_pool candidates;

    /* Scratch memory. */
    tally_set tallies;
    int64_t tally_capacity;  /* in numbers */
    bool has_nonzero_counts; /* in the tallies */
    double *old_factors;     /* for a simultaneous step by the transposed copy */
    int32_t *level_bounds;   /* see auto_rules.c */
} cpu_state;

/* Takes an array from the workspace, unless it is there already. Like TRY, it returns from the
 * calling function if that fails. */
#define TRY_RESERVE(cpu, array, count)                                                            \
    do {                                                                                          \
        if (!(array)) (array) = lps_take_array(&(cpu)->resources->space, count, sizeof *(array)); \
        if (!(array)) return LPSCALE_ERROR_MEMORY;                                                \
    } while (0)

static inline lpscale_axis other_axis(lpscale_axis axis)
{
    return axis == LPSCALE_ROWS ? LPSCALE_COLUMNS : LPSCALE_ROWS;
}

/* Whether every factor is known to be 1. */
static inline bool is_unscaled(const axis_state *lines)
{
    return lines->all_ones && !lines->logs_are_newer;
}

static inline bool has_fixed_lines(const cpu_state *cpu)
{
    return cpu->problem.fixed_rows || cpu->problem.fixed_columns;
}

/* ---- state.c --------------------------------------------------------------------------------- */

/* Takes a new matrix, checks its offsets and divides it among the threads. */
lpscale_status lps_start_state(cpu_state *cpu, cpu_resources *resources,
                               const lpscale_problem *problem);
lpscale_status lps_plan_orientation(cpu_state *cpu, orientation *lines, const lpscale_matrix *a,
                                    int64_t longest, int threads);

/* A sweep that does nothing yet. It holds the state as it is now. */
cpu_sweep lps_new_sweep(const cpu_state *cpu, const orientation *lines);

/* Runs the kernel on every part. Returns their merged findings, and adds those to `seen`. */
kernel_result lps_run_kernel(cpu_state *cpu, kernel *run, const cpu_sweep *sweep);

/* Runs a kernel that checks all entries on its way, unless they have been checked. */
lpscale_status lps_run_checking_kernel(cpu_state *cpu, kernel *run, const cpu_sweep *sweep);

/* Checks all entries, for a step whose kernels do not. */
lpscale_status lps_check_all(cpu_state *cpu);

/* With entries and factors in the safe range, nothing can overflow or vanish. So nothing need be
 * checked before the caller's values are overwritten. */
bool lps_is_in_safe_range(const cpu_state *cpu);

/* Makes sure that the arrays of factors hold them. */
void lps_refresh_factors(cpu_state *cpu);

/* The same, and rounds them to powers of two. */
void lps_round_factors(cpu_state *cpu);

/* Refreshes the factors only if their logarithms are newer, for kernels that know `all_ones`. */
void lps_factors_from_logs(cpu_state *cpu);

/* Forgets the summary, the written values and that the factors are powers of two. */
void lps_invalidate_results(cpu_state *cpu);

/* Forgets all that follows from the factors, since they are about to change in a way that the
 * logarithms, the tallies and the candidates do not follow. */
void lps_invalidate_all(cpu_state *cpu);

/* ---- sweeps.c -------------------------------------------------------------------------------- */

/* Decides between tallies and a transposed copy, at the first step that asks. */
lpscale_status lps_choose_strategy(cpu_state *cpu, const lpscale_step *step);

/* Gives the step's axis its new factors. Unless `largest_step` is NULL, it is raised to the largest
 * step that is taken, in the form of kernel_result. */
lpscale_status lps_reduce(cpu_state *cpu, const lpscale_step *step, double *largest_step);

/* Fills `totals`. */
lpscale_status lps_summarize(cpu_state *cpu, bool logarithms);

/* Delivers the factors, the scaled values and the pending summaries. */
lpscale_status lps_write_scaled(cpu_state *cpu);

/* ---- packing.c ------------------------------------------------------------------------------- */

/* Packs the lines if the step needs that, or if the passes ahead will pay for it. */
lpscale_status lps_pack(cpu_state *cpu, orientation *lines, const lpscale_step *step);
lpscale_status lps_reserve_tallies(cpu_state *cpu, bool paired);

/* ---- pruning.c ------------------------------------------------------------------------------- */

/* Sets `candidate_use` for the step. Returns whether this run of Ruiz's passes uses candidates or
 * is likely to, and so needs no packed lines. */
bool lps_plan_candidates(cpu_state *cpu, const lpscale_step *step);

/* ---- transpose.c ----------------------------------------------------------------------------- */

/* Makes the orientation `transposed`. */
lpscale_status lps_transpose(cpu_state *cpu);

/* ---- auto_rules.c ---------------------------------------------------------------------------- */

lpscale_status lps_survey_levels(cpu_state *cpu, lpscale_survey *result);
lpscale_status lps_ignore_round_off(cpu_state *cpu, int64_t *count);
lpscale_status lps_lift_or_protect(cpu_state *cpu, const lpscale_step *step, double *largest_step);

#endif
