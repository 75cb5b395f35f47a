/* The state of the CPU backend, and the steps that change it. A step fails only because memory is
 * out or the matrix is not valid. */
#ifndef LPS_CPU_PROCESSOR_H
#define LPS_CPU_PROCESSOR_H

#include "kernels.h"
#include "team.h"

/* The matrix as it was given, or its transposed copy. */
typedef struct {
    plan plan;
    findings *found; /* by part */
    piece_tally *pieces;
    packing *magnitudes, *logs;
    lpscale_rule logs_packed_for;
    double *selection;
} orientation;

typedef enum { UNDECIDED, BY_TALLIES, BY_TRANSPOSE } design;

/* What lasts from one matrix to the next. */
typedef struct {
    const kernel_set *kernels;
    team team;
    workspace space;
} resources;

typedef struct {
    resources *has;
    lpscale_problem problem; /* with zeros for what an older library lacks */
    int threads;             /* as many as the size pays for */
    design design;           /* for the minor lines */
    orientation given, transposed;
    side sides[2]; /* by lpscale_axis */
    findings seen; /* by all kernels so far */

    /* What is known of the entries. */
    bool is_checked, has_round_off;

    /* What is known of the present factors. */
    lpscale_rule logs_stand_for; /* the rule by which the sides' logs stand for them, if any */
    lpscale_rule tallied;        /* the rule that the tallies hold, if any */
    bool has_set_factors;        /* so that a fixed or empty line's may not be 1 */
    bool are_powers_of_two, is_written, is_summarized;
    lpscale_totals totals;
    lpscale_totals *owed_before, *owed_after; /* NULL, or where finish leaves these summaries */

    tally_set tallies;
    int64_t tally_room;
    bool has_nonzeros; /* the tallies' counts of them */
    double *old_factors;
    int32_t *marks;
} processor;

/* Takes an array from the workspace, unless it is there already. */
#define RESERVE(host, array, count)                                                     \
    ((array) || ((array) = lps_take_array(&(host)->has->space, count, sizeof *(array))) \
         ? LPSCALE_OK                                                                   \
         : LPSCALE_ERROR_MEMORY)

/* ---- processor.c ----------------------------------------------------------------------------- */

lpscale_status lps_start_processor(processor *host, resources *has, const lpscale_problem *problem);
lpscale_status lps_orient(processor *host, orientation *lines, const lpscale_matrix *a,
                          int64_t longest, int threads);

/* A sweep that does nothing yet. It holds the state as it is now. */
sweep lps_new_sweep(const processor *host, const orientation *lines);
findings lps_run_kernel(processor *host, kernel *run, const sweep *now);

/* With entries and factors in the safe range, nothing can overflow or vanish. So nothing need be
 * checked before the caller's values are overwritten. */
bool lps_is_safe(const processor *host);

lpscale_status lps_check_all(processor *host);

/* Makes sure that the arrays of factors hold them. Kernels can do without where those are all 1. */
void lps_update_factors(processor *host, bool rounds);

static inline void lps_take_powers(processor *host)
{
    if (host->sides[0].logs_are_newer || host->sides[1].logs_are_newer)
        lps_update_factors(host, false);
}

static inline bool lps_is_as_given(const processor *host)
{
    const side *rows = &host->sides[LPSCALE_ROWS], *columns = &host->sides[LPSCALE_COLUMNS];
    return rows->all_ones && columns->all_ones && !rows->logs_are_newer && !columns->logs_are_newer;
}

/* Forgets what was known of the factors, since they are about to change. */
void lps_forget_factors(processor *host);

/* ---- sweeps.c -------------------------------------------------------------------------------- */

/* Unless `largest_step` is NULL, these raise it to that of the findings. */
lpscale_status lps_reduce(processor *host, const lpscale_step *step, double *largest_step);
lpscale_status lps_choose_design(processor *host, const lpscale_step *step);
lpscale_status lps_summarize(processor *host, bool logarithms);
lpscale_status lps_write_scaled(processor *host);

/* ---- packing.c ------------------------------------------------------------------------------- */

lpscale_status lps_pack(processor *host, orientation *lines, const lpscale_step *step);
lpscale_status lps_reserve_tallies(processor *host, bool paired);

/* ---- transpose.c ----------------------------------------------------------------------------- */

lpscale_status lps_transpose(processor *host);

/* ---- guards.c -------------------------------------------------------------------------------- */

lpscale_status lps_survey_levels(processor *host, lpscale_survey *found);
lpscale_status lps_ignore_round_off(processor *host, int64_t *count);
lpscale_status lps_lift_or_protect(processor *host, const lpscale_step *step, double *largest_step);

#endif
