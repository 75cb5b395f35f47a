#include "files.h"

#include "platform/platform.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Its states have the numbers of ours. */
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

/* A solution whose numbers do not matter. */
void lps_write_glpk_basis(FILE *to, const lpscale_request *request)
{
    const lpscale_matrix *a = request->lp->matrix;
    const char letters[] = "lbuf";
    fprintf(to, "s bas %" PRId64 " %" PRId64 " u u 0\n", a->rows, a->columns);
    for (int64_t i = 0; i < a->rows; i++)
        fprintf(to, "i %" PRId64 " %c 0 0\n", i + 1, letters[request->row_basis[i]]);
    for (int64_t j = 0; j < a->columns; j++)
        fprintf(to, "j %" PRId64 " %c 0 0\n", j + 1, letters[request->column_basis[j]]);
    fputs("e o f\n", to);
}

/* Each basic column is paired with a row that is not basic. */
void lps_write_mps_basis(FILE *to, const lpscale_request *request)
{
    const lpscale_matrix *a = request->lp->matrix;
    fputs("NAME          MODEL\n", to);
    for (int64_t j = 0, i = 0; j < a->columns; j++) {
        if (request->column_basis[j] == LPSCALE_AT_UPPER)
            fprintf(to, " UL C%-7" PRId64 "  _dummy_\n", j + 1);
        if (request->column_basis[j] != LPSCALE_BASIC) continue;
        while (i < a->rows && request->row_basis[i] == LPSCALE_BASIC) i++;
        if (i < a->rows) fprintf(to, " XL C%-7" PRId64 "  R%" PRId64 "\n", j + 1, ++i);
    }
    fputs("ENDATA\n", to);
}

static void write_value(FILE *to, int64_t j, double value)
{
    char text[32];
    lps_write_decimal(text, sizeof text, 17, value);
    fprintf(to, "C%" PRId64 " %s", j + 1, text);
}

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
    fprintf(to, "# Columns %" PRId64 "\n", -columns);
    for (int64_t j = 0; j < columns; j++) {
        double value = request->start_values[j];
        write_value(to, j, isfinite(value) ? value : fraction_within_bounds(request->lp, j));
        fprintf(to, " %" PRId64 "\n", j);
    }
}

void lps_write_scip_start(FILE *to, const lpscale_request *request, const char *constant_column)
{
    (void)constant_column;
    for (int64_t j = 0; j < request->lp->matrix->columns; j++) {
        if (!isfinite(request->start_values[j])) continue;
        write_value(to, j, request->start_values[j]);
        fputc('\n', to);
    }
}

void lps_write_coin_start(FILE *to, const lpscale_request *request, const char *constant_column)
{
    int64_t columns = request->lp->matrix->columns;
    for (int64_t j = 0; j < columns; j++) {
        if (!isfinite(request->start_values[j])) continue;
        fprintf(to, "%" PRId64 " ", j);
        write_value(to, j, request->start_values[j]);
        fputc('\n', to);
    }
    if (constant_column) fprintf(to, "%" PRId64 " %s 1\n", columns, constant_column);
}

static int64_t number_after(const char *line, char letter)
{
    const char *name = strchr(line, letter);
    return name ? strtoll(name + 1, NULL, 10) - 1 : -1;
}

static void read_mps_basis(FILE *from, const lpscale_matrix *a, lpscale_reply *reply)
{
    memset(reply->row_basis, LPSCALE_BASIC, (size_t)a->rows);
    for (char line[256]; fgets(line, sizeof line, from);) {
        int64_t j = number_after(line, 'C'), i = number_after(line, 'R');
        if (strncmp(line, " X", 2) == 0 && i >= 0 && i < a->rows && j >= 0 && j < a->columns) {
            reply->column_basis[j] = LPSCALE_BASIC;
            reply->row_basis[i] = LPSCALE_AT_LOWER;
        }
        reply->has_basis = strncmp(line, "ENDATA", strlen("ENDATA")) == 0;
    }
}

/* Two counts, the objective, the rows' values and duals, and the columns' likewise. A row that is
 * free on both sides was not in the model's file. */
static void read_saved_solution(FILE *from, const lpscale_lp *lp, lpscale_reply *reply)
{
    int32_t count[2];
    if (fread(count, sizeof *count, 2, from) != 2 || count[1] < lp->matrix->columns ||
        fseek(from, (long)sizeof(double) * (1 + (long)count[0]), SEEK_CUR) != 0)
        return;
    bool is_read = true;
    for (int64_t i = 0; i < lp->matrix->rows; i++)
        if (isfinite(lp->row_lower[i]) || isfinite(lp->row_upper[i]))
            is_read &= fread(&reply->row_duals[i], sizeof(double), 1, from) == 1;
    size_t columns = (size_t)lp->matrix->columns; /* the constant's may follow */
    reply->has_values =
        is_read && fread(reply->column_values, sizeof(double), columns, from) == columns;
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
    for (size_t k = 0; k < sizeof methods / sizeof *methods; k++) {
        char word[32];
        if (strncmp(line, methods[k], strlen(methods[k])) != 0) continue;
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
    for (char line[256]; fgets(line, sizeof line, from);) {
        int64_t iterations = iterations_in_line(line);
        if (iterations > 0) reply->iterations += iterations;
    }
    fclose(from);
}
