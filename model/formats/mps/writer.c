/* Writing MPS in the one form that solvers read alike: free layout, padded to the fixed columns. */
#include "indicators.h"
#include "model/formats/dialects.h"
#include "model/solver_limits.h"
#include "quadratic.h"
#include "sets.h"

static bool allows_byte(unsigned char byte)
{
    return byte > ' ' && byte != 0x7f;
}

/* Each of these trips up HiGHS, GLPK or CLP. */
static bool is_reserved(lps_span name)
{
    static const char *const words[] = {"+",        "-",        "'MARKER'", "NAME", "OBJSENSE",
                                        "QSECTION", "QCMATRIX", "CSECTION", NULL};
    return name.start[0] == '$' ||
           (name.length <= strlen("OBJSENSE") && !lps_is_digit(name.start[name.length - 1]) &&
            lps_is_one_of(name, words));
}

/* SCIP takes such a member of a set for the start of another. */
static bool is_reserved_beside_sets(lps_span name)
{
    return is_reserved(name) || lps_is_word(name, "S1") || lps_is_word(name, "S2");
}

typedef struct {
    const char *type;
    double right_side, range;
} row_form;

/* A reader computes the far side from the range. Tries the neighbours of the difference too. */
static bool find_exact_range(double from, double to, double *range)
{
    double width = fabs(to - from), sign = to > from ? 1 : -1;
    const double candidates[] = {width, nextafter(width, 0), nextafter(width, INFINITY)};
    for (size_t k = 0; k < LPS_COUNT(candidates); k++) {
        *range = candidates[k];
        if (from + sign * *range == to) return true;
    }
    return false;
}

static row_form form_of(double lower, double upper)
{
    if (lower == upper) return (row_form){"E ", lower, 0};
    if (isinf(upper)) return (row_form){"G ", lower, 0};
    if (isinf(lower)) return (row_form){"L ", upper, 0};
    double range;
    if (find_exact_range(lower, upper, &range)) return (row_form){"G ", lower, range};
    if (find_exact_range(upper, lower, &range)) return (row_form){"L ", upper, range};
    return fabs(lower) < fabs(upper) ? (row_form){"G ", lower, upper - lower}
                                     : (row_form){"L ", upper, upper - lower};
}

static row_form row_form_at(const lps_mps_writer *writer, int64_t i)
{
    if (lps_is_free_row(writer->model, i)) return (row_form){0};
    bool has_twin = lps_alias(writer->job->spelling.twins, i) != NULL;
    return form_of(writer->model->row_lower[i], has_twin ? INFINITY : writer->model->row_upper[i]);
}

/* The same record for the second row of a pair, if there is one. */
static inline void put_for_twin(lps_mps_writer *writer, int64_t i, lps_span first, double value)
{
    const char *twin = lps_alias(writer->job->spelling.twins, i);
    if (twin) lps_put_record(writer, "  ", first, lps_span_of(twin), value);
}

/* Gurobi misreads a file in which a quadratic row comes before one with an indicator. */
static void declare_rows(lps_mps_writer writer, int64_t begin, int64_t end, bool of_late_rows)
{
    for (int64_t i = begin; i < end; i++) {
        const char *type = row_form_at(&writer, i).type,
                   *twin = lps_alias(writer.job->spelling.twins, i);
        bool is_late =
            writer.model->parts.indicator_count && lps_role_of(writer.model, i) & LPS_HAS_TERMS;
        if (!type || is_late != of_late_rows) continue;
        lps_put_record(&writer, type, lps_written_row(writer.job, i), lps_span_of(""), NAN);
        if (twin) lps_put_record(&writer, "L ", lps_span_of(twin), lps_span_of(""), NAN);
    }
}

/* Each of the write_ functions below takes a range of lines, and may run on any thread. */

static void write_rows(lps_output *output, const void *shared, int64_t begin, int64_t end)
{
    declare_rows(lps_mps_writer_to(output, shared), begin, end, false);
}

static void write_marker(lps_mps_writer *writer, bool opens)
{
    lps_print(writer->output, "    %s    'MARKER'                 '%s'\n", writer->marker.start,
              opens ? "INTORG" : "INTEND");
}

static void write_column(lps_mps_writer *writer, int64_t j)
{
    const lpscale_model *model = writer->model;
    const lps_export_job *job = writer->job;
    lps_span name = lps_written_column(job, j);
    int64_t k = model->offsets[j], end = model->offsets[j + 1];
    while (k < end && lps_is_left_out(&job->spelling, model->indices[k])) k++;
    if (model->cost[j] != 0 || k == end)
        lps_put_record(writer, "  ", name, writer->objective,
                       lps_written_cost(job, model->cost[j]));
    for (; k < end; k++) {
        lps_span row = lps_written_row(job, model->indices[k]);
        if (row.length) lps_put_record(writer, "  ", name, row, model->values[k]);
        put_for_twin(writer, model->indices[k], name, model->values[k]);
    }
}

/* Xpress refuses the bound SI on a column that is marked too. */
static bool is_marked(const lpscale_model *model, int64_t j)
{
    return j >= 0 && j < model->columns && model->kinds[j] == LPSCALE_INTEGER;
}

static void write_columns(lps_output *output, const void *shared, int64_t begin, int64_t end)
{
    lps_mps_writer writer = lps_mps_writer_to(output, shared);
    for (int64_t j = begin; j < end; j++) {
        if (is_marked(writer.model, j) && !is_marked(writer.model, j - 1))
            write_marker(&writer, true);
        write_column(&writer, j);
        if (is_marked(writer.model, j) && !is_marked(writer.model, j + 1))
            write_marker(&writer, false);
    }
}

static void write_right_sides(lps_output *output, const void *shared, int64_t begin, int64_t end)
{
    lps_mps_writer writer = lps_mps_writer_to(output, shared);
    for (int64_t i = begin; i < end; i++) {
        double value = row_form_at(&writer, i).right_side;
        if (value != 0)
            lps_put_record(&writer, "  ", writer.right_sides, lps_written_row(writer.job, i),
                           value);
        put_for_twin(&writer, i, writer.right_sides, writer.model->row_upper[i]);
    }
}

static void write_ranges(lps_output *output, const void *shared, int64_t begin, int64_t end)
{
    lps_mps_writer writer = lps_mps_writer_to(output, shared);
    for (int64_t i = begin; i < end; i++) {
        double value = row_form_at(&writer, i).range;
        if (value != 0)
            lps_put_record(&writer, "  ", writer.ranges, lps_written_row(writer.job, i), value);
    }
}

static void write_bounds_of(lps_mps_writer *writer, lps_span name, double lower, double upper,
                            int kind)
{
    /* The format has no other way to say that a semicontinuous column has no upper bound. */
    const double no_bound = 1e30;
    bool is_semicontinuous = kind & LPSCALE_SEMICONTINUOUS;
    if (!is_semicontinuous && (lower == upper || (isinf(lower) && isinf(upper)))) {
        lps_put_record(writer, isinf(lower) ? "FR" : "FX", writer->bounds, name,
                       isinf(lower) ? NAN : lower);
        return;
    }
    if (lower != 0 || upper < 0 || kind)
        lps_put_record(writer, isinf(lower) ? "MI" : "LO", writer->bounds, name,
                       isinf(lower) ? NAN : lower);
    if (is_semicontinuous)
        lps_put_record(writer, kind & LPSCALE_INTEGER ? "SI" : "SC", writer->bounds, name,
                       isinf(upper) ? no_bound : upper);
    else if (!isinf(upper) || kind)
        lps_put_record(writer, isinf(upper) ? "PL" : "UP", writer->bounds, name,
                       isinf(upper) ? NAN : upper);
}

/* SCIP refuses an indicator on a column whose bounds are written as LO 0 and UP 1. */
static void write_bounds(lps_output *output, const void *shared, int64_t begin, int64_t end)
{
    lps_mps_writer writer = lps_mps_writer_to(output, shared);
    const lpscale_model *model = writer.model;
    for (int64_t j = begin; j < end; j++) {
        lps_span name = lps_written_column(writer.job, j);
        double lower = model->column_lower[j], upper = model->column_upper[j];
        if (lps_role_of(model, model->rows + j) && lower == 0 && upper == 1)
            lps_put_record(&writer, "BV", writer.bounds, name, NAN);
        else
            write_bounds_of(&writer, name, lower, upper, model->kinds[j]);
    }
}

static void write_sections(lps_mps_writer *writer)
{
    const lpscale_model *model = writer->model;
    const char *constant = writer->job->spelling.constant_column;
    lps_output *output = writer->output;
    lps_print(output, "ROWS\n N  %s\n", writer->objective.start);
    lps_put_lines(output, model->rows, NULL, write_rows, writer);
    if (model->parts.indicator_count) declare_rows(*writer, 0, model->rows, true);
    lps_put(output, "COLUMNS\n");
    lps_put_lines(output, model->columns, model->offsets, write_columns, writer);
    if (constant)
        lps_put_record(writer, "  ", lps_span_of(constant), writer->objective,
                       lps_written_cost(writer->job, model->constant));
    lps_put(output, "RHS\n");
    if (model->constant != 0 && !constant)
        lps_put_record(writer, "  ", writer->right_sides, writer->objective, -model->constant);
    lps_put_lines(output, model->rows, NULL, write_right_sides, writer);
    lps_put_section(output, "RANGES\n", model->rows, write_ranges, writer);
    if (!lps_put_section(output, "BOUNDS\n", model->columns, write_bounds, writer) && constant)
        lps_put(output, "BOUNDS\n");
    if (constant) write_bounds_of(writer, lps_span_of(constant), 1, 1, 0);
}

/* A range gives both sides in order, and is itself infinite from 1e20. */
static lpscale_status check_ranges(const lps_export_job *job)
{
    const lpscale_model *model = job->model;
    for (int64_t i = 0; i < model->rows; i++) {
        double width = lps_role_of(model, i) ? 0 : model->row_upper[i] - model->row_lower[i];
        if (width < 0 || (width >= LPS_INFINITE && !isinf(width) &&
                          lps_limit(model->row_lower[i]) == model->row_lower[i] &&
                          lps_limit(model->row_upper[i]) == model->row_upper[i]))
            return LPS_FAIL(job->context, LPSCALE_ERROR_UNSUPPORTED,
                            "%s: the row '%.200s' goes from %s to %s, which MPS cannot express; "
                            "write an .lp file",
                            job->path, lps_row_name(model, i), lps_brief(model->row_lower[i]).text,
                            lps_brief(model->row_upper[i]).text);
    }
    return LPSCALE_OK;
}

static bool invent(lps_mps_writer *writer, const char *wish, lps_span *name)
{
    const char *invented = lps_invent_name(writer->job, writer->rules, lps_span_of(wish), "");
    if (invented) *name = lps_span_of(invented);
    return invented != NULL;
}

lpscale_status lps_write_mps(lps_output *output, lps_export_job *job)
{
    const lps_name_rules rules = {
        .longest = LPS_MPS_NAME,
        .allows_byte = allows_byte,
        .is_reserved = job->model->parts.set_count ? is_reserved_beside_sets : is_reserved};
    LPS_TRY(lps_spell_model(job, &rules));
    LPS_TRY(check_ranges(job));
    lps_mps_writer writer = {output, job, job->model, &rules,
                             .objective = lps_span_of(job->objective)};
    if (!lps_name_twins(job, &rules, false) || !invent(&writer, "RHS1", &writer.right_sides) ||
        !invent(&writer, "RNG1", &writer.ranges) || !invent(&writer, "BND1", &writer.bounds) ||
        !invent(&writer, "MARKER", &writer.marker))
        return LPS_NO_MEMORY(job->context);
    lps_warn_of_dialects(job, LPSCALE_FORMAT_MPS);
    const lpscale_model *model = writer.model;
    char name[LPS_MPS_NAME + 1] = "";
    lps_append(name, sizeof name, "%s", model->name[0] ? model->name : "MODEL");
    for (char *at = name; *at; at++)
        if (!allows_byte((unsigned char)*at) || (at == name && *at == '$')) *at = '_';
    lps_print(writer.output, "NAME          %s FREE\n", name);
    if (model->maximize && !writer.job->spelling.negated)
        lps_put(writer.output, "OBJSENSE\n    MAX\n");
    write_sections(&writer);
    if (job->model->parts.roles) { /* in the one order that Gurobi, CPLEX and SCIP all read */
        LPS_TRY(lps_write_mps_sets(&writer));
        lps_write_mps_terms(&writer);
        lps_write_mps_indicators(&writer);
    }
    lps_put(output, "ENDATA\n");
    return LPSCALE_OK;
}
