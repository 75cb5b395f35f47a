/* Writing MPS in the one form that solvers read alike: free layout, padded to the fixed columns.
 * lps_write_mps settles the names, and then writes the sections in order. The long ones are
 * formatted in ranges on several threads; see lps_put_lines. */
#include "indicators.h"
#include "model/formats/dialects.h"
#include "model/solver_limits.h"
#include "quadratic.h"
#include "sets.h"

static bool allows_byte(unsigned char byte)
{
    enum { ASCII_DELETE = 0x7f };
    return byte > ' ' && byte != ASCII_DELETE;
}

/* Each of these trips up HiGHS, GLPK or CLP. */
static bool is_reserved(lps_span name)
{
    static const char *const words[] = {"+",        "-",        "'MARKER'", "NAME", "OBJSENSE",
                                        "QSECTION", "QCMATRIX", "CSECTION", NULL};
    if (name.start[0] == '$') return true;

    /* Most names are ruled out at once, by their length or by a digit at their end. */
    if (name.length > strlen("OBJSENSE") || lps_is_digit(name.start[name.length - 1])) return false;
    return lps_is_one_of(name, words);
}

/* SCIP takes a set's member that is called S1 or S2 for the start of another set. */
static bool is_reserved_beside_sets(lps_span name)
{
    return is_reserved(name) || lps_is_word(name, "S1") || lps_is_word(name, "S2");
}

/* How ROWS, RHS and RANGES give a row's sides. */
typedef struct {
    const char *type; /* NULL for a free row, which is left out */
    double right_side;
    double range; /* 0 for none */
} row_form;

/* A reader computes the far side as from + range or from - range, which rounds. This looks for a
 * range that gives exactly `to`, among |to - from| and the two numbers next to it. */
static bool find_exact_range(double from, double to, double *range)
{
    double width = fabs(to - from);
    double sign = to > from ? 1 : -1;
    const double candidates[] = {width, nextafter(width, 0), nextafter(width, INFINITY)};
    for (size_t k = 0; k < LPS_COUNT(candidates); k++) {
        *range = candidates[k];
        if (from + sign * *range == to) return true;
    }
    return false;
}

static row_form form_of(double lower, double upper)
{
    if (lower == upper) return (row_form){.type = "E ", .right_side = lower};
    if (isinf(upper)) return (row_form){.type = "G ", .right_side = lower};
    if (isinf(lower)) return (row_form){.type = "L ", .right_side = upper};

    /* A two-sided row is given from a side from which a range reaches the other exactly. */
    double range;
    if (find_exact_range(lower, upper, &range))
        return (row_form){.type = "G ", .right_side = lower, .range = range};
    if (find_exact_range(upper, lower, &range))
        return (row_form){.type = "L ", .right_side = upper, .range = range};

    /* Otherwise the smaller side stays exact, and the rounding error goes to the larger. */
    range = upper - lower;
    if (fabs(lower) < fabs(upper))
        return (row_form){.type = "G ", .right_side = lower, .range = range};
    return (row_form){.type = "L ", .right_side = upper, .range = range};
}

/* A row that has a twin leaves its upper side to that. */
static row_form row_form_at(const lps_mps_writer *writer, int64_t i)
{
    if (lps_is_free_row(writer->model, i)) return (row_form){.type = NULL};
    bool has_twin = lps_alias(writer->job->spelling.twins, i) != NULL;
    return form_of(writer->model->row_lower[i], has_twin ? INFINITY : writer->model->row_upper[i]);
}

/* The record "FIRST TWIN VALUE", if row i has a twin. */
static inline void put_for_twin(lps_mps_writer *writer, int64_t i, lps_span first, double value)
{
    const char *twin = lps_alias(writer->job->spelling.twins, i);
    if (twin) lps_put_record(writer, LPS_NO_TYPE, first, lps_span_of(twin), value);
}

/* Gurobi misreads a file in which a quadratic row comes before one with an indicator. So in a model
 * with indicators the quadratic rows are "late": a second call declares them after all others. */
static void declare_rows(lps_mps_writer writer, int64_t begin, int64_t end, bool of_late_rows)
{
    for (int64_t i = begin; i < end; i++) {
        const char *type = row_form_at(&writer, i).type;
        const char *twin = lps_alias(writer.job->spelling.twins, i);
        bool is_late =
            writer.model->parts.indicator_count && lps_role_of(writer.model, i) & LPS_HAS_TERMS;
        if (!type || is_late != of_late_rows) continue;
        lps_put_record(&writer, type, lps_written_row(writer.job, i), lps_span_of(""),
                       LPS_NO_VALUE);
        if (twin) lps_put_record(&writer, "L ", lps_span_of(twin), lps_span_of(""), LPS_NO_VALUE);
    }
}

/* The functions below that take `shared` write a range of lines, and may run on any thread. */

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
    int64_t k = model->offsets[j];
    int64_t end = model->offsets[j + 1];

    /* Only a record declares a column. So one that has no entry to write gets its cost, even 0. */
    while (k < end && lps_is_left_out(&job->spelling, model->indices[k])) k++;
    if (model->cost[j] != 0 || k == end)
        lps_put_record(writer, LPS_NO_TYPE, name, writer->objective,
                       lps_written_cost(job, model->cost[j]));

    for (; k < end; k++) {
        lps_span row = lps_written_row(job, model->indices[k]);
        if (row.length) lps_put_record(writer, LPS_NO_TYPE, name, row, model->values[k]);
        put_for_twin(writer, model->indices[k], name, model->values[k]);
    }
}

/* Whether there is a column j, and it stands between integer markers. A semi-integer one does not,
 * since Xpress refuses the bound SI on a column that is marked too. */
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
            lps_put_record(&writer, LPS_NO_TYPE, writer.right_sides, lps_written_row(writer.job, i),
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
            lps_put_record(&writer, LPS_NO_TYPE, writer.ranges, lps_written_row(writer.job, i),
                           value);
    }
}

static void write_bounds_of(lps_mps_writer *writer, lps_span name, double lower, double upper,
                            int kind)
{
    lps_span set = writer->bounds;
    bool is_semicontinuous = kind & LPSCALE_SEMICONTINUOUS;
    if (!is_semicontinuous && isinf(lower) && isinf(upper)) {
        lps_put_record(writer, "FR", set, name, LPS_NO_VALUE);
        return;
    }
    if (!is_semicontinuous && lower == upper) {
        lps_put_record(writer, "FX", set, name, lower);
        return;
    }

    /* The defaults, 0 and infinity, are written too where readers disagree on them: for a column
     * that is integer or semicontinuous, and 0 under a negative upper bound. */
    bool is_continuous = kind == 0;
    if (isinf(lower))
        lps_put_record(writer, "MI", set, name, LPS_NO_VALUE);
    else if (lower != 0 || upper < 0 || !is_continuous)
        lps_put_record(writer, "LO", set, name, lower);

    if (is_semicontinuous) {
        /* The format has no other way to say that such a column has no upper bound. */
        const double no_bound = 1e30;
        const char *type = kind & LPSCALE_INTEGER ? "SI" : "SC";
        lps_put_record(writer, type, set, name, isinf(upper) ? no_bound : upper);
    } else if (!isinf(upper)) {
        lps_put_record(writer, "UP", set, name, upper);
    } else if (!is_continuous) {
        lps_put_record(writer, "PL", set, name, LPS_NO_VALUE);
    }
}

/* SCIP refuses an indicator on a column whose bounds are written as LO 0 and UP 1. */
static void write_bounds(lps_output *output, const void *shared, int64_t begin, int64_t end)
{
    lps_mps_writer writer = lps_mps_writer_to(output, shared);
    const lpscale_model *model = writer.model;
    for (int64_t j = begin; j < end; j++) {
        lps_span name = lps_written_column(writer.job, j);
        double lower = model->column_lower[j];
        double upper = model->column_upper[j];
        bool is_switch = lps_role_of(model, model->rows + j) != 0;
        if (is_switch && lower == 0 && upper == 1)
            lps_put_record(&writer, "BV", writer.bounds, name, LPS_NO_VALUE);
        else
            write_bounds_of(&writer, name, lower, upper, model->kinds[j]);
    }
}

/* NAME and OBJSENSE. */
static void write_head(lps_mps_writer *writer)
{
    const lpscale_model *model = writer->model;
    char name[LPS_MPS_LONGEST_NAME + 1] = "";
    lps_append(name, sizeof name, "%s", model->name[0] ? model->name : "MODEL");
    if (name[0] == '$') name[0] = '_';
    for (char *at = name; *at; at++)
        if (!allows_byte((unsigned char)*at)) *at = '_';
    lps_print(writer->output, "NAME          %s FREE\n", name);
    if (model->maximize && !writer->job->spelling.negated)
        lps_put(writer->output, "OBJSENSE\n    MAX\n");
}

/* ROWS to BOUNDS. The objective's constant is the cost of a last column that is fixed at 1, in the
 * portable form, or else the negative of the objective's right-hand side. */
static void write_linear_part(lps_mps_writer *writer)
{
    const lpscale_model *model = writer->model;
    const char *constant_column = writer->job->spelling.constant_column;
    lps_output *output = writer->output;

    lps_print(output, "ROWS\n N  %s\n", writer->objective.start);
    lps_put_lines(output, model->rows, NULL, write_rows, writer);
    if (model->parts.indicator_count) declare_rows(*writer, 0, model->rows, true);

    lps_put(output, "COLUMNS\n");
    lps_put_lines(output, model->columns, model->offsets, write_columns, writer);
    if (constant_column)
        lps_put_record(writer, LPS_NO_TYPE, lps_span_of(constant_column), writer->objective,
                       lps_written_cost(writer->job, model->constant));

    lps_put(output, "RHS\n");
    if (model->constant != 0 && !constant_column)
        lps_put_record(writer, LPS_NO_TYPE, writer->right_sides, writer->objective,
                       -model->constant);
    lps_put_lines(output, model->rows, NULL, write_right_sides, writer);
    lps_put_section(output, "RANGES\n", model->rows, write_ranges, writer);

    bool has_header = lps_put_section(output, "BOUNDS\n", model->columns, write_bounds, writer);
    if (constant_column) {
        if (!has_header) lps_put(output, "BOUNDS\n");
        lps_put_record(writer, "FX", writer->bounds, lps_span_of(constant_column), 1);
    }
}

/* A range cannot put the lower side above the upper one. Nor can it join two sides that are read
 * as finite if it is itself read as infinite, as it is from 1e20. */
static bool is_beyond_ranges(double lower, double upper)
{
    double width = upper - lower;
    if (width < 0) return true;
    return width >= LPS_INFINITE && !isinf(width) && lps_limit(lower) == lower &&
           lps_limit(upper) == upper;
}

static lpscale_status check_ranges(const lps_export_job *job)
{
    const lpscale_model *model = job->model;
    for (int64_t i = 0; i < model->rows; i++) {
        if (lps_role_of(model, i)) continue; /* it gets a twin instead of a range */
        double lower = model->row_lower[i];
        double upper = model->row_upper[i];
        if (is_beyond_ranges(lower, upper))
            return LPS_FAIL(job->context, LPSCALE_ERROR_UNSUPPORTED,
                            "%s: the row '%.200s' goes from %s to %s, which MPS cannot express; "
                            "write an .lp file",
                            job->path, lps_row_name(model, i), lps_brief(lower).text,
                            lps_brief(upper).text);
    }
    return LPSCALE_OK;
}

static lpscale_status invent(lps_mps_writer *writer, const char *wish, lps_span *name)
{
    const char *invented = lps_invent_name(writer->job, writer->rules, lps_span_of(wish), "");
    if (!invented) return LPS_NO_MEMORY(writer->job->context);
    *name = lps_span_of(invented);
    return LPSCALE_OK;
}

lpscale_status lps_write_mps(lps_output *output, lps_export_job *job)
{
    const lpscale_model *model = job->model;
    lps_name_rules rules = {
        .longest = LPS_MPS_LONGEST_NAME, .allows_byte = allows_byte, .is_reserved = is_reserved};
    if (model->parts.set_count) rules.is_reserved = is_reserved_beside_sets;
    LPS_TRY(lps_spell_model(job, &rules));
    LPS_TRY(check_ranges(job));
    if (!lps_name_twins(job, &rules, false)) return LPS_NO_MEMORY(job->context);

    /* The vectors and the markers get names that no row or column has. */
    lps_mps_writer writer = {.output = output,
                             .job = job,
                             .model = model,
                             .rules = &rules,
                             .objective = lps_span_of(job->objective)};
    LPS_TRY(invent(&writer, "RHS1", &writer.right_sides));
    LPS_TRY(invent(&writer, "RNG1", &writer.ranges));
    LPS_TRY(invent(&writer, "BND1", &writer.bounds));
    LPS_TRY(invent(&writer, "MARKER", &writer.marker));
    lps_warn_of_dialects(job, LPSCALE_FORMAT_MPS);

    write_head(&writer);
    write_linear_part(&writer);
    if (model->parts.roles) {
        /* The extensions, in the one order that Gurobi, CPLEX and SCIP all read. */
        LPS_TRY(lps_write_mps_sets(&writer));
        lps_write_mps_terms(&writer);
        lps_write_mps_indicators(&writer);
    }
    lps_put(output, "ENDATA\n");
    return LPSCALE_OK;
}
