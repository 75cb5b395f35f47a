/* Writing LP format in the part of it that all solvers read alike. */
#include "lexer.h"
#include "model/formats/dialects.h"
#include "model/formats/spelling.h"

#include <stdlib.h>

enum { LONGEST_NAME = 100, LINE_WIDTH = 80 };

/* CPLEX refuses a bar, and SoPlex ends a name at a point. */
static bool allows_byte(unsigned char byte)
{
    int letter = lps_lower((char)byte);
    return lps_is_digit((char)byte) || (letter >= 'a' && letter <= 'z') ||
           (byte && strchr("_(),!\"#$%&?@`'{}~", byte));
}

/* CPLEX takes the start of `e1` for an exponent, and HiGHS that of `info` or `nancy` for a number.
 */
static bool starts_like_number(lps_span name)
{
    if (lps_lower(name.start[0]) == 'e')
        return name.length == 1 || lps_is_digit(name.start[1]) || lps_lower(name.start[1]) == 'e';
    return lps_is_digit(name.start[0]) || lps_starts_with(name, "inf") ||
           lps_starts_with(name, "nan");
}

/* Xpress refuses a name that starts with a bracket or a comma. */
static bool is_reserved(lps_span name)
{
    static const char *const words[] = {"free",  "subject", "such", "lazy", "user",
                                        "range", "ranges",  "s1",   "s2",   NULL};
    int count;
    return starts_like_number(name) || strchr("(){},", name.start[0]) ||
           lps_keyword_of(name, lps_span_of(""), &count) || lps_is_one_of(name, words);
}

static const lps_name_rules rules = {
    .longest = LONGEST_NAME, .allows_byte = allows_byte, .is_reserved = is_reserved};

typedef struct {
    lps_output *output;
    lps_export_job *job;
    const lpscale_model *model;
    int64_t *row_starts; /* the matrix by rows */
    int32_t *columns;
    double *values;
    size_t width; /* of the line so far, roughly */
} lp_writer;

static bool transpose(lp_writer *writer)
{
    const lpscale_model *model = writer->model;
    int64_t entries = model->offsets[model->columns];
    int64_t *starts = writer->row_starts = lps_allocate_zeros(model->rows + 2, sizeof *starts);
    writer->columns = lps_allocate(entries, sizeof *writer->columns);
    writer->values = lps_allocate(entries, sizeof *writer->values);
    if (!starts || !writer->columns || !writer->values) return false;
    int64_t *ends = starts + 1;
    for (int64_t k = 0; k < entries; k++) ends[model->indices[k] + 1]++;
    for (int64_t i = 0; i < model->rows; i++) ends[i + 1] += ends[i];
    for (int32_t j = 0; j < model->columns; j++)
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            int64_t to = ends[model->indices[k]]++;
            writer->columns[to] = j;
            writer->values[to] = model->values[k];
        }
    return true;
}

static void put_term(lp_writer *writer, double value, lps_span name)
{
    char *start = lps_room(writer->output, LONGEST_NAME + 2 * LPS_NUMBER_SIZE), *to = start;
    if (writer->width > LINE_WIDTH) {
        *to++ = '\n';
        writer->width = 0;
    }
    memcpy(to, (char[]){' ', value < 0 ? '-' : '+', ' '}, 3);
    to = lps_recall_number(writer->output, to + 3, fabs(value));
    if (name.length) *to++ = ' ';
    memcpy(to, name.start, name.length);
    writer->output->next = to + name.length;
    writer->width += (size_t)(writer->output->next - start);
}

static void put_label(lp_writer *writer, const char *name)
{
    lps_print(writer->output, " %s:", name);
    writer->width = strlen(name);
}

/* For the functions that take a range of lines, and may run on any thread. */
static lp_writer writer_to(lps_output *output, const void *shared)
{
    lp_writer writer = *(const lp_writer *)shared;
    writer.output = output;
    return writer;
}

/* Every column is listed, since readers number them as they first appear. */
static void write_costs(lps_output *output, const void *shared, int64_t begin, int64_t end)
{
    lp_writer writer = writer_to(output, shared);
    if (begin) writer.width = LINE_WIDTH + 1;
    for (int64_t j = begin; j < end; j++)
        put_term(&writer, lps_written_cost(writer.job, writer.model->cost[j]),
                 lps_written_column(writer.job, j));
}

static void write_objective(lp_writer *writer)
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
    if (model->constant != 0)
        put_term(writer, lps_written_cost(job, model->constant),
                 lps_span_of(constant ? constant : ""));
    lps_put(writer->output, "\n");
}

static void write_side(lp_writer *writer, int64_t i, const char *name, const char *comparison,
                       double side)
{
    int64_t start = writer->row_starts[i];
    put_label(writer, name);
    for (int64_t k = start; k < writer->row_starts[i + 1]; k++)
        put_term(writer, writer->values[k], lps_written_column(writer->job, writer->columns[k]));
    if (start == writer->row_starts[i + 1] && writer->model->columns)
        put_term(writer, 0, lps_written_column(writer->job, 0));
    lps_print(writer->output, " %s %g\n", comparison, side);
}

/* No spelling of a two-sided row is read by all, so it becomes two rows. */
static bool name_twins(lps_export_job *job)
{
    const lpscale_model *model = job->model;
    for (int64_t i = 0; i < model->rows; i++) {
        double lower = model->row_lower[i], upper = model->row_upper[i];
        if (lower == upper || isinf(lower) || isinf(upper)) continue;
        if (!lps_set_alias(&job->spelling.twins, model->rows, i,
                           lps_invent_name(job, &rules, lps_written_row(job, i), "_upper")))
            return false;
    }
    return true;
}

static void write_rows(lps_output *output, const void *shared, int64_t begin, int64_t end)
{
    lp_writer writer = writer_to(output, shared);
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
        lps_put(output, LPS_TWIN_COMMENT "\n");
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
    const lp_writer *writer = shared;
    for (int64_t j = begin; j < end; j++)
        write_bound(output, lps_written_column(writer->job, j).start,
                    writer->model->column_lower[j], writer->model->column_upper[j]);
}

static void write_list(const lp_writer *writer, const char *header, int kind)
{
    for (int64_t j = 0; j < writer->model->columns; j++)
        if (writer->model->kinds[j] & kind) {
            lps_print(writer->output, "%s %s\n", header, lps_written_column(writer->job, j).start);
            header = "";
        }
}

static lpscale_status write_model(lp_writer *writer)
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
    write_list(writer, "General\n", LPSCALE_INTEGER);
    write_list(writer, "Semi-continuous\n", LPSCALE_SEMICONTINUOUS);
    lps_put(output, "End\n");
    return LPSCALE_OK;
}

lpscale_status lps_write_lp(lps_output *output, lps_export_job *job)
{
    LPS_TRY(lps_spell_model(job, &rules));
    lps_warn_of_dialects(job, LPSCALE_FORMAT_LP);
    lp_writer writer = {.output = output, .job = job, .model = job->model};
    lpscale_status status =
        name_twins(job) && transpose(&writer) ? write_model(&writer) : LPS_NO_MEMORY(job->context);
    free(writer.row_starts);
    free(writer.columns);
    free(writer.values);
    return status;
}
