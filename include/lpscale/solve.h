/* Solving a model with any solver, until the answer is right.
 *
 * lpscale_solve hands the model to a solver, and tries to prove the answer. If that fails, it poses
 * further problems to the same solver: the scaled model, the answer's error, the search for a
 * certificate, or the model with a smaller big M. The solver is a callback, and need not know which
 * is which. solvers.h runs the solvers that lpscale knows by name. */
#ifndef LPSCALE_SOLVE_H
#define LPSCALE_SOLVE_H

#include <lpscale/model.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- The solver ------------------------------------------------------------------------------ */

/* Owned by the library, and so free to grow at its end. */
typedef struct lpscale_request {
    /* A minimisation without a constant or names, laid out as in lpscale_model_view. */
    const lpscale_lp *lp;
    /* NULL, or a basis to start from: an lpscale_basis_state for each line. It may be ignored. */
    const uint8_t *column_basis, *row_basis;
    double seconds; /* after which the solver should stop; may be infinite */
    /* The rest is for a search over integers. A relative gap is that of the objective with this
     * constant. The gaps are those at which to stop, or negative for the solver's own. */
    double constant, gap, absolute_gap;
    const double *start_values; /* NULL, or a point to try first; NaN where it has no value */
    int threads;                /* for any problem; 0 for the solver's own number */
    int reserved;
    /* The objective, with the constant, is this many times the model's. It is 0 for a problem of
     * lpscale's own making. A cutoff of the user's holds as it is only where this is 1 or -1. */
    double objective_factor;
    /* If `objective_factor` is -1, the same problem as the maximisation that the user posed; else
     * NULL. If a solver gets this, the constant and the reply's duals and bound change sign. */
    const lpscale_lp *maximum;
    /* From lpscale_solve_with: a name and a value for each named option that suits this problem. */
    const char *const *named_options;
    int named_option_count;
    int reserved_2;
} lpscale_request;

/* Why a run ended without a result. */
typedef enum lpscale_stop {
    LPSCALE_NOT_STOPPED = 0, /* it did end with one, or in numerical trouble */
    LPSCALE_AT_LIMIT = 1,    /* of time, iterations or nodes */
    LPSCALE_REFUSED = 2,     /* the solver does not take this model, or failed */
    LPSCALE_OVER_BUDGET = 3  /* only in an attempt: the limit was lpscale's own, for a later run */
} lpscale_stop;

/* Owned by the library, and so free to grow at its end. The solver fills in what it has. The arrays
 * have room for the request's lines. */
typedef struct lpscale_reply {
    double *column_values;
    double *row_duals; /* y, such that the reduced costs are cost - A'y */
    uint8_t *column_basis, *row_basis;
    int has_values, has_duals, has_basis;
    lpscale_claim claim;
    lpscale_stop stop;
    int reserved;
    double gap;      /* that a search over integers left, relative to its objective; 0 if unknown */
    char words[512]; /* the solver's own, for its status or its refusal */
    double bound;    /* on the optimum of that search, with the constant; NaN unless it is set */
    /* Certificates, if they cost nothing. The dual ray may have either sign. */
    double *dual_ray, *primal_ray;
    int has_dual_ray, has_primal_ray;
    int64_t iterations; /* of the simplex or the interior-point method; -1 unless it is set */
} lpscale_reply;

/* Returns nonzero to cancel the whole solve. */
typedef int (*lpscale_solver_callback)(void *data, const lpscale_request *request,
                                       lpscale_reply *reply);

/* ---- Solving --------------------------------------------------------------------------------- */

typedef struct lpscale_solve_options {
    size_t size;
    /* NULL for "auto", which scales when that is needed. Any other method is used at once. "none"
     * is the solver alone: one run, judged. */
    const char *method;
    const lpscale_options *scaling;
    double tolerance;  /* relative, from 1e-12 to 0.01; 0 for 1e-6 */
    double time_limit; /* in seconds, for all runs together; 0 for none */
    /* These go to the solver, in its units. Each is NULL or 0 for the solver's own choice. */
    const double *gap, *absolute_gap; /* one number each */
    const double *start_values;       /* one for each column; NaN where there is none */
    int threads;
    int reserved;
    /* NULL, or the caller's names for messages. A name must last until the next is asked for. */
    const char *(*name_of)(void *data, int is_row, int64_t index);
    void *name_data;
} lpscale_solve_options;

static inline lpscale_solve_options lpscale_default_solve_options(void)
{
    lpscale_solve_options options;
    LPSCALE_INIT(options);
    return options;
}

typedef struct lpscale_result lpscale_result;

/* Succeeds whatever the verdict is. The model is not changed, and must outlive the result.
 * `options` may be NULL. */
LPSCALE_API lpscale_status lpscale_solve(lpscale_context *context, const lpscale_model *model,
                                         lpscale_solver_callback solver, void *data,
                                         const lpscale_solve_options *options,
                                         lpscale_result **result);
LPSCALE_API void lpscale_result_free(lpscale_result *result);

/* One run of the solver. Owned by the library, and so free to grow at its end. */
typedef struct lpscale_attempt {
    const char *purpose; /* such as "model" or "correction"; docs/solve.md lists them */
    const char *method;  /* by which its problem was scaled */
    const char *reason;  /* for the verdict; without an answer, why there is none */
    double seconds;
    lpscale_outcome verdict; /* on the original model, by what this run gave */
    lpscale_stop stop;
    int has_answer; /* a point or a claim */
    int reserved;
    const char *solver;      /* its name; "" for the callback of lpscale_solve */
    const char *reason_code; /* as in lpscale_judgement; NULL if the run was not judged by itself */
    const char *status;      /* in the solver's own words */
    lpscale_claim claim;
    int reserved_2;
    double objective;   /* the model's, at the point as the solver gave it; NaN for none */
    int64_t iterations; /* -1 if the solver does not say */
} lpscale_attempt;

/* Owned by the library, and so free to grow at its end. All is in the original units, and an array
 * that the result lacks is NULL. */
typedef struct lpscale_result_arrays {
    const lpscale_judgement *judgement;
    const double *column_values, *row_activities; /* also of a point that is wrong */
    const double *row_duals,
        *reduced_costs; /* with integers, those of the rest when they are fixed */
    const uint8_t *column_basis, *row_basis;
    const double *primal_ray; /* for a model that is proved unbounded: one number per column */
    const double *dual_ray;   /* for one that is proved infeasible: one number per row */
    /* For an infeasible model: rows, and then columns, whose bounds cannot all hold. Each place's
     * value is that bound. If only the integers make it so, there are rows alone. */
    const lpscale_place *conflict;
    int64_t conflict_count;
    int attempt_count;
    int kept_attempt; /* the run that the verdict rests on; -1 for none */
    double bound;     /* no point is better; NaN if unknown. The judgement has the gap to it */
    const char *solver, *solution_format; /* behind the verdict; "" and "plain" for a callback */
    int64_t big_m_count;
} lpscale_result_arrays;

LPSCALE_API const lpscale_result_arrays *lpscale_result_view(const lpscale_result *result);
/* From index 0 until NULL. */
LPSCALE_API const lpscale_attempt *lpscale_result_attempt(const lpscale_result *result, int index);
/* Likewise, what was learnt about each family of big Ms. */
LPSCALE_API const lpscale_big_m *lpscale_result_big_m(const lpscale_result *result, int64_t index);

/* Writes the point with all its digits, as the solution format "highs", "glpk", "coin" or "plain".
 */
LPSCALE_API lpscale_status lpscale_result_write(lpscale_context *context,
                                                const lpscale_result *result, const char *format,
                                                const char *path);

#ifdef __cplusplus
}
#endif

#endif
