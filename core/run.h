/* One scaling of one matrix: its checked arguments, and the calls to its backend. */
#ifndef LPS_RUN_H
#define LPS_RUN_H

#include "magnitudes.h"
#include "plain_matrix.h"

typedef struct {
    lpscale_context *context;
    lps_backend *backend;
    bool is_loaded; /* the backend's `load` has been called, so its `release` must be */

    lpscale_matrix given;     /* as the caller has it, for messages */
    lps_plain_matrix plain;   /* as the backend takes it */
    lpscale_problem problem;  /* all that the backend is told */
    lpscale_program *program; /* NULL, or vectors on the host, which finishing scales too */
    const double *start[2];   /* the starting factors by axis; NULL for ones */
    double *start_copy[2];    /* the memory behind those, which the run frees */

    /* The core cannot read an opaque matrix, which is on a device or spread over MPI ranks. It may
     * have fixed columns there that the problem does not show. */
    bool is_opaque, has_opaque_fixed_columns;

    lpscale_report report;
    bool wants_report;     /* without it, nothing is timed */
    bool wants_magnitudes; /* the report's `before` and `after` */
    lpscale_totals before, after;
    double started;        /* the clock when loading began */
    double upload_seconds; /* the backend sets this and `usage` */
    lpscale_usage usage;
} lps_run;

/* Checks the arguments and opens the default backend if none is open. The caller then sets the
 * problem's r, s and scaled. lps_end_run must follow, whatever happens. */
lpscale_status lps_start_run(lps_run *run, lpscale_context *context, const lpscale_matrix *a,
                             const lpscale_options *options, bool wants_report);

/* The same for an opaque matrix, whose description is checked already. The
 * caller also chooses the backend, and sets the problem's entries. */
lpscale_status lps_start_opaque_run(lps_run *run, lpscale_context *context, const lpscale_matrix *a,
                                    const lpscale_options *options, bool wants_report);
void lps_end_run(lps_run *run);

/* Bits for what a run may need of a plugin, beyond the table of release 1.0. */
enum {
    LPS_NEEDS_FACTORS = 1, /* set_factors and get_factors */
    LPS_NEEDS_AUTO = 2,    /* the rules and calls of "auto", as this release defines them */
    LPS_NEEDS_VARIANTS = 4 /* a step's limit and alpha */
};

/* Before loading a matrix for at most so many passes. It makes the choice for the backend "auto",
 * and moves the run to the CPU if its plugin lacks something that it needs. A matrix on a device
 * cannot move, so for that it fails instead. */
lpscale_status lps_choose_backend(lps_run *run, int needs, int passes);

/* Calls a primitive of the backend, and explains a failure. */
#define LPS_CALL(run, primitive, ...)                                                    \
    lps_explain(run, (run)->backend->table.primitive((run)->backend->state, __VA_ARGS__, \
                                                     &(run)->context->fault))

/* Passes on the status of a call to the backend, and sets the message if that failed. */
lpscale_status lps_explain(lps_run *run, lpscale_status status);

/* The first and the last step of a run, which also measure the matrix if that is wanted. */
lpscale_status lps_load(lps_run *run);
lpscale_status lps_finish(lps_run *run);

/* Sets the factors to those of the options, or to 1. */
lpscale_status lps_start_factors(lps_run *run);

/* Rounds the factors to powers of two. */
lpscale_status lps_round(lps_run *run);

static inline bool lps_has_start(const lps_run *run)
{
    return run->start[LPSCALE_ROWS] || run->start[LPSCALE_COLUMNS];
}

/* Copy the factors from the backend to the problem's r and s, and back. */
lpscale_status lps_fetch_factors(lps_run *run);
lpscale_status lps_send_factors(lps_run *run);

/* In seconds; 0 unless a report is wanted. */
double lps_run_clock(const lps_run *run);

#endif
