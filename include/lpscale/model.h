/* Whole linear and mixed-integer programs: read, diagnose, scale, write, and map a solution back.
 *
 *     minimise (or maximise)  cost'x + constant
 *     subject to              row_lower <= A x <= row_upper,  column_lower <= x <= column_upper
 *
 * In a path, "-" is standard input or output. Unless a format is given, input is recognised by its
 * content, and output by its extension or else is MPS. Compression is recognised likewise. An
 * output file appears whole or not at all. */
#ifndef LPSCALE_MODEL_H
#define LPSCALE_MODEL_H

#include <lpscale/extensions.h>
#include <lpscale/program.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct lpscale_model lpscale_model;
typedef struct lpscale_factors lpscale_factors;   /* the way back from a scaled model */
typedef struct lpscale_solution lpscale_solution; /* a solver's answer, in the original units */

/* ---- Models ---------------------------------------------------------------------------------- */

/* Bits of a column's kind. A semicontinuous column is 0 or within its bounds. */
enum { LPSCALE_INTEGER = 1, LPSCALE_SEMICONTINUOUS = 2 };

/* Infinite bounds are infinities; on input, so is any bound of 1e20 or more in magnitude. On input
 * each array may be NULL, for the default in brackets. */
typedef struct lpscale_lp {
    size_t size;
    const lpscale_matrix *matrix;
    const double *cost;                  /* [0] */
    const double *column_lower;          /* [0] */
    const double *column_upper;          /* [infinity] */
    const double *row_lower, *row_upper; /* [-infinity, infinity] */
    const uint8_t *column_kinds;         /* [0: continuous] */
    const char *const *row_names;        /* [R1, R2, ...] */
    const char *const *column_names;     /* [C1, C2, ...] */
    const char *name, *objective_name;
    double constant;
    int maximize;
    int reserved;
    const lpscale_extensions *extensions; /* [none]; in a view, NULL for a model without any */
} lpscale_lp;

static inline lpscale_lp lpscale_empty_lp(void)
{
    lpscale_lp lp;
    LPSCALE_INIT(lp);
    return lp;
}

/* Copies the arrays. Repeated entries are added and zeros left out. */
LPSCALE_API lpscale_status lpscale_model_create(lpscale_context *context, const lpscale_lp *lp,
                                                lpscale_model **model);
LPSCALE_API void lpscale_model_free(lpscale_model *model);

/* The model's own arrays, valid until it is scaled or freed. The matrix is CSC with 64-bit offsets
 * and 32-bit indices. */
LPSCALE_API const lpscale_lp *lpscale_model_view(const lpscale_model *model);

/* Scales the model in place; after a failure it is unchanged. Integer columns keep the factor 1.
 * Warns of numbers that a named method moves to where solvers misread them. */
LPSCALE_API lpscale_status lpscale_model_scale(lpscale_context *context, lpscale_model *model,
                                               const char *method, const lpscale_options *options,
                                               lpscale_factors **factors, lpscale_report *report);

/* ---- Files ----------------------------------------------------------------------------------- */

typedef enum lpscale_format {
    LPSCALE_FORMAT_AUTO = 0,
    LPSCALE_FORMAT_MPS = 1, /* free or fixed, whichever reads; written free */
    LPSCALE_FORMAT_FREE_MPS = 2,
    LPSCALE_FORMAT_FIXED_MPS = 3, /* for reading only */
    LPSCALE_FORMAT_LP = 4,
    LPSCALE_FORMAT_MATRIX_MARKET = 5
} lpscale_format;

/* Owned by the library, and so free to grow at its end. */
typedef struct lpscale_format_info {
    const char *name; /* such as "mps" */
    int can_be_written;
} lpscale_format_info;

/* By lpscale_format, from 0 until NULL. */
LPSCALE_API const lpscale_format_info *lpscale_format_at(int format);

typedef struct lpscale_file_options {
    size_t size;
    lpscale_format format;
    int allow_missing_end; /* reading: a missing ENDATA or End is a warning, not an error */
    int portable; /* writing: a minimisation without a constant, which all solvers read alike */
    int reserved;
    int threads;    /* for parsing and formatting; 0 for OpenMP's default */
    int extensions; /* reading: the bits of those that the caller can handle; see extensions.h */
} lpscale_file_options;

static inline lpscale_file_options lpscale_default_file_options(void)
{
    lpscale_file_options options;
    LPSCALE_INIT(options);
    return options;
}

/* `options` may be NULL. */
LPSCALE_API lpscale_status lpscale_model_read(lpscale_context *context, const char *path,
                                              const lpscale_file_options *options,
                                              lpscale_model **model);

/* `factors`, unless NULL, learn what writing changed, such as names, so that they fit a solution of
 * the file. With `factors_path` they are written too, and both files appear or neither does. */
LPSCALE_API lpscale_status lpscale_model_write(lpscale_context *context, const lpscale_model *model,
                                               const char *path,
                                               const lpscale_file_options *options,
                                               lpscale_factors *factors, const char *factors_path);

/* Writes any text as the calls above write a model: whole or not at all, and through links. */
LPSCALE_API lpscale_status lpscale_write_text(lpscale_context *context, const char *path,
                                              const char *text, size_t length);

/* ---- Diagnosis ------------------------------------------------------------------------------- */

/* A row, a column or an entry, with a number that belongs to it; -1 for none. Will not grow. */
typedef struct lpscale_place {
    int64_t row, column;
    double value;
} lpscale_place;

typedef enum lpscale_verdict {
    LPSCALE_WELL_SCALED = 0,   /* "auto" leaves it alone */
    LPSCALE_POORLY_SCALED = 1, /* solvers should cope */
    LPSCALE_BADLY_SCALED = 2   /* solvers may well give a wrong answer */
} lpscale_verdict;

enum { LPSCALE_DECADES = 64, LPSCALE_DECADE_OF_ONE = 32, LPSCALE_WORST_LINES = 5 };

/* A way of modelling that troubles solvers, and that no scaling cures. */
typedef enum lpscale_ailment {
    LPSCALE_BIG_M = 0,       /* a large entry in an integer column */
    LPSCALE_LOOSE_BOUND = 1, /* a huge bound or right-hand side for "no limit" */
    LPSCALE_PENALTY = 2,     /* a cost far above the others */
    LPSCALE_ROUND_OFF = 3    /* a number that should have been 0 */
} lpscale_ailment;

/* How many numbers are of one incurable kind, and the most extreme. Will not grow. */
typedef struct lpscale_finding {
    int64_t count;
    lpscale_place worst;
} lpscale_finding;

enum { LPSCALE_MOST_AILMENTS = 8 }; /* with room for more */

typedef struct lpscale_diagnosis {
    size_t size;
    lpscale_magnitudes matrix, costs, right_hand_sides, bounds; /* of the finite nonzeros */
    /* Entries with floor(log10 |x|) = index - LPSCALE_DECADE_OF_ONE; the ends take the rest. */
    int64_t histogram[LPSCALE_DECADES];
    lpscale_place smallest, largest;
    lpscale_place worst_rows[LPSCALE_WORST_LINES]; /* by max/min, the worst first */
    lpscale_place worst_columns[LPSCALE_WORST_LINES];
    int64_t integer_columns;
    int64_t dropped_by_highs, dropped_by_glpk, dropped_by_clp; /* entries too small for each */
    int64_t rejected_by_highs;                                 /* entries too large */
    lpscale_verdict verdict;
    int reserved;
    lpscale_finding incurable[LPSCALE_MOST_AILMENTS]; /* by lpscale_ailment */
    lpscale_verdict verdict_on_rest;                  /* as if those numbers were not there */
    int reserved_2;
    lpscale_magnitudes quadratic; /* of one triangle of each quadratic matrix */
} lpscale_diagnosis;

static inline lpscale_diagnosis lpscale_empty_diagnosis(void)
{
    lpscale_diagnosis diagnosis;
    LPSCALE_INIT(diagnosis);
    return diagnosis;
}

LPSCALE_API lpscale_status lpscale_model_diagnose(lpscale_context *context,
                                                  const lpscale_model *model,
                                                  lpscale_diagnosis *diagnosis);

/* The rows, or the columns, whose names share a stem: what comes before the first of [({<#, or else
 * before the digits and separators at the end. Owned by the library, and so free to grow at its
 * end. */
typedef struct lpscale_family {
    const char *stem;
    int64_t lines;
    lpscale_magnitudes entries, limits, costs; /* limits are right-hand sides or bounds */
    int of_rows;
    /* Multiplying its entries by this power of ten mends its units, if all families follow theirs.
     * For columns, that is to count in units so many times as large. */
    int power;
} lpscale_family;

/* Calls `visit` for each family, those of rows first. The family is valid during that call. */
typedef void (*lpscale_family_callback)(void *data, const lpscale_family *family);
LPSCALE_API lpscale_status lpscale_model_families(lpscale_context *context,
                                                  const lpscale_model *model,
                                                  lpscale_family_callback visit, void *data);

/* The large entries that a family of integer columns has in a family of rows, where smaller ones
 * would do. Owned by the library, and so free to grow at its end. */
typedef struct lpscale_big_m {
    const char *row_stem, *column_stem;
    int64_t count;
    lpscale_place largest;
    double enough; /* a magnitude that serves for all of them */
} lpscale_big_m;

/* Calls `visit` for each that follows from the bounds alone. It is valid during that call. */
typedef void (*lpscale_big_m_callback)(void *data, const lpscale_big_m *big_m);
LPSCALE_API lpscale_status lpscale_model_big_ms(lpscale_context *context,
                                                const lpscale_model *model,
                                                lpscale_big_m_callback visit, void *data);

/* The quick part of a diagnosis: the count, the least and the greatest of the finite nonzero costs,
 * right-hand sides and bounds. Where a lower and an upper bound are equal, they count once. */
LPSCALE_API void lpscale_model_ranges(const lpscale_model *model, lpscale_magnitudes *costs,
                                      lpscale_magnitudes *right_hand_sides,
                                      lpscale_magnitudes *bounds);

/* ---- Factors --------------------------------------------------------------------------------- */

/* Owned by the library, and so free to grow at its end. */
typedef struct lpscale_factor_arrays {
    int64_t rows, columns;
    const double *r, *s;
    double objective; /* the scaled cost is (cost * s_j) * objective */
    const char *const *row_names, *const *column_names;
} lpscale_factor_arrays;

LPSCALE_API const lpscale_factor_arrays *lpscale_factors_view(const lpscale_factors *factors);
LPSCALE_API lpscale_status lpscale_factors_read(lpscale_context *context, const char *path,
                                                lpscale_factors **factors);
LPSCALE_API lpscale_status lpscale_factors_write(lpscale_context *context,
                                                 const lpscale_factors *factors, const char *path);
LPSCALE_API void lpscale_factors_free(lpscale_factors *factors);

/* Maps `count` numbers in place between the original model and the scaled one in memory. */
LPSCALE_API lpscale_status lpscale_factors_map(lpscale_context *context,
                                               const lpscale_factors *factors,
                                               lpscale_quantity quantity,
                                               lpscale_direction direction, double *values,
                                               int64_t count);

/* ---- Solutions ------------------------------------------------------------------------------- */

/* What a solver says of its answer. */
typedef enum lpscale_claim {
    LPSCALE_CLAIMS_NOTHING = 0, /* the format has no status */
    LPSCALE_CLAIMS_OPTIMAL = 1,
    LPSCALE_CLAIMS_STOPPED = 2, /* at a limit, or in trouble */
    LPSCALE_CLAIMS_INFEASIBLE = 3,
    LPSCALE_CLAIMS_UNBOUNDED = 4,
    LPSCALE_CLAIMS_INFEASIBLE_OR_UNBOUNDED = 5
} lpscale_claim;

typedef enum lpscale_basis_state {
    LPSCALE_AT_LOWER = 0,
    LPSCALE_BASIC = 1,
    LPSCALE_AT_UPPER = 2,
    LPSCALE_AT_ZERO = 3 /* neither basic nor bounded */
} lpscale_basis_state;

/* Owned by the library, and so free to grow at its end. An array that the file lacks is NULL. */
typedef struct lpscale_solution_arrays {
    const char *format; /* such as "highs"; docs/solutions.md lists them */
    int64_t rows, columns;
    const double *column_values, *reduced_costs;
    const double *row_activities, *row_duals; /* an activity that the file lacks is NaN */
    double objective;                         /* NaN if the file has none */
    const char *status;                       /* in the solver's words; "" if the file has none */
    double tolerance, objective_slack; /* that suit the digits of the file; see lpscale_answer */
    lpscale_claim claim;
    int reserved;
    double precision; /* of the file's numbers; see lpscale_answer */
    /* From HiGHS's raw file and GLPK's: LPSCALE_BASIC or else LPSCALE_AT_LOWER, for each line. */
    const uint8_t *column_basis, *row_basis;
} lpscale_solution_arrays;

/* Reads a solver's solution of the scaled file and maps it to the original units and names. The
 * factors must outlive the solution. A file that does not fit them is an error. Use this one if the
 * solution is to be judged, since a file with only a status, such as "infeasible", has a verdict.
 */
LPSCALE_API lpscale_status lpscale_solution_read_any(lpscale_context *context, const char *path,
                                                     const lpscale_factors *factors,
                                                     lpscale_solution **solution);
/* The same for a caller who needs numbers: a file with only a status is an error. */
LPSCALE_API lpscale_status lpscale_solution_read(lpscale_context *context, const char *path,
                                                 const lpscale_factors *factors,
                                                 lpscale_solution **solution);
LPSCALE_API const lpscale_solution_arrays *lpscale_solution_view(const lpscale_solution *solution);
/* Writes it in the format in which it was read. */
LPSCALE_API lpscale_status lpscale_solution_write(lpscale_context *context,
                                                  const lpscale_solution *solution,
                                                  const char *path);
LPSCALE_API void lpscale_solution_free(lpscale_solution *solution);

/* The largest absolute violation of each kind. */
typedef struct lpscale_violations {
    size_t size;
    lpscale_place row, bound, integrality;
    lpscale_place dual; /* a row dual or reduced cost that pushes against an infinite bound */
    double objective;   /* the value at the point */
    lpscale_place set;  /* a member of a special ordered set that should be 0 */
} lpscale_violations;

static inline lpscale_violations lpscale_empty_violations(void)
{
    lpscale_violations violations;
    LPSCALE_INIT(violations);
    return violations;
}

/* Measures a point in the model's own units. To learn whether it is right, use lpscale_model_judge,
 * which weighs these same violations. `row_duals` may be NULL; reduced costs are cost - A'y, with
 * the gradients of any quadratic terms. */
LPSCALE_API lpscale_status lpscale_model_check(lpscale_context *context, const lpscale_model *model,
                                               const double *column_values, const double *row_duals,
                                               lpscale_violations *violations);

/* The same for a solution file, which needs a point. The model must be the one that its factors
 * were made for. */
LPSCALE_API lpscale_status lpscale_solution_check(lpscale_context *context,
                                                  const lpscale_solution *solution,
                                                  const lpscale_model *model,
                                                  lpscale_violations *violations);

/* ---- Judging an answer ----------------------------------------------------------------------- */

/* In the original units. What the solver did not give is NULL. */
typedef struct lpscale_answer {
    size_t size;
    const double *column_values, *row_duals;
    const double *objective; /* one number */
    double tolerance;        /* relative; 0 for 1e-6, or 1e-5 in a model with integer columns */
    double objective_slack;  /* how far printing may have moved the objective, beyond that */
    lpscale_claim claim;
    int reserved;
    double precision;   /* the relative error of numbers that were printed; 0 if they were not */
    const char *status; /* in the solver's words, for the reason */
    /* Certificates. The first has a number for each column, and needs a point beside it. The second
     * has one for each row, with either sign. */
    const double *primal_ray, *dual_ray;
    const uint8_t *column_basis, *row_basis; /* of lpscale_basis_state; they make a proof quicker */
} lpscale_answer;

static inline lpscale_answer lpscale_empty_answer(void)
{
    lpscale_answer answer;
    LPSCALE_INIT(answer);
    return answer;
}

typedef enum lpscale_outcome {
    LPSCALE_WRONG = 0,    /* the answer does not hold in the model */
    LPSCALE_FEASIBLE = 1, /* it holds, but is not known to be optimal */
    /* These three are proved, or else the solver's word that nothing contradicts. */
    LPSCALE_OPTIMAL = 2,
    LPSCALE_INFEASIBLE = 3,
    LPSCALE_UNBOUNDED = 4,
    LPSCALE_UNKNOWN = 5 /* there is neither a point that holds nor a claim that can stand */
} lpscale_outcome;

/* "wrong", "feasible", "optimal", "infeasible", "unbounded" or "unknown"; else "". */
LPSCALE_API const char *lpscale_outcome_name(lpscale_outcome outcome);

typedef struct lpscale_judgement {
    size_t size;
    lpscale_outcome verdict;
    int is_feasible; /* there is a point, and it holds */
    /* The largest violation of each kind, over the size of its own row or column. */
    lpscale_place row, bound, integrality, dual, set;
    double objective; /* at the point; without one, that of the duals; without either, NaN */
    double gap;       /* between the two, over the size of the objective; NaN without both */
    char reason[768]; /* for the verdict, as a sentence */
    int proved;       /* lpscale has itself checked a certificate for the verdict */
    int reserved;
    /* How far the rounding of the model's own numbers typically moves the optimum, and the
     * significant digits that this leaves, up to 15. NaN and 0 where no optimum was worked out. */
    double uncertainty;
    int digits;
    int reserved_2;
    /* The reason as a fixed word for programs, such as "proved_by_duals". docs/reasons.md lists
     * them, and later releases may add more. It stays valid for good. */
    const char *reason_code;
} lpscale_judgement;

static inline lpscale_judgement lpscale_empty_judgement(void)
{
    lpscale_judgement judgement;
    LPSCALE_INIT(judgement);
    return judgement;
}

/* docs/verdicts.md says what each verdict guarantees. */
LPSCALE_API lpscale_status lpscale_model_judge(lpscale_context *context, const lpscale_model *model,
                                               const lpscale_answer *answer,
                                               lpscale_judgement *judgement);
/* Describes a solution file as an answer, with the digits that its format keeps. The answer points
 * into the solution. The model must be the one that the solution's factors were made for. */
LPSCALE_API lpscale_status lpscale_solution_answer(lpscale_context *context,
                                                   const lpscale_solution *solution,
                                                   const lpscale_model *model,
                                                   lpscale_answer *answer);
/* The two calls above in one. */
LPSCALE_API lpscale_status lpscale_solution_judge(lpscale_context *context,
                                                  const lpscale_solution *solution,
                                                  const lpscale_model *model,
                                                  lpscale_judgement *judgement);

#ifdef __cplusplus
}
#endif

#endif
