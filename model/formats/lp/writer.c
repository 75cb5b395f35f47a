/* Writing LP format in the part of it that all solvers read alike. */
#include "indicators.h"
#include "lexer.h"
#include "model/by_rows.h"
#include "model/formats/dialects.h"
#include "quadratic.h"
#include "sets.h"

#include <stdlib.h>

/* CPLEX refuses a bar, and SoPlex ends a name at a point. */
static bool allows_byte(unsigned char byte)
{
    int letter = lps_lower((char)byte);
    return lps_is_digit((char)byte) || (letter >= 'a' && letter <= 'z') ||
           (byte && strchr("_(),!\"#$%&?@`'{}~", byte));
}

/* CPLEX takes the start of `e1` for an exponent, and HiGHS that of `info` or `nancy` for
 * a number. */
static bool starts_like_number(lps_span name)
{
    if (lps_lower(name.start[0]) == 'e')
        return name.length == 1 || lps_is_digit(name.start[1]) || lps_lower(name.start[1]) == 'e';
    return lps_is_digit(name.start[0]) || lps_starts_with(name, "inf") ||
           lps_starts_with(name, "nan");
}

/* Xpress refuses a name that starts with a bracket or a comma, and Gurobi drops `Constant`. */
static bool is_reserved(lps_span name)
{
    static const char *const words[] = {"free",  "subject", "such", "lazy", "user",
                                        "range", "ranges",  "s1",   "s2",   NULL};
    int count;
    return starts_like_number(name) || strchr("(){},", name.start[0]) ||
           lps_keyword_of(name, lps_span_of(""), &count) || lps_is_one_of(name, words) ||
           lps_same(name, lps_span_of("Constant"));
}

static const lps_name_rules rules = {
    .longest = LPS_LP_NAME, .allows_byte = allows_byte, .is_reserved = is_reserved};

static bool transpose(lps_lp_writer *writer)
{
    const lpscale_model *model = writer->model;
    int64_t entries = model->offsets[model->columns];
    int64_t *starts = writer->row_starts = lps_allocate_zeros(model->rows + 2, sizeof *starts);
    writer->columns = lps_allocate(entries, sizeof *writer->columns);
    writer->values = lps_allocate(entries, sizeof *writer->values);
    if (!starts || !writer->columns || !writer->values) return false;
    lps_fill_rows(model, starts, writer->columns, writer->values);
    return true;
}

static void put_label(lps_lp_writer *writer, const char *name)
{
    lps_print(writer->output, " %s:", name);
    writer->width = strlen(name);
}

/* For the functions that take a range of lines, and may run on any thread. */
static lps_lp_writer writer_to(lps_output *output, const void *shared)
{
    lps_lp_writer writer = *(const lps_lp_writer *)shared;
    writer.output = output;
    return writer;
}

/* Every column is listed, since readers number them as they first appear. */
static void write_costs(lps_output *output, const void *shared, int64_t begin, int64_t end)
{
    lps_lp_writer writer = writer_to(output, shared);
    if (begin) writer.width = LPS_LP_LINE + 1;
    for (int64_t j = begin; j < end; j++)
        lps_put_lp_term(&writer, lps_written_cost(writer.job, writer.model->cost[j]),
                        lps_written_column(writer.job, j));
}

static void write_objective(lps_lp_writer *writer)
{
    const lpscale_model *model = writer->model;
    const lps_export_job *job = writer->job;
    const char *constant = job->spelling.constant_column;
    if (model->name[0] && !strpbrk(model->name, "\r\n"))
        lps_print(writer->output, "%s %s\n", LPS_NAME_COMMENT, model->name);
    lps_put(writer->output,
            model->maximize && !job->spelling.negated ? "Maximize\n" : "Minimize\n");
    put_label(writer, job->objective);
    lps_put_lines(writer->output, model->columns, NULL, write_costs, writer);
    lps_write_bracket(writer, LPS_OBJECTIVE);
    if (model->constant != 0)
        lps_put_lp_term(writer, lps_written_cost(job, model->constant),
                        lps_span_of(constant ? constant : ""));
    lps_put(writer->output, "\n");
}

static void write_side(lps_lp_writer *writer, int64_t i, const char *name, const char *comparison,
                       double right_hand_side)
{
    int64_t start = writer->row_starts[i];
    put_label(writer, name);
    lps_write_lp_indicator(writer, i);
    for (int64_t k = start; k < writer->row_starts[i + 1]; k++)
        lps_put_lp_term(writer, writer->values[k],
                        lps_written_column(writer->job, writer->columns[k]));
    if (start == writer->row_starts[i + 1] && writer->model->columns)
        lps_put_lp_term(writer, 0, lps_written_column(writer->job, 0));
    if (lps_role_of(writer->model, i) & LPS_HAS_TERMS) lps_write_bracket(writer, i);
    lps_print(writer->output, " %s %g\n", comparison, right_hand_side);
}

static void write_rows(lps_output *output, const void *shared, int64_t begin, int64_t end)
{
    lps_lp_writer writer = writer_to(output, shared);
    for (int64_t i = begin; i < end; i++) {
        double lower = writer.model->row_lower[i], upper = writer.model->row_upper[i];
        const char *twin = lps_alias(writer.job->spelling.twins, i);
        if (lps_is_free_row(writer.model, i)) continue;
        write_side(&writer, i, lps_written_row(writer.job, i).start,
                   lower == upper ? "="
                   : isinf(lower) ? "<="
                                  : ">=",
                   isinf(lower) ? upper : lower);
        if (!twin) continue;
        if (!lps_role_of(writer.model, i)) lps_put(output, LPS_TWIN_COMMENT "\n");
        write_side(&writer, i, twin, "<=", upper);
    }
}

static void write_bound(lps_output *output, const char *name, double lower, double upper)
{
    if (lower == upper)
        lps_print(output, " %s = %g\n", name, lower);
    else if (isinf(lower) && isinf(upper))
        lps_print(output, " %s free\n", name);
    else if (!isinf(upper))
        lps_print(output, " %g <= %s <= %g\n", lower, name, upper);
    else if (lower != 0)
        lps_print(output, " %s >= %g\n", name, lower);
}

static void write_bounds(lps_output *output, const void *shared, int64_t begin, int64_t end)
{
    const lps_lp_writer *writer = shared;
    for (int64_t j = begin; j < end; j++)
        write_bound(output, lps_written_column(writer->job, j).start,
                    writer->model->column_lower[j], writer->model->column_upper[j]);
}

/* SCIP takes only a binary column for an indicator's. */
static void write_list(const lps_lp_writer *writer, const char *header, int kind, bool of_switches)
{
    const lpscale_model *model = writer->model;
    for (int64_t j = 0; j < model->columns; j++)
        if (model->kinds[j] & kind && (lps_role_of(model, model->rows + j) != 0) == of_switches) {
            lps_print(writer->output, "%s %s\n", header, lps_written_column(writer->job, j).start);
            header = "";
        }
}

static lpscale_status write_model(lps_lp_writer *writer)
{
    const lpscale_model *model = writer->model;
    lps_output *output = writer->output;
    write_objective(writer);
    lps_put(output, "Subject To\n");
    lps_put_lines(output, model->rows, writer->row_starts, write_rows, writer);
    lps_put(output, "Bounds\n");
    lps_put_lines(output, model->columns, NULL, write_bounds, writer);
    if (writer->job->spelling.constant_column)
        write_bound(output, writer->job->spelling.constant_column, 1, 1);
    write_list(writer, "General\n", LPSCALE_INTEGER, false);
    write_list(writer, "Binary\n", LPSCALE_INTEGER, true);
    write_list(writer, "Semi-continuous\n", LPSCALE_SEMICONTINUOUS, false);
    LPS_TRY(lps_write_lp_sets(writer, &rules));
    lps_put(output, "End\n");
    return LPSCALE_OK;
}

lpscale_status lps_write_lp(lps_output *output, lps_export_job *job)
{
    LPS_TRY(lps_spell_model(job, &rules));
    lps_warn_of_dialects(job, LPSCALE_FORMAT_LP);
    lps_lp_writer writer = {.output = output, .job = job, .model = job->model};
    /* No spelling of a two-sided row is read by all. */
    lpscale_status status = lps_name_twins(job, &rules, true) && transpose(&writer)
                                ? write_model(&writer)
                                : LPS_NO_MEMORY(job->context);
    free(writer.row_starts);
    free(writer.columns);
    free(writer.values);
    return status;
}
