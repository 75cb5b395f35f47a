#include "files.h"

#include "core/context.h"
#include "platform/platform.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_SIZE = 256 };

/* ---- A basis to start from ------------------------------------------------------------------- */

/* HiGHS numbers the states as lpscale_basis_state does. */
void lps_write_highs_basis(FILE *to, const lpscale_request *request)
{
    const lpscale_matrix *a = request->lp->matrix;
    fprintf(to, "HiGHS_basis_file v2\nValid\n# Columns %" PRId64 "\n", a->columns);
    for (int64_t j = 0; j < a->columns; j++)
        fprintf(to, "C%" PRId64 " %d\n", j + 1, request->column_basis[j]);
    fprintf(to, "# Rows %" PRId64 "\n", a->rows);
    for (int64_t i = 0; i < a->rows; i++)
        fprintf(to, "R%" PRId64 " %d\n", i + 1, request->row_basis[i]);
}

/* GLPK reads a basis from a basic solution, whose values and duals do not matter. */
void lps_write_glpk_basis(FILE *to, const lpscale_request *request)
{
    const lpscale_matrix *a = request->lp->matrix;
    static const char letters[] = {[LPSCALE_AT_LOWER] = 'l',
                                   [LPSCALE_BASIC] = 'b',
                                   [LPSCALE_AT_UPPER] = 'u',
                                   [LPSCALE_AT_ZERO] = 'f'};
    fprintf(to, "s bas %" PRId64 " %" PRId64 " u u 0\n", a->rows, a->columns);
    for (int64_t i = 0; i < a->rows; i++)
        fprintf(to, "i %" PRId64 " %c 0 0\n", i + 1, letters[request->row_basis[i]]);
    for (int64_t j = 0; j < a->columns; j++)
        fprintf(to, "j %" PRId64 " %c 0 0\n", j + 1, letters[request->column_basis[j]]);
    fputs("e o f\n", to);
}

/* The first from row i on, or the number of rows if there is none. */
static int64_t next_nonbasic_row(const lpscale_request *request, int64_t i)
{
    int64_t rows = request->lp->matrix->rows;
    while (i < rows && request->row_basis[i] == LPSCALE_BASIC) i++;
    return i;
}

/* An MPS basis lists what differs from all rows basic and all columns at their lower bounds. UL
 * puts a column at its upper bound, and XL makes a column basic in exchange for a row. */
void lps_write_mps_basis(FILE *to, const lpscale_request *request)
{
    const lpscale_matrix *a = request->lp->matrix;
    fputs("NAME          MODEL\n", to);
    int64_t i = next_nonbasic_row(request, 0);
    for (int64_t j = 0; j < a->columns; j++) {
        uint8_t state = request->column_basis[j];
        if (state == LPSCALE_AT_UPPER) {
            fprintf(to, " UL C%-7" PRId64 "  _dummy_\n", j + 1);
        } else if (state == LPSCALE_BASIC && i < a->rows) {
            fprintf(to, " XL C%-7" PRId64 "  R%" PRId64 "\n", j + 1, i + 1);
            i = next_nonbasic_row(request, i + 1);
        }
    }
    fputs("ENDATA\n", to);
}

/* ---- A point to start from ------------------------------------------------------------------- */

static void write_name_and_value(FILE *to, int64_t j, double value)
{
    enum { ALL_DIGITS = 17 };
    char text[LPS_NUMBER_SIZE];
    lps_write_decimal(text, sizeof text, ALL_DIGITS, value);
    fprintf(to, "C%" PRId64 " %s", j + 1, text);
}

/* For whole bounds, a value halfway between two whole numbers, as near to 0 as the bounds allow. */
static double fraction_within_bounds(const lpscale_lp *lp, int64_t j)
{
    double lower = lp->column_lower[j];
    double upper = lp->column_upper[j];
    if (upper - lower < 1) return lower;
    return fmin(fmax(0, lower), upper - 1) + 0.5;
}

/* HiGHS takes a missing value for 0. But it leaves an integer column open whose value is not whole,
 * and then works out the continuous ones anew. */
void lps_write_highs_start(FILE *to, const lpscale_request *request, const char *constant_column)
{
    (void)constant_column;
    int64_t columns = request->lp->matrix->columns;
    fputs("Model status\nUnknown\n\n# Primal solution values\nFeasible\nObjective 0\n", to);

    /* A negative count announces the sparse form, whose lines are "NAME VALUE INDEX". */
    fprintf(to, "# Columns %" PRId64 "\n", -columns);
    for (int64_t j = 0; j < columns; j++) {
        double value = request->start_values[j];
        if (!isfinite(value)) value = fraction_within_bounds(request->lp, j);
        write_name_and_value(to, j, value);
        fprintf(to, " %" PRId64 "\n", j);
    }
}

/* "NAME VALUE", for each column that has a value. */
void lps_write_scip_start(FILE *to, const lpscale_request *request, const char *constant_column)
{
    (void)constant_column;
    for (int64_t j = 0; j < request->lp->matrix->columns; j++) {
        if (!isfinite(request->start_values[j])) continue;
        write_name_and_value(to, j, request->start_values[j]);
        fputc('\n', to);
    }
}

/* "INDEX NAME VALUE", likewise. The column of the constant is fixed at 1. */
void lps_write_coin_start(FILE *to, const lpscale_request *request, const char *constant_column)
{
    int64_t columns = request->lp->matrix->columns;
    for (int64_t j = 0; j < columns; j++) {
        if (!isfinite(request->start_values[j])) continue;
        fprintf(to, "%" PRId64 " ", j);
        write_name_and_value(to, j, request->start_values[j]);
        fputc('\n', to);
    }
    if (constant_column) fprintf(to, "%" PRId64 " %s 1\n", columns, constant_column);
}

/* ---- Results --------------------------------------------------------------------------------- */

/* The index from 0 of the line's first name with this letter, such as 4 for C5; -1 for none. */
static int64_t index_of_name(const char *line, char letter)
{
    const char *name = strchr(line, letter);
    if (!name) return -1;
    return strtoll(name + 1, NULL, 10) - 1;
}

static bool starts_with(const char *line, const char *start)
{
    return strncmp(line, start, strlen(start)) == 0;
}

/* Only the exchanges XL and XU are read, since the values tell at which bound a variable is. */
static void read_mps_basis(FILE *from, const lpscale_matrix *a, lpscale_reply *reply)
{
    memset(reply->row_basis, LPSCALE_BASIC, (size_t)a->rows);
    char line[LINE_SIZE];
    while (fgets(line, sizeof line, from)) {
        reply->has_basis = starts_with(line, "ENDATA"); /* the last line shows a complete file */
        if (!starts_with(line, " X")) continue;
        int64_t j = index_of_name(line, 'C');
        int64_t i = index_of_name(line, 'R');
        if (i < 0 || i >= a->rows || j < 0 || j >= a->columns) continue;
        reply->column_basis[j] = LPSCALE_BASIC;
        reply->row_basis[i] = LPSCALE_AT_LOWER;
    }
}

/* The file has the numbers of rows and of columns, and then as doubles: the objective, the rows'
 * activities, their duals, the columns' values, and their reduced costs. */
static void read_saved_solution(FILE *from, const lpscale_lp *lp, lpscale_reply *reply)
{
    struct {
        int32_t rows, columns;
    } saved;
    if (fread(&saved, sizeof saved, 1, from) != 1) return;
    if (saved.columns < lp->matrix->columns) return; /* it may have one more, for the constant */
    long objective_and_activities = (long)sizeof(double) * (1 + (long)saved.rows);
    if (fseek(from, objective_and_activities, SEEK_CUR) != 0) return;

    /* From here on the printed numbers are overwritten, so a file that ends early leaves none. */
    reply->has_values = false;
    for (int64_t i = 0; i < lp->matrix->rows; i++) {
        bool is_free = !isfinite(lp->row_lower[i]) && !isfinite(lp->row_upper[i]);
        if (is_free) continue; /* such a row was not in the model's file */
        if (fread(&reply->row_duals[i], sizeof(double), 1, from) != 1) return;
    }
    size_t columns = (size_t)lp->matrix->columns;
    reply->has_values = fread(reply->column_values, sizeof(double), columns, from) == columns;
}

void lps_read_coin_results(const char *saved, const char *basis, const lpscale_lp *lp,
                           lpscale_reply *reply)
{
    FILE *from = fopen(saved, "rbe");
    if (from) {
        read_saved_solution(from, lp, reply);
        fclose(from);
    }
    from = fopen(basis, "re");
    if (from) {
        read_mps_basis(from, lp->matrix, reply);
        fclose(from);
    }
}

/* Such a line is "  dual LP : SECONDS CALLS ITERATIONS ...". -1 for any other. */
static int64_t iterations_in_line(const char *line)
{
    static const char *const methods[] = {"  primal LP ", "  dual LP ", "  barrier LP "};
    for (size_t k = 0; k < LPS_COUNT(methods); k++) {
        if (!starts_with(line, methods[k])) continue;
        char word[32];
        if (sscanf(line, "%*[^:]: %*s %*s %31s", word) == 1) return strtoll(word, NULL, 10);
    }
    return -1;
}

void lps_read_scip_statistics(const char *statistics, const char *basis, const lpscale_lp *lp,
                              lpscale_reply *reply)
{
    (void)basis;
    (void)lp;
    FILE *from = fopen(statistics, "re");
    if (!from) return;
    reply->iterations = 0;
    char line[LINE_SIZE];
    while (fgets(line, sizeof line, from)) {
        int64_t iterations = iterations_in_line(line);
        if (iterations > 0) reply->iterations += iterations;
    }
    fclose(from);
}
