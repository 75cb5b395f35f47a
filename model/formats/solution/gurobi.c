/* The JSON solution file of Gurobi, read by Jansson. Its pool and its statistics are not carried
 * over. */
#include "solvers.h"

typedef struct {
    const char *key, *name, *basis;
    struct {
        const char *key;
        lps_number_kind kind;
    } numbers[2];
    uint8_t number;
} list;

static const list columns = {"Vars", "VarName", "VBasis", {{"X", LPS_VALUE}, {"RC", LPS_DUAL}}};
static const list rows = {
    "Constrs", "ConstrName", "CBasis", {{"Slack", LPS_SLACK}, {"Pi", LPS_DUAL}}};

static const list quadratic_rows = {
    "QConstrs", "QCName", "", {{"QCSlack", LPS_SLACK}, {"QCPi", LPS_DUAL}}, 1};

/* A column's name may start with a brace too, but then a number follows. */
static bool recognises(lps_opening opening)
{
    if (!lps_starts_with(opening.first, "{")) return false;
    lps_span rest = lps_trim(lps_span_from(opening.first, 1));
    return rest.length == 0 || (rest.start[0] == '"' && memchr(rest.start, ':', rest.length));
}

#ifdef LPS_HAVE_JANSSON
#include <jansson.h>

typedef struct {
    lps_input *input;
    lps_span rest; /* of the line; NULL once its end has been given too */
} feeder;

static size_t feed(void *buffer, size_t capacity, void *data)
{
    feeder *self = data;
    if (!self->rest.start && !lps_next_line(self->input, &self->rest)) return 0;
    size_t count = self->rest.length < capacity ? self->rest.length : capacity;
    memcpy(buffer, count ? self->rest.start : "\n", count ? count : 1);
    self->rest = count ? lps_span_from(self->rest, count) : (lps_span){NULL, 0};
    return count ? count : 1;
}

/* Before release 10, Gurobi wrote its numbers as strings. */
static lpscale_status read_number(lps_input *input, const json_t *item, const char *key,
                                  double *value)
{
    *value = json_number_value(item);
    if (json_is_string(item))
        return lps_read_number(input, lps_span_of(json_string_value(item)), value);
    return json_is_number(item) ? LPSCALE_OK : LPS_BAD(input, "\"%s\" is not a number", key);
}

static lpscale_status read_item(lps_input *input, lpscale_solution *solution,
                                lps_solution_axis *axis, const list *about, const json_t *item)
{
    const char *name = json_string_value(json_object_get(item, about->name));
    if (!name)
        return LPS_BAD(input,
                       "an item of \"%s\" has no \"%s\"; have Gurobi write names instead of tags",
                       about->key, about->name);
    if (about == &columns && lps_is_solvers_own_column(solution, lps_span_of(name)))
        return LPSCALE_OK;
    int64_t position;
    LPS_TRY(lps_find_position(input, axis, lps_span_of(name), &position));
    if (axis->line_at[position] >= 0) axis->state[axis->line_at[position]].list = about->number;
    for (size_t k = 0; k < LPS_COUNT(about->numbers); k++) {
        const json_t *number = json_object_get(item, about->numbers[k].key);
        double value;
        if (!number) continue;
        LPS_TRY(read_number(input, number, about->numbers[k].key, &value));
        LPS_TRY(lps_store_value(input, axis, position, about->numbers[k].kind, value));
    }
    const json_t *basis = json_object_get(item, about->basis);
    if (json_is_number(basis))
        lps_store_basis(solution, axis, position,
                        lps_span_of(lps_brief(json_number_value(basis)).text));
    return LPSCALE_OK;
}

static lpscale_status read_list(lps_input *input, lpscale_solution *solution,
                                lps_solution_axis *axis, const list *about, const json_t *root)
{
    const json_t *items = json_object_get(root, about->key);
    for (size_t k = 0; k < json_array_size(items); k++)
        LPS_TRY(read_item(input, solution, axis, about, json_array_get(items, k)));
    return LPSCALE_OK;
}

static lpscale_status read_tree(lps_input *input, lpscale_solution *solution, const json_t *root)
{
    enum { MOST_STATUSES = 100 };
    static const char *const statuses[] = {
        [2] = "optimal", "infeasible", "infeasible or unbounded", "unbounded"};
    const json_t *about = json_object_get(root, "SolutionInfo"),
                 *objective = json_object_get(about, "ObjVal");
    double value;
    if (!about)
        return LPS_BAD(input, "this JSON is no solution of Gurobi: it has no \"SolutionInfo\"");
    LPS_TRY(read_number(input, json_object_get(about, "Status"), "Status", &value));
    int code = solution->variant = value > 0 && value < MOST_STATUSES ? (int)value : 0;
    char words[LPS_NUMBER_SIZE] = "";
    lps_append(words, sizeof words, "stopped with status %d", code);
    lps_set_status(
        input, solution,
        lps_span_of((size_t)code < LPS_COUNT(statuses) && statuses[code] ? statuses[code] : words));
    if (objective) {
        LPS_TRY(read_number(input, objective, "ObjVal", &value));
        solution->view.objective = lps_original_objective(solution, value);
        solution->has_point = true;
    }
    LPS_TRY(read_list(input, solution, &solution->columns, &columns, root));
    LPS_TRY(read_list(input, solution, &solution->rows, &quadratic_rows, root));
    return read_list(input, solution, &solution->rows, &rows, root);
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    json_error_t error;
    json_t *root =
        json_load_callback(feed, &(feeder){.input = input}, JSON_DECODE_INT_AS_REAL, &error);
    input->line = root ? 1 : error.line;
    lpscale_status status = input->status;
    if (status == LPSCALE_OK)
        status = root ? read_tree(input, solution, root)
                      : LPS_BAD(input, "the JSON is broken: %s", error.text);
    json_decref(root);
    return status;
}
#else
static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    (void)solution;
    return LPS_REFUSE(input, "this lpscale was built without Jansson, so it cannot read JSON; have "
                             "Gurobi write a .sol file");
}
#endif

static void put_string(lps_output *output, const char *text)
{
    lps_put(output, "\"");
    for (; *text; text++) {
        char escape[8] = "";
        lps_append(escape, sizeof escape,
                   (unsigned char)*text < ' '      ? "\\u%04x"
                   : *text == '"' || *text == '\\' ? "\\%c"
                                                   : "%c",
                   *text);
        lps_put(output, escape);
    }
    lps_put(output, "\"");
}

static void write_list(lps_output *output, const lps_solution_axis *axis, const list *about)
{
    bool is_open = false;
    for (int64_t line = 0; line < axis->names->count; line++) {
        if (!axis->state[line].is_listed || axis->state[line].list != about->number) continue;
        lps_print(output, is_open ? ",\n" : ",\n  \"%s\": [\n", about->key);
        is_open = true;
        lps_print(output, "    {\"%s\": ", about->name);
        put_string(output, axis->names->name[line]);
        for (size_t k = 0; k < LPS_COUNT(about->numbers); k++) {
            double value = lps_number_at(axis, about->numbers[k].kind, line);
            if (isfinite(value) &&
                (about->numbers[k].kind != LPS_DUAL || axis->state[line].has_dual))
                lps_print(output, ", \"%s\": %g", about->numbers[k].key, value);
        }
        lps_print(output, axis->state[line].basis[0] ? ", \"%s\": %s}" : "}", about->basis,
                  axis->state[line].basis);
    }
    if (is_open) lps_put(output, "\n  ]");
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    lps_print(output, "{\n  \"SolutionInfo\": {\"Status\": %d", (int64_t)solution->variant);
    lps_print(output, isfinite(solution->view.objective) ? ", \"ObjVal\": %g}" : "}",
              solution->view.objective);
    write_list(output, &solution->columns, &columns);
    write_list(output, &solution->rows, &rows);
    write_list(output, &solution->rows, &quadratic_rows);
    lps_put(output, "\n}\n");
}

const lps_solution_format lps_gurobi_format = {
    .name = "gurobi", .recognises = recognises, .read = read, .write = write, .basic = "0"};
