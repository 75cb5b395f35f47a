/* Writing LP format in the part of it that all solvers read alike. lps_write_lp settles the names
 * and transposes the matrix, and write_model lists the sections. The long ones are formatted in
 * ranges on several threads; see lps_put_lines. */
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
    if (starts_like_number(name) || strchr("(){},", name.start[0])) return true;
    int keyword_length;
    if (lps_keyword_of(name, lps_span_of(""), &keyword_length) != LPS_NO_KEYWORD) return true;
    return lps_is_one_of(name, words) || lps_same(name, lps_span_of("Constant"));
}

static const lps_name_rules rules = {
    .longest = LPS_LP_LONGEST_NAME, .allows_byte = allows_byte, .is_reserved = is_reserved};

/* False when memory is out. */
static bool transpose(lps_lp_writer *writer)
{
    const lpscale_model *model = writer->model;
    int64_t entries = model->offsets[model->columns];
    writer->row_starts = lps_allocate_zeros(model->rows + 2, sizeof *writer->row_starts);
    writer->columns = lps_allocate(entries, sizeof *writer->columns);
    writer->values = lps_allocate(entries, sizeof *writer->values);
    if (!writer->row_starts || !writer->columns || !writer->values) return false;
    lps_fill_rows(model, writer->row_starts, writer->columns, writer->values);
    return true;
}

static void put_label(lps_lp_writer *writer, const char *name)
{
    lps_print(writer->output, " %s:", name);
    writer->width = strlen(name);
}

/* A private copy of the writer, for a function that writes a range of lines on any thread. */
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

    /* A later range cannot know how wide the line is so far, and so starts a new one. */
    if (begin > 0) writer.width = LPS_LP_WRAP_WIDTH + 1;
    for (int64_t j = begin; j < end; j++)
        lps_put_lp_term(&writer, lps_written_cost(writer.job, writer.model->cost[j]),
                        lps_written_column(writer.job, j));
}

static void write_objective(lps_lp_writer *writer)
{
    const lpscale_model *model = writer->model;
    const lps_export_job *job = writer->job;
    const char *constant_column = job->spelling.constant_column;
    bool maximizes = model->maximize && !job->spelling.negated;
    if (model->name[0] && !strpbrk(model->name, "\r\n"))
        lps_print(writer->output, "%s %s\n", LPS_NAME_COMMENT, model->name);
    lps_put(writer->output, maximizes ? "Maximize\n" : "Minimize\n");
    put_label(writer, job->objective);
    lps_put_lines(writer->output, model->columns, NULL, write_costs, writer);
    lps_write_bracket(writer, LPS_OBJECTIVE);
    if (model->constant != 0)
        lps_put_lp_term(writer, lps_written_cost(job, model->constant),
                        lps_span_of(constant_column ? constant_column : ""));
    lps_put(writer->output, "\n");
}

/* Row i with one of its sides, as "name: + 2 x - 1 y >= 4". */
static void write_side(lps_lp_writer *writer, int64_t i, const char *name, const char *comparison,
                       double right_hand_side)
{
    int64_t start = writer->row_starts[i];
    int64_t end = writer->row_starts[i + 1];
    put_label(writer, name);
    lps_write_lp_indicator(writer, i);
    for (int64_t k = start; k < end; k++)
        lps_put_lp_term(writer, writer->values[k],
                        lps_written_column(writer->job, writer->columns[k]));

    /* A row without entries gets the term "+ 0 x", in the first column. */
    if (start == end && writer->model->columns > 0)
        lps_put_lp_term(writer, 0, lps_written_column(writer->job, 0));
    if (lps_role_of(writer->model, i) & LPS_HAS_TERMS) lps_write_bracket(writer, i);
    lps_print(writer->output, " %s %g\n", comparison, right_hand_side);
}

static void write_rows(lps_output *output, const void *shared, int64_t begin, int64_t end)
{
    lps_lp_writer writer = writer_to(output, shared);
    for (int64_t i = begin; i < end; i++) {
        if (lps_is_free_row(writer.model, i)) continue;
        double lower = writer.model->row_lower[i];
        double upper = writer.model->row_upper[i];
        const char *name = lps_written_row(writer.job, i).start;
        if (lower == upper)
            write_side(&writer, i, name, "=", lower);
        else if (isinf(lower))
            write_side(&writer, i, name, "<=", upper);
        else
            write_side(&writer, i, name, ">=", lower);

        /* The upper side of a two-sided row. The comment has lpscale's reader join the two again,
         * which it does not do for rows with quadratic terms or an indicator. */
        const char *twin = lps_alias(writer.job->spelling.twins, i);
        if (!twin) continue;
        if (!lps_role_of(writer.model, i)) lps_put(output, LPS_TWIN_COMMENT "\n");
        write_side(&writer, i, twin, "<=", upper);
    }
}

/* Writes nothing for the default, 0 <= x. */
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

/* Lists the columns of a kind: with `of_switches` only the indicators' columns, and without it only
 * the others. An empty list gets no header. */
static void write_list(const lps_lp_writer *writer, const char *header, int kind, bool of_switches)
{
    const lpscale_model *model = writer->model;
    for (int64_t j = 0; j < model->columns; j++) {
        if (!(model->kinds[j] & kind)) continue;
        bool is_switch = lps_role_of(model, model->rows + j) != 0;
        if (is_switch != of_switches) continue;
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

    /* SCIP takes an indicator's column only if it is listed as binary. */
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

    /* No spelling of a two-sided row is read by all solvers, so each is written as two. */
    if (!lps_name_twins(job, &rules, true)) return LPS_NO_MEMORY(job->context);

    lps_lp_writer writer = {.output = output, .job = job, .model = job->model};
    lpscale_status status;
    if (transpose(&writer))
        status = write_model(&writer);
    else
        status = LPS_NO_MEMORY(job->context);
    free(writer.row_starts);
    free(writer.columns);
    free(writer.values);
    return status;
}
