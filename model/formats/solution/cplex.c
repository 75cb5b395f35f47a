/* The XML solution file of CPLEX, read by Expat. Its measures of quality are not carried over.
 *
 *     <CPLEXSolution version="1.2">
 *      <header objectiveValue="-5" solutionStatusString="optimal"/>
 *      <linearConstraints>
 *       <constraint name="land" index="0" status="LL" slack="0" dual="-3"/>
 *      </linearConstraints>
 *      <variables>
 *       <variable name="x" index="0" status="BS" value="7" reducedCost="0"/>
 */
#include "solvers.h"

static const struct {
    const char *attribute;
    lps_number_kind kind;
    bool is_row;
} numbers[] = {{.attribute = "slack", .kind = LPS_SLACK, .is_row = true},
               {.attribute = "dual", .kind = LPS_DUAL, .is_row = true},
               {.attribute = "value", .kind = LPS_VALUE, .is_row = false},
               {.attribute = "reducedCost", .kind = LPS_DUAL, .is_row = false}};

/* A row's state has the index of its list here. */
static const char *const row_lists[] = {"linearConstraints", "quadraticConstraints",
                                        "indicatorConstraints"};

static bool recognises(lps_opening opening)
{
    return lps_starts_with(opening.first, "<?xml") ||
           lps_starts_with(opening.first, "<CPLEXSolution") || lps_starts_with(opening.first, "<!");
}

#ifdef LPS_HAVE_EXPAT
#include <expat.h>

typedef struct {
    lps_input *input;
    lpscale_solution *solution;
    XML_Parser parser;
    lpscale_status status; /* of the handler that stopped the parser */
    int solutions;         /* that have started so far */
    uint8_t list;          /* the latest of `row_lists` */
} xml_file;

/* Expat gives attributes as a name, its value, the next name and so on, up to a NULL. This returns
 * NULL for one that is absent. */
static const char *value_of(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (strcmp(attributes[0], name) == 0) return attributes[1];
    return NULL;
}

/* Keeps each attribute as two lines, its name and its value. */
static lpscale_status read_header(xml_file *file, const char **attributes)
{
    for (; *attributes; attributes += 2) {
        const char *name = attributes[0];
        lps_span value = lps_span_of(attributes[1]);
        if (strcmp(name, "solutionStatusString") == 0)
            lps_set_status(file->input, file->solution, value);
        LPS_TRY(lps_keep_text(file->input, file->solution, lps_span_of(name)));
        if (strcmp(name, "objectiveValue") == 0)
            LPS_TRY(lps_keep_objective(file->input, file->solution, value, value));
        else
            LPS_TRY(lps_keep_text(file->input, file->solution, value));
    }
    return LPSCALE_OK;
}

/* The element of a row or a column. */
static lpscale_status read_item(xml_file *file, bool is_row, const char **attributes)
{
    lps_solution_axis *axis = &file->solution->columns;
    if (is_row) axis = &file->solution->rows;
    const char *name = value_of(attributes, "name");
    if (!name) return LPS_BAD(file->input, "this %s has no name", axis->kind);
    int64_t position;
    LPS_TRY(lps_find_position(file->input, axis, lps_span_of(name), &position));
    if (is_row) axis->state[axis->line_at[position]].list = file->list;

    const char *basis = value_of(attributes, "status");
    if (basis) lps_store_basis(file->solution, axis, position, lps_span_of(basis));
    for (size_t k = 0; k < LPS_COUNT(numbers); k++) {
        if (numbers[k].is_row != is_row) continue;
        const char *text = value_of(attributes, numbers[k].attribute);
        if (text)
            LPS_TRY(lps_store_number(file->input, axis, position, numbers[k].kind,
                                     lps_trim(lps_span_of(text))));
    }
    return LPSCALE_OK;
}

static lpscale_status read_element(xml_file *file, lps_span name, const char **attributes)
{
    /* The root is a <CPLEXSolution>, or a <CPLEXSolutions> that holds several. */
    if (lps_is_word(name, "CPLEXSolution")) {
        file->solutions++;
        if (file->solutions == 2)
            lps_note(file->input,
                     "the file has several solutions, of which only the first is read");
    }
    if (file->solutions == 0 && !lps_is_word(name, "CPLEXSolutions"))
        return LPS_BAD(file->input, "this XML is no solution of CPLEX, but <%.*s>", LPS_SHOW(name));
    if (file->solutions != 1) return LPSCALE_OK;

    if (lps_is_word(name, "header")) return read_header(file, attributes);
    if (lps_ends_with(name, "constraint")) return read_item(file, true, attributes);
    if (lps_is_word(name, "variable")) return read_item(file, false, attributes);
    if (lps_is_word(name, "variables")) file->solution->has_point = true;
    for (size_t k = 0; k < LPS_COUNT(row_lists); k++)
        if (lps_is_word(name, row_lists[k])) file->list = (uint8_t)k;
    return LPSCALE_OK;
}

static void stop_unless_ok(xml_file *file, lpscale_status status)
{
    if (status == LPSCALE_OK) return;
    file->status = status;
    XML_StopParser(file->parser, XML_FALSE);
}

static void on_element(void *file, const char *name, const char **attributes)
{
    stop_unless_ok(file, read_element(file, lps_span_of(name), attributes));
}

/* Entities can only be declared in a DOCTYPE, which CPLEX never writes. */
static void on_doctype(void *data, const char *name, const char *system, const char *public,
                       int has_subset)
{
    (void)name;
    (void)system;
    (void)public;
    (void)has_subset;
    xml_file *file = data;
    stop_unless_ok(
        file, LPS_BAD(file->input, "a solution may have no DOCTYPE; lpscale expands no entities"));
}

static lpscale_status feed(xml_file *file, lps_span text, bool is_last)
{
    if (XML_Parse(file->parser, text.start, (int)text.length, is_last) == XML_STATUS_OK)
        return LPSCALE_OK;
    LPS_TRY(file->status);
    enum XML_Error error = XML_GetErrorCode(file->parser);
    if (error == XML_ERROR_NO_MEMORY) return LPS_NO_MEMORY(file->input->context);
    return LPS_BAD(file->input, "the XML is %s: %s", is_last ? "cut off" : "broken",
                   XML_ErrorString(error));
}

static lpscale_status feed_lines(xml_file *file)
{
    /* XML allows no blanks before its declaration, so those are skipped. */
    lps_span line;
    bool has_line = lps_next_full_line(file->input, &line);
    while (has_line) {
        LPS_TRY(feed(file, line, false));
        LPS_TRY(feed(file, lps_span_of("\n"), false));
        has_line = lps_next_line(file->input, &line);
    }
    LPS_TRY(file->input->status);
    return feed(file, lps_span_of(""), true);
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    xml_file file = {.input = input, .solution = solution, .parser = XML_ParserCreate("UTF-8")};
    if (!file.parser) return LPS_NO_MEMORY(input->context);
    XML_SetUserData(file.parser, &file);
    XML_SetStartElementHandler(file.parser, on_element);
    XML_SetStartDoctypeDeclHandler(file.parser, on_doctype);
    lpscale_status status = feed_lines(&file);
    XML_ParserFree(file.parser);
    return status;
}
#else
static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    (void)solution;
    return LPS_REFUSE(input, "this lpscale was built without Expat, so it cannot read XML");
}
#endif

static void put_attribute(lps_output *output, const char *name, const char *value)
{
    lps_print(output, " %s=\"", name);
    for (; *value; value++) {
        if ((unsigned char)*value < ' ' || strchr("<>&\"", *value))
            lps_print(output, "&#%d;", (int64_t)*value);
        else
            lps_put_span(output, (lps_span){value, 1});
    }
    lps_put(output, "\"");
}

static void write_item(lps_output *output, const lps_solution_axis *axis, bool is_row, int64_t line)
{
    const lps_line_state *state = &axis->state[line];
    lps_put(output, is_row ? "  <constraint" : "  <variable");
    put_attribute(output, "name", axis->names->name[line]);
    lps_print(output, " index=\"%d\"", line);
    if (state->basis[0]) put_attribute(output, "status", state->basis);
    for (size_t k = 0; k < LPS_COUNT(numbers); k++) {
        if (numbers[k].is_row != is_row) continue;
        if (numbers[k].kind == LPS_DUAL && !state->has_dual)
            continue; /* its 0 was only filled in */
        double value = lps_number_at(axis, numbers[k].kind, line);
        if (!isnan(value)) lps_print(output, " %s=\"%g\"", numbers[k].attribute, value);
    }
    lps_put(output, "/>\n");
}

/* A list without items is left out. The columns have only the list 0. */
static void write_list(lps_output *output, const lps_solution_axis *axis, bool is_row, size_t list)
{
    const char *tag = is_row ? row_lists[list] : "variables";
    bool is_open = false;
    for (int64_t line = 0; line < axis->names->count; line++) {
        if (!axis->state[line].is_listed || axis->state[line].list != list) continue;
        if (!is_open) lps_print(output, " <%s>\n", tag);
        is_open = true;
        write_item(output, axis, is_row, line);
    }
    if (is_open) lps_print(output, " </%s>\n", tag);
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    lps_put(output, "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n<CPLEXSolution "
                    "version=\"1.2\">\n <header");
    for (int64_t k = 0; k + 1 < solution->kept->count; k += 2) {
        lps_put(output, "\n  ");
        put_attribute(output, solution->kept->name[k], solution->kept->name[k + 1]);
    }
    lps_put(output, "/>\n");
    for (size_t k = 0; k < LPS_COUNT(row_lists); k++) write_list(output, &solution->rows, true, k);
    write_list(output, &solution->columns, false, 0);
    lps_put(output, "</CPLEXSolution>\n");
}

const lps_solution_format lps_cplex_format = {
    .name = "cplex", .recognises = recognises, .read = read, .write = write, .basic = "BS"};
