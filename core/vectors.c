#include "vectors.h"

#include "backends/common/on_host.h"
#include "backends/common/program.h"
#include "backends/cpu/cpu.h"
#include "matrix.h"
#include "structs.h"

#include <inttypes.h>
#include <stdatomic.h>

/* ---- The description ------------------------------------------------------------------------- */

/* A line's lower and upper bound are both read before either is written. So the two may share an
 * array, if they are the same numbers. */
static bool may_share_an_array(const lpscale_program *program, int first, int second)
{
    bool are_bounds = first != COST && second != COST;
    if (!are_bounds || axis_of_vector(first) != axis_of_vector(second)) return false;
    return vector_of(program, first).given == vector_of(program, second).given;
}

/* A vector's scaled numbers may overwrite its own given ones, but no other vector's. */
static lpscale_status check_result(lpscale_context *context, const lpscale_program *program,
                                   int which)
{
    lpscale_vector own = vector_of(program, which);
    if (!own.scaled) return LPSCALE_OK;
    if (!own.given)
        return LPS_BAD_ARGUMENT(context, "%s has an array for its scaled numbers, but is not given",
                                name_of_vector(which));
    for (int k = 0; k < VECTOR_COUNT; k++) {
        lpscale_vector other = vector_of(program, k);
        bool is_shared = own.scaled == other.given || own.scaled == other.scaled;
        if (k != which && is_shared && !may_share_an_array(program, which, k))
            return LPS_BAD_ARGUMENT(context, "the scaled %s would overwrite %s, in the same array",
                                    name_of_vector(which), name_of_vector(k));
    }
    return LPSCALE_OK;
}

lpscale_status lps_import_program(lpscale_context *context, const lpscale_program *given,
                                  lpscale_program *program)
{
    LPS_TRY(lps_import(context, "lpscale_program", given, program, sizeof *program));
    program->bound_factor = 1;
    program->objective_factor = 1;
    for (int which = 0; which < VECTOR_COUNT; which++)
        LPS_TRY(check_result(context, program, which));
    return LPSCALE_OK;
}

bool lps_has_vectors(const lpscale_program *program)
{
    for (int which = 0; which < VECTOR_COUNT; which++)
        if (vector_of(program, which).given) return true;
    return false;
}

/* ---- The numbers of a line, and the scalars -------------------------------------------------- */

/* The rows or the columns of a program. An array is NULL if there is none. */
typedef struct {
    bool are_columns;
    int64_t count;
    const double *factors;
    const double *lower, *upper, *cost;
    double *scaled_lower, *scaled_upper, *scaled_cost;
} program_lines;

static program_lines lines_of(const lpscale_program *program, lpscale_axis axis)
{
    lpscale_vector lower = vector_of(program, LOWER_OF(axis));
    lpscale_vector upper = vector_of(program, UPPER_OF(axis));
    program_lines lines = {.count = program->rows,
                           .factors = program->r,
                           .lower = lower.given,
                           .upper = upper.given,
                           .scaled_lower = lower.scaled,
                           .scaled_upper = upper.scaled};
    if (axis == LPSCALE_ROWS) return lines;
    lines.are_columns = true;
    lines.count = program->columns;
    lines.factors = program->s;
    lines.cost = program->cost.given;
    lines.scaled_cost = program->cost.scaled;
    return lines;
}

static inline line_numbers numbers_at(const program_lines *lines, int64_t k)
{
    line_numbers numbers = {0};
    if (lines->lower) numbers.lower = lines->lower[k];
    if (lines->upper) numbers.upper = lines->upper[k];
    if (lines->cost) numbers.cost = lines->cost[k];
    return numbers;
}

static inline line_numbers scaled_at(const lpscale_program *program, const program_lines *lines,
                                     int64_t k)
{
    return scaled_numbers(numbers_at(lines, k), lines->are_columns, lines->factors[k],
                          program->bound_factor, program->objective_factor);
}

/* 1 / (1 + |v|), where v is the scaled bounds of the rows, or the scaled costs of the columns. */
static double scalar_of_axis(const lpscale_program *program, lpscale_axis axis, bool is_rounded)
{
    const program_lines lines = lines_of(program, axis);
    double squared_norm = 0;
    for (int64_t k = 0; k < lines.count; k++)
        squared_norm += term_of_norm(numbers_at(&lines, k), lines.are_columns, lines.factors[k]);
    return scalar_of_norm(squared_norm, is_rounded);
}

void lps_find_scalars(lpscale_program *program, lpscale_scalars wanted, const uint8_t *fixed_rows,
                      const uint8_t *fixed_columns)
{
    if (wanted == LPSCALE_SCALARS_ONE) return;
    bool is_rounded = wanted == LPSCALE_SCALARS_ROUNDED;
    program->objective_factor = scalar_of_axis(program, LPSCALE_COLUMNS, is_rounded);

    /* The bound factor changes the unit of every line, which a fixed line must keep. */
    if (lps_has_any_mark(fixed_rows, program->rows)) return;
    if (lps_has_any_mark(fixed_columns, program->columns)) return;
    program->bound_factor = scalar_of_axis(program, LPSCALE_ROWS, is_rounded);
}

/* ---- Checking and writing, on threads -------------------------------------------------------- */

typedef struct {
    const lpscale_program *program;
    int shares;             /* each takes an equal part of the rows, and of the columns */
    atomic_bool *has_fault; /* only for checking */
} vector_job;

static vector_job share_out(const lpscale_program *program, int threads)
{
    int shares = lps_usable_threads(threads, program->rows + program->columns);
    return (vector_job){.program = program, .shares = shares};
}

static int64_t start_of_share(const vector_job *job, const program_lines *lines, int share)
{
    return lines->count * share / job->shares;
}

/* The first vector whose number in line k is invalid, or would become zero or infinite; else -1. */
static inline int find_lost(const lpscale_program *program, const program_lines *lines, int64_t k)
{
    line_numbers given = numbers_at(lines, k);
    line_numbers scaled = scaled_at(program, lines, k);
    lpscale_axis axis = lines->are_columns ? LPSCALE_COLUMNS : LPSCALE_ROWS;
    if (!is_bound_kept(given.lower, scaled.lower)) return LOWER_OF(axis);
    if (!is_bound_kept(given.upper, scaled.upper)) return UPPER_OF(axis);
    if (!is_cost_kept(given.cost, scaled.cost)) return COST;
    return -1;
}

static void check_share(const void *data, int share)
{
    const vector_job *job = data;
    const lpscale_program program = *job->program;
    for (lpscale_axis axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        const program_lines lines = lines_of(&program, axis);
        int64_t end = start_of_share(job, &lines, share + 1);
        for (int64_t k = start_of_share(job, &lines, share); k < end; k++)
            if (find_lost(&program, &lines, k) >= 0) *job->has_fault = true;
    }
}

/* The threads only notice a fault. This finds the first, so that the message is always the same. */
static lpscale_status name_first_fault(lpscale_context *context, const lpscale_program *program,
                                       int index_base)
{
    for (lpscale_axis axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        const program_lines lines = lines_of(program, axis);
        for (int64_t k = 0; k < lines.count; k++) {
            /* A factor that is itself out of range is reported when the run finishes. */
            if (lines.factors[k] == 0 || !is_finite(lines.factors[k])) return LPSCALE_OK;
            int which = find_lost(program, &lines, k);
            if (which < 0) continue;

            line_numbers numbers = numbers_at(&lines, k);
            double given = numbers.cost;
            if (which == LOWER_OF(axis)) given = numbers.lower;
            if (which == UPPER_OF(axis)) given = numbers.upper;
            return LPS_FAIL(context, status_of_number(given), "%s[%" PRId64 "] %s",
                            name_of_vector(which), k + index_base, fault_of_number(given));
        }
    }
    return LPSCALE_OK;
}

lpscale_status lps_check_vectors(lpscale_context *context, const lpscale_program *program,
                                 int index_base, int threads)
{
    atomic_bool has_fault = false;
    vector_job job = share_out(program, threads);
    job.has_fault = &has_fault;
    lps_run_shares(job.shares, check_share, &job);
    if (has_fault) return name_first_fault(context, program, index_base);
    return LPSCALE_OK;
}

static void write_share(const void *data, int share)
{
    const vector_job *job = data;
    const lpscale_program program = *job->program;
    for (lpscale_axis axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        const program_lines lines = lines_of(&program, axis);
        int64_t end = start_of_share(job, &lines, share + 1);
        for (int64_t k = start_of_share(job, &lines, share); k < end; k++) {
            line_numbers scaled = scaled_at(&program, &lines, k);
            if (lines.scaled_lower) lines.scaled_lower[k] = scaled.lower;
            if (lines.scaled_upper) lines.scaled_upper[k] = scaled.upper;
            if (lines.scaled_cost) lines.scaled_cost[k] = scaled.cost;
        }
    }
}

void lps_write_vectors(const lpscale_program *program, int threads)
{
    const vector_job job = share_out(program, threads);
    lps_run_shares(job.shares, write_share, &job);
}
