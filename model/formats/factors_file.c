/* The factors file. docs/formats.md describes it; every later release must read version 1.
 *
 *     lpscale-factors  1
 *     objective        0.25  profit  rows=1  columns=1  negated
 *     row              0.5   band    twin=band_upper
 *     column           2     x[1]    written=x(1)
 *
 * Tabs divide the fields: a kind, a factor, a name, and then options, which say how the scaled file
 * differs from the model. The reader skips the kinds and options that it does not know. */
#include "formats.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define MAGIC "lpscale-factors"

/* In a name, each of these bytes is written as a backslash and the letter below it. */
static const char special_bytes[] = "\t\n\r\\";
static const char escape_letters[] = "tnr\\";

/* Writes the prefix as it is, and the text with escapes. */
static inline void put_field(lps_output *output, const char *prefix, const char *text)
{
    lps_put(output, prefix);
    for (;;) {
        size_t plain = strcspn(text, special_bytes);
        if (text[plain] == '\0') break;
        const char *special = strchr(special_bytes, text[plain]);
        const char escape[] = {'\\', escape_letters[special - special_bytes]};
        lps_put_span(output, (lps_span){text, plain});
        lps_put_span(output, (lps_span){escape, sizeof escape});
        text += plain + 1;
    }
    lps_put(output, text);
}

/* The rows or the columns. */
typedef struct {
    const char *kind; /* with its tab */
    const double *factors;
    const lps_names *names;
    lps_aliases aliases, twins;
} line_list;

static void write_lines(lps_output *output, const void *data, int64_t begin, int64_t end)
{
    const line_list list = *(const line_list *)data;
    for (int64_t k = begin; k < end; k++) {
        const char *alias = lps_alias(list.aliases, k);
        const char *twin = lps_alias(list.twins, k);
        lps_put(output, list.kind);
        lps_put_number(output, list.factors[k]);
        put_field(output, "\t", list.names->name[k]);
        if (alias && alias[0])
            put_field(output, "\twritten=", alias);
        else if (alias)
            lps_put(output, "\tleft-out");
        if (twin) put_field(output, "\ttwin=", twin);
        lps_put(output, "\n");
    }
}

void lps_write_factors(lps_output *output, const lpscale_factors *factors,
                       const lps_spelling *spelling)
{
    lps_print(output, MAGIC "\t1\nobjective\t%g", factors->objective);
    put_field(output, "\t", factors->objective_name);
    lps_print(output, "\trows=%d\tcolumns=%d", factors->row_names->count,
              factors->column_names->count);
    if (spelling->negated) lps_put(output, "\tnegated");
    if (spelling->constant_column)
        put_field(output, "\tconstant-column=", spelling->constant_column);
    lps_put(output, "\n");

    const line_list rows = {.kind = "row\t",
                            .factors = factors->r,
                            .names = factors->row_names,
                            .aliases = spelling->rows,
                            .twins = spelling->twins};
    const line_list columns = {.kind = "column\t",
                               .factors = factors->s,
                               .names = factors->column_names,
                               .aliases = spelling->columns};
    lps_put_lines(output, rows.names->count, NULL, write_lines, &rows);
    lps_put_lines(output, columns.names->count, NULL, write_lines, &columns);
}

static void write_alone(lps_output *output, const void *data)
{
    const lpscale_factors *factors = data;
    lps_write_factors(output, factors, &factors->spelling);
}

lpscale_status lpscale_factors_write(lpscale_context *context, const lpscale_factors *factors,
                                     const char *path)
{
    LPS_REQUIRE(context, factors && path, "factors and path");
    return lps_write_file(context, path, write_alone, factors);
}

typedef struct {
    lps_input *input;
    lpscale_factors *factors;
    int64_t rows, columns;               /* counted in a first pass */
    int64_t stated_rows, stated_columns; /* -1 if the file does not say */
    bool has_padding;                    /* an editor has added blanks at the ends of the lines */
    bool has_no_tabs;                    /* an editor has put blanks in place of the tabs */
    char *text;                          /* the latest field, unescaped */
    int64_t text_capacity;
} factors_file;

/* Takes a field off the front of `rest`, whose start is NULL after the last. */
static lps_span next_field(const factors_file *file, lps_span *rest)
{
    if (!rest->start) return lps_span_of("");
    if (!file->has_no_tabs) return lps_cut(rest, '\t');
    lps_span word = lps_next_word(rest);
    if (lps_trim(*rest).length == 0) rest->start = NULL;
    return word;
}

/* A name may end in a blank, so blanks are padding only if the first line has some too. */
static bool next_record(factors_file *file, lps_span *kind, lps_span *rest)
{
    if (!lps_next_line(file->input, rest)) return false;
    if (file->has_padding) *rest = lps_trim(*rest);
    *kind = next_field(file, rest);
    lps_clear_blanks_in_line(file->input, *kind);
    *kind = lps_trim(*kind);
    return true;
}

/* Points `*field` to its text without escapes, which lasts until the next call. */
static lpscale_status unescape(factors_file *file, lps_span *field)
{
    if (field->length > (size_t)2 * LPS_MAX_NAME)
        return LPS_REFUSE(file->input, "a name has at most %d bytes", LPS_MAX_NAME);
    if (!lps_reserve(&file->text, &file->text_capacity, (int64_t)field->length + 1, 1))
        return LPS_NO_MEMORY(file->input->context);
    size_t length = 0;
    for (size_t k = 0; k < field->length; k++) {
        char byte = field->start[k];
        const char *letter = NULL;
        if (byte == '\\' && k + 1 < field->length)
            letter = strchr(escape_letters, field->start[k + 1]);
        if (letter) {
            byte = special_bytes[letter - escape_letters];
            k++;
        }
        file->text[length++] = byte;
    }
    *field = (lps_span){file->text, length};
    return LPSCALE_OK;
}

static lpscale_status read_factor_and_name(factors_file *file, lps_span *rest, double *factor,
                                           lps_span *name)
{
    lps_span text = next_field(file, rest);
    lps_clear_blanks_in_line(file->input, text); /* but a name is kept to the byte */
    LPS_TRY(lps_read_finite(file->input, lps_trim(text), factor));
    if (!(*factor > 0))
        return LPS_BAD(file->input, "the factor %.*s is not positive", LPS_SHOW(text));

    /* The objective's name may be empty, and without tabs an empty field leaves no trace. */
    bool has_no_name =
        file->has_no_tabs && rest->start && lps_starts_with(lps_trim(*rest), "rows=");
    if (has_no_name)
        *name = lps_span_of("");
    else
        *name = next_field(file, rest);
    return unescape(file, name);
}

static lpscale_status keep_name(factors_file *file, lps_span text, const char **name)
{
    LPS_TRY(unescape(file, &text));
    *name = lps_dictionary_add(&file->factors->spelling.invented, text);
    return *name ? LPSCALE_OK : LPS_NO_MEMORY(file->input->context);
}

/* A field "KEY=VALUE" or "KEY". Without an equals sign, the value's start is NULL. */
typedef struct {
    lps_span key, value;
} option;

static option next_option(const factors_file *file, lps_span *rest)
{
    lps_span field = lps_trim(next_field(file, rest));
    lps_span key = lps_cut(&field, '=');
    return (option){.key = key, .value = field};
}

static lpscale_status read_count(factors_file *file, option given, int64_t *count)
{
    if (lps_parse_count(given.value, count)) return LPSCALE_OK;
    return LPS_BAD(file->input, "the number of %.*s is missing", LPS_SHOW(given.key));
}

static lpscale_status read_objective(factors_file *file, lps_span rest)
{
    lpscale_factors *factors = file->factors;
    lps_span name;
    if (factors->objective_name)
        return LPS_BAD(file->input, "this is the second line for the objective");
    LPS_TRY(read_factor_and_name(file, &rest, &factors->objective, &name));
    if (!lps_set_text(&factors->objective_name, name)) return LPS_NO_MEMORY(file->input->context);

    while (rest.start) {
        option given = next_option(file, &rest);
        if (lps_is_word(given.key, "rows"))
            LPS_TRY(read_count(file, given, &file->stated_rows));
        else if (lps_is_word(given.key, "columns"))
            LPS_TRY(read_count(file, given, &file->stated_columns));
        else if (lps_is_word(given.key, "negated"))
            factors->spelling.negated = true;
        else if (lps_is_word(given.key, "constant-column") && given.value.length)
            LPS_TRY(keep_name(file, given.value, &factors->spelling.constant_column));
    }
    return LPSCALE_OK;
}

/* Where the records of the rows, or of the columns, go. */
typedef struct {
    int64_t count;
    double *factors;
    lps_names *names;
    lps_aliases *aliases;
    lps_aliases *twins; /* NULL for columns, which are never split in two or left out */
} line_store;

/* An option of row or column k. */
static lpscale_status read_alias(factors_file *file, const line_store *store, int64_t k,
                                 option given)
{
    bool is_left_out = lps_is_word(given.key, "left-out");
    if (file->has_no_tabs && !given.value.start && !is_left_out)
        return LPS_BAD(file->input, "this name has a blank, so the file needs its tabs back");

    bool is_row = store->twins != NULL;
    lps_aliases *aliases = store->aliases;
    const char *alias = NULL;
    if (is_row && is_left_out) {
        alias = "";
    } else if (is_row && lps_is_word(given.key, "twin") && given.value.length) {
        aliases = store->twins;
        LPS_TRY(keep_name(file, given.value, &alias));
    } else if (lps_is_word(given.key, "written") && given.value.length) {
        LPS_TRY(keep_name(file, given.value, &alias));
    } else {
        return LPSCALE_OK;
    }
    if (!lps_set_alias(aliases, store->count, k, alias)) return LPS_NO_MEMORY(file->input->context);
    return LPSCALE_OK;
}

static lpscale_status read_row_or_column(factors_file *file, const line_store *store, lps_span rest)
{
    int64_t k = store->names->count;
    lps_span name;
    if (k == store->count) return LPS_BAD(file->input, "the file changed while it was read");
    LPS_TRY(read_factor_and_name(file, &rest, &store->factors[k], &name));
    if (name.length == 0) return LPS_BAD(file->input, "the name is missing");
    if (!lps_names_add(store->names, name)) return LPS_NO_MEMORY(file->input->context);
    while (rest.start) {
        option given = next_option(file, &rest);
        LPS_TRY(read_alias(file, store, k, given));
    }
    return LPSCALE_OK;
}

/* The first pass: checks the first line, and counts the rows and columns. */
static lpscale_status check_and_count(factors_file *file)
{
    lps_input *input = file->input;
    lps_span line = {"", 0};
    lps_next_line(input, &line);
    LPS_TRY(input->status);
    file->has_padding = lps_trim(line).length < line.length;
    file->has_no_tabs = !memchr(lps_trim(line).start, '\t', lps_trim(line).length);
    if (!lps_is_word(lps_next_word(&line), MAGIC))
        return LPS_BAD(input, "this is not a factors file, which starts with '" MAGIC "'");
    lps_span version = lps_next_word(&line);
    if (!lps_is_word(version, "1"))
        return LPS_REFUSE(input,
                          "this factors file has the version '%.*s', which needs a newer lpscale",
                          LPS_SHOW(version));

    for (lps_span kind; next_record(file, &kind, &line);) {
        if (lps_is_word(kind, "row")) file->rows++;
        if (lps_is_word(kind, "column")) file->columns++;
    }
    LPS_TRY(input->status);
    if (file->rows > LPSCALE_MAX_LINES || file->columns > LPSCALE_MAX_LINES)
        return LPS_REFUSE(input, "the limit is %d rows, and as many columns", LPSCALE_MAX_LINES);
    return lps_rewind(input);
}

static lpscale_status check_whole(factors_file *file)
{
    if (!file->factors->objective_name)
        return LPS_BAD(file->input, "the file has no line for the objective");
    if (file->stated_rows < 0 || file->stated_columns < 0) return LPSCALE_OK;
    if (file->stated_rows != file->rows || file->stated_columns != file->columns)
        return LPS_BAD(file->input,
                       "the file has %" PRId64 " of %" PRId64 " rows and %" PRId64 " of %" PRId64
                       " columns; it seems to be cut off or edited",
                       file->rows, file->stated_rows, file->columns, file->stated_columns);
    if (file->input->lacks_newline)
        lps_note(file->input, "the last line has no end, and may have been cut off");
    return LPSCALE_OK;
}

static lpscale_status read_factors(lps_input *input, void *data)
{
    factors_file *file = data;
    lpscale_factors *factors = file->factors;
    file->input = input;
    LPS_TRY(check_and_count(file));
    factors->r = lps_allocate(file->rows, sizeof *factors->r);
    factors->s = lps_allocate(file->columns, sizeof *factors->s);
    factors->row_names = lps_names_create();
    factors->column_names = lps_names_create();
    if (!factors->r || !factors->s || !factors->row_names || !factors->column_names)
        return LPS_NO_MEMORY(input->context);

    const line_store rows = {.count = file->rows,
                             .factors = factors->r,
                             .names = factors->row_names,
                             .aliases = &factors->spelling.rows,
                             .twins = &factors->spelling.twins};
    const line_store columns = {.count = file->columns,
                                .factors = factors->s,
                                .names = factors->column_names,
                                .aliases = &factors->spelling.columns};
    for (lps_span kind, rest; next_record(file, &kind, &rest);) {
        if (lps_is_word(kind, "objective"))
            LPS_TRY(read_objective(file, rest));
        else if (lps_is_word(kind, "row"))
            LPS_TRY(read_row_or_column(file, &rows, rest));
        else if (lps_is_word(kind, "column"))
            LPS_TRY(read_row_or_column(file, &columns, rest));
    }
    LPS_TRY(input->status);
    lps_publish_factors(factors);
    return check_whole(file);
}

lpscale_status lpscale_factors_read(lpscale_context *context, const char *path,
                                    lpscale_factors **factors)
{
    LPS_REQUIRE(context, path && factors, "path and factors");
    *factors = NULL;
    factors_file file = {.stated_rows = -1, .stated_columns = -1};
    file.factors = calloc(1, sizeof *file.factors);
    if (!file.factors) return LPS_NO_MEMORY(context);
    lpscale_status status = lps_read_file(context, path, 1, read_factors, &file);
    free(file.text);
    if (status == LPSCALE_OK)
        *factors = file.factors;
    else
        lpscale_factors_free(file.factors);
    return status;
}
