/* The factors file. docs/formats.md describes it; every later release must read version 1. */
#include "formats.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define MAGIC "lpscale-factors"

static const char escaped[] = "\t\n\r\\", escapes[] = "tnr\\";

static inline void put_field(lps_output *output, const char *key, const char *text)
{
    lps_put(output, key);
    for (size_t plain; text[plain = strcspn(text, escaped)]; text += plain + 1) {
        lps_put_span(output, (lps_span){text, plain});
        lps_put_span(
            output, (lps_span){(char[]){'\\', escapes[strchr(escaped, text[plain]) - escaped]}, 2});
    }
    lps_put(output, text);
}

typedef struct {
    const char *kind;
    const double *factors;
    const lps_names *names;
    lps_aliases aliases, twins;
} line_list;

static void write_lines(lps_output *output, const void *data, int64_t begin, int64_t end)
{
    const line_list list = *(const line_list *)data;
    for (int64_t k = begin; k < end; k++) {
        const char *alias = lps_alias(list.aliases, k), *twin = lps_alias(list.twins, k);
        lps_put(output, list.kind);
        lps_put_number(output, list.factors[k]);
        put_field(output, "\t", list.names->name[k]);
        if (alias) put_field(output, alias[0] ? "\twritten=" : "\tleft-out", alias);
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
    const line_list rows = {"row\t", factors->r, factors->row_names, spelling->rows,
                            spelling->twins};
    const line_list columns = {
        "column\t", factors->s, factors->column_names, spelling->columns, {0}};
    lps_put_lines(output, rows.names->count, NULL, write_lines, &rows);
    lps_put_lines(output, columns.names->count, NULL, write_lines, &columns);
}

static void write_alone(lps_output *output, const void *factors)
{
    lps_write_factors(output, factors, &((const lpscale_factors *)factors)->spelling);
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
    bool has_padding, has_no_tabs; /* an editor has added blanks, or put them in place of tabs */
    char *text;                    /* the latest field, unescaped */
    int64_t text_capacity;
} factors_file;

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

static lpscale_status unescape(factors_file *file, lps_span *field)
{
    if (field->length > (size_t)2 * LPS_MAX_NAME)
        return LPS_REFUSE(file->input, "a name has at most %d bytes", LPS_MAX_NAME);
    if (!lps_reserve(&file->text, &file->text_capacity, (int64_t)field->length + 1, 1))
        return LPS_NO_MEMORY(file->input->context);
    size_t length = 0;
    for (size_t k = 0; k < field->length; k++) {
        const char *escape = field->start[k] == '\\' && k + 1 < field->length
                                 ? strchr(escapes, field->start[k + 1])
                                 : NULL;
        file->text[length++] = (char)(escape ? escaped[escape - escapes] : field->start[k]);
        k += escape != NULL;
    }
    *field = (lps_span){file->text, length};
    return LPSCALE_OK;
}

static lpscale_status read_factor(factors_file *file, lps_span *rest, double *factor,
                                  lps_span *name)
{
    lps_span text = next_field(file, rest);
    lps_clear_blanks_in_line(file->input, text); /* but a name is kept to the byte */
    LPS_TRY(lps_read_finite(file->input, lps_trim(text), factor));
    if (!(*factor > 0))
        return LPS_BAD(file->input, "the factor %.*s is not positive", LPS_SHOW(text));
    bool has_no_name =
        file->has_no_tabs && rest->start && lps_starts_with(lps_trim(*rest), "rows=");
    *name = has_no_name ? lps_span_of("") : next_field(file, rest);
    return unescape(file, name);
}

static lpscale_status keep_name(factors_file *file, lps_span text, const char **name)
{
    LPS_TRY(unescape(file, &text));
    *name = lps_dictionary_add(&file->factors->spelling.invented, text);
    return *name ? LPSCALE_OK : LPS_NO_MEMORY(file->input->context);
}

static lpscale_status read_objective(factors_file *file, lps_span rest)
{
    lpscale_factors *factors = file->factors;
    lps_span name;
    if (factors->objective_name)
        return LPS_BAD(file->input, "this is the second line for the objective");
    LPS_TRY(read_factor(file, &rest, &factors->objective, &name));
    if (!lps_set_text(&factors->objective_name, name)) return LPS_NO_MEMORY(file->input->context);
    while (rest.start) {
        lps_span value = lps_trim(next_field(file, &rest)), key = lps_cut(&value, '=');
        int64_t *count = lps_is_word(key, "rows")      ? &file->stated_rows
                         : lps_is_word(key, "columns") ? &file->stated_columns
                                                       : NULL;
        if (count && !(value.length && lps_parse_count(value, count)))
            return LPS_BAD(file->input, "the number of %.*s is missing", LPS_SHOW(key));
        factors->spelling.negated |= lps_is_word(key, "negated");
        if (lps_is_word(key, "constant-column") && value.length)
            LPS_TRY(keep_name(file, value, &factors->spelling.constant_column));
    }
    return LPSCALE_OK;
}

static lpscale_status read_line(factors_file *file, lps_span rest, bool is_row)
{
    lpscale_factors *factors = file->factors;
    lps_names *names = is_row ? factors->row_names : factors->column_names;
    int64_t k = names->count, count = is_row ? file->rows : file->columns;
    lps_span name;
    if (k == count) return LPS_BAD(file->input, "the file changed while it was read");
    LPS_TRY(read_factor(file, &rest, is_row ? &factors->r[k] : &factors->s[k], &name));
    if (name.length == 0) return LPS_BAD(file->input, "the name is missing");
    if (!lps_names_add(names, name)) return LPS_NO_MEMORY(file->input->context);
    while (rest.start) {
        lps_span value = lps_trim(next_field(file, &rest)), key = lps_cut(&value, '=');
        if (file->has_no_tabs && !value.start && !lps_is_word(key, "left-out"))
            return LPS_BAD(file->input, "this name has a blank, so the file needs its tabs back");
        bool is_twin = is_row && lps_is_word(key, "twin") && value.length;
        bool is_left_out = is_row && lps_is_word(key, "left-out");
        if (!is_twin && !is_left_out && !(lps_is_word(key, "written") && value.length)) continue;
        const char *alias = "";
        if (!is_left_out) LPS_TRY(keep_name(file, value, &alias));
        lps_aliases *aliases = is_twin  ? &factors->spelling.twins
                               : is_row ? &factors->spelling.rows
                                        : &factors->spelling.columns;
        if (!lps_set_alias(aliases, count, k, alias)) return LPS_NO_MEMORY(file->input->context);
    }
    return LPSCALE_OK;
}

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
        file->rows += lps_is_word(kind, "row");
        file->columns += lps_is_word(kind, "column");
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
    for (lps_span kind, line; next_record(file, &kind, &line);) {
        if (lps_is_word(kind, "objective")) LPS_TRY(read_objective(file, line));
        if (lps_is_word(kind, "row") || lps_is_word(kind, "column"))
            LPS_TRY(read_line(file, line, lps_is_word(kind, "row")));
    }
    LPS_TRY(input->status);
    lps_publish_factors(factors);
    return check_whole(file);
}

lpscale_status lpscale_factors_read(lpscale_context *context, const char *path,
                                    lpscale_factors **factors)
{
    LPS_REQUIRE(context, path && factors, "path and factors");
    factors_file file = {
        .factors = calloc(1, sizeof **factors), .stated_rows = -1, .stated_columns = -1};
    lpscale_status status = file.factors ? lps_read_file(context, path, 1, read_factors, &file)
                                         : LPS_NO_MEMORY(context);
    free(file.text);
    if (status != LPSCALE_OK) lpscale_factors_free(file.factors);
    *factors = status == LPSCALE_OK ? file.factors : NULL;
    return status;
}
