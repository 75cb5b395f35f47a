/* The JSON solution file of Gurobi, read by Jansson. Its pool and its statistics are not carried
 * over.
 *
 *     {"SolutionInfo": {"Status": 2, "ObjVal": -5},
 *      "Vars": [{"VarName": "x", "X": 7, "RC": 0, "VBasis": 0}],
 *      "Constrs": [{"ConstrName": "land", "Slack": 0, "Pi": -3, "CBasis": -1}]}
 *
 * The solution's variant is the code of the status. */
#include "solvers.h"

/* The key of a list, and the keys within each of its items. */
typedef struct {
    const char *key, *name_key, *basis_key;
    struct {
        const char *key;
        lps_number_kind kind;
    } numbers[2];
    uint8_t index; /* tells the two lists of rows apart in a line's state */
} list;

static const list columns = {.key = "Vars",
                             .name_key = "VarName",
                             .basis_key = "VBasis",
                             .numbers = {{"X", LPS_VALUE}, {"RC", LPS_DUAL}}};
static const list rows = {.key = "Constrs",
                          .name_key = "ConstrName",
                          .basis_key = "CBasis",
                          .numbers = {{"Slack", LPS_SLACK}, {"Pi", LPS_DUAL}}};
static const list quadratic_rows = {.key = "QConstrs",
                                    .name_key = "QCName",
                                    .basis_key = "",
                                    .numbers = {{"QCSlack", LPS_SLACK}, {"QCPi", LPS_DUAL}},
                                    .index = 1};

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
    lps_span rest; /* of the line; its start is NULL once the newline has been given too */
} feeder;

/* Gives Jansson the next piece of a line, or the newline after it. Returns the number of bytes,
 * which is 0 at the end of the file. */
static size_t feed(void *buffer, size_t capacity, void *data)
{
    feeder *self = data;
    if (!self->rest.start) {
        if (!lps_next_line(self->input, &self->rest)) return 0;
    }
    if (self->rest.length == 0) {
        *(char *)buffer = '\n';
        self->rest.start = NULL;
        return 1;
    }
    size_t count = self->rest.length < capacity ? self->rest.length : capacity;
    memcpy(buffer, self->rest.start, count);
    self->rest = lps_span_from(self->rest, count);
    return count;
}

/* Before release 10, Gurobi wrote its numbers as strings. */
static lpscale_status read_number(lps_input *input, const json_t *item, const char *key,
                                  double *value)
{
    *value = json_number_value(item);
    if (json_is_string(item))
        return lps_read_number(input, lps_span_of(json_string_value(item)), value);
    if (!json_is_number(item)) return LPS_BAD(input, "\"%s\" is not a number", key);
    return LPSCALE_OK;
}

static lpscale_status read_item(lps_input *input, lpscale_solution *solution,
                                lps_solution_axis *axis, const list *about, const json_t *item)
{
    const char *name = json_string_value(json_object_get(item, about->name_key));
    if (!name)
        return LPS_BAD(input,
                       "an item of \"%s\" has no \"%s\"; have Gurobi write names instead of tags",
                       about->key, about->name_key);
    if (about == &columns && lps_is_solvers_own_column(solution, lps_span_of(name)))
        return LPSCALE_OK;
    int64_t position;
    LPS_TRY(lps_find_position(input, axis, lps_span_of(name), &position));
    lps_line_state *state = lps_state_at(axis, position);
    if (state) state->list = about->index;

    for (size_t k = 0; k < LPS_COUNT(about->numbers); k++) {
        const json_t *number = json_object_get(item, about->numbers[k].key);
        double value;
        if (!number) continue;
        LPS_TRY(read_number(input, number, about->numbers[k].key, &value));
        LPS_TRY(lps_store_value(input, axis, position, about->numbers[k].kind, value));
    }

    const json_t *basis = json_object_get(item, about->basis_key);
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

static lpscale_status read_status(lps_input *input, lpscale_solution *solution, const json_t *info)
{
    enum { UNKNOWN_CODE = 0, CODE_LIMIT = 100 };
    static const char *const statuses[] = {
        [2] = "optimal", [3] = "infeasible", [4] = "infeasible or unbounded", [5] = "unbounded"};
    double value;
    LPS_TRY(read_number(input, json_object_get(info, "Status"), "Status", &value));
    int code = value > 0 && value < CODE_LIMIT ? (int)value : UNKNOWN_CODE;
    solution->variant = code;

    char words[LPS_NUMBER_SIZE] = "";
    if ((size_t)code < LPS_COUNT(statuses) && statuses[code])
        lps_append(words, sizeof words, "%s", statuses[code]);
    else
        lps_append(words, sizeof words, "stopped with status %d", code);
    lps_set_status(input, solution, lps_span_of(words));
    return LPSCALE_OK;
}

static lpscale_status read_tree(lps_input *input, lpscale_solution *solution, const json_t *root)
{
    const json_t *info = json_object_get(root, "SolutionInfo");
    if (!info)
        return LPS_BAD(input, "this JSON is no solution of Gurobi: it has no \"SolutionInfo\"");
    LPS_TRY(read_status(input, solution, info));

    const json_t *objective = json_object_get(info, "ObjVal");
    if (objective) {
        double value;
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
    feeder source = {.input = input};
    json_t *root = json_load_callback(feed, &source, JSON_DECODE_INT_AS_REAL, &error);
    if (!root) {
        input->line = error.line;
        LPS_TRY(input->status);
        return LPS_BAD(input, "the JSON is broken: %s", error.text);
    }

    input->line = 1; /* for all messages, since the tree knows no lines */
    lpscale_status status = input->status;
    if (status == LPSCALE_OK) status = read_tree(input, solution, root);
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
        char spelt[sizeof "\\u0000"] = "";
        if ((unsigned char)*text < ' ')
            lps_append(spelt, sizeof spelt, "\\u%04x", (unsigned)*text);
        else if (*text == '"' || *text == '\\')
            lps_append(spelt, sizeof spelt, "\\%c", *text);
        else
            spelt[0] = *text;
        lps_put(output, spelt);
    }
    lps_put(output, "\"");
}

static void write_item(lps_output *output, const lps_solution_axis *axis, const list *about,
                       int64_t line)
{
    const lps_line_state *state = &axis->state[line];
    lps_print(output, "    {\"%s\": ", about->name_key);
    put_string(output, axis->names->name[line]);
    for (size_t k = 0; k < LPS_COUNT(about->numbers); k++) {
        lps_number_kind kind = about->numbers[k].kind;
        if (kind == LPS_DUAL && !state->has_dual) continue; /* its 0 was only filled in */
        double value = lps_number_at(axis, kind, line);
        if (isfinite(value)) lps_print(output, ", \"%s\": %g", about->numbers[k].key, value);
    }
    if (state->basis[0]) lps_print(output, ", \"%s\": %s", about->basis_key, state->basis);
    lps_put(output, "}");
}

/* A list without items is left out. */
static void write_list(lps_output *output, const lps_solution_axis *axis, const list *about)
{
    bool is_open = false;
    for (int64_t line = 0; line < axis->names->count; line++) {
        if (!axis->state[line].is_listed || axis->state[line].list != about->index) continue;
        lps_put(output, ",\n");
        if (!is_open) lps_print(output, "  \"%s\": [\n", about->key);
        is_open = true;
        write_item(output, axis, about, line);
    }
    if (is_open) lps_put(output, "\n  ]");
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    lps_print(output, "{\n  \"SolutionInfo\": {\"Status\": %d", (int64_t)solution->variant);
    if (isfinite(solution->view.objective))
        lps_print(output, ", \"ObjVal\": %g", solution->view.objective);
    lps_put(output, "}");
    write_list(output, &solution->columns, &columns);
    write_list(output, &solution->rows, &rows);
    write_list(output, &solution->rows, &quadratic_rows);
    lps_put(output, "\n}\n");
}

const lps_solution_format lps_gurobi_format = {
    .name = "gurobi", .recognises = recognises, .read = read, .write = write, .basic = "0"};
