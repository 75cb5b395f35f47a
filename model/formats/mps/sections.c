/* Reading MPS: the headers, and the choice between free and fixed layout.
 *
 * A header starts in the first column, and the records of its section are indented. In free layout
 * blanks divide a record's fields. In fixed layout each field has its place, and so a name may
 * hold blanks.
 *
 * lps_read_mps tries free layout, and then fixed. read_lines opens a section at each header, has
 * records.c cut each record into fields, and passes those to the section's reader in the table
 * below. `finish` applies what depends on the whole file. Writing starts in writer.c. */
#include "indicators.h"
#include "model/io/blanks.h"
#include "quadratic.h"
#include "sets.h"

#include <stdlib.h>

typedef enum {
    NO_SECTION,
    NAME,
    SENSE,
    OBJECTIVE_NAME,
    RECORDS,
    SETS,
    UNSUPPORTED,
    END
} section_kind;

typedef struct {
    const char *word;
    section_kind kind;
    bool has_type;           /* its records start with a type */
    lps_record_reader *read; /* for the kind RECORDS */
    const char *feature;     /* what an UNSUPPORTED one holds */
} section;

static const section sections[] = {
    {.word = "NAME", .kind = NAME},
    {.word = "OBJSENSE", .kind = SENSE},
    {.word = "OBJSEN", .kind = SENSE},
    {.word = "OBJNAME", .kind = OBJECTIVE_NAME},
    {.word = "ROWS", .kind = RECORDS, .read = lps_read_row, .has_type = true},
    {.word = "LAZYCONS", .kind = RECORDS, .read = lps_read_lazy_row, .has_type = true},
    {.word = "DELAYEDROWS", .kind = RECORDS, .read = lps_read_lazy_row, .has_type = true},
    {.word = "USERCUTS", .kind = RECORDS, .read = lps_read_user_cut, .has_type = true},
    {.word = "MODELCUTS", .kind = RECORDS, .read = lps_read_user_cut, .has_type = true},
    {.word = "COLUMNS", .kind = RECORDS, .read = lps_read_entries},
    {.word = "RHS", .kind = RECORDS, .read = lps_read_right_sides},
    {.word = "RANGES", .kind = RECORDS, .read = lps_read_ranges},
    {.word = "BOUNDS", .kind = RECORDS, .read = lps_read_bound, .has_type = true},
    {.word = "ENDATA", .kind = END},
    {.word = "QUADOBJ", .kind = RECORDS, .read = lps_read_mps_terms},
    {.word = "QMATRIX", .kind = RECORDS, .read = lps_read_mps_terms},
    {.word = "QSECTION", .kind = RECORDS, .read = lps_read_mps_terms},
    {.word = "QCMATRIX", .kind = RECORDS, .read = lps_read_mps_terms},
    {.word = "INDICATORS", .kind = RECORDS, .read = lps_read_mps_indicator, .has_type = true},
    {.word = "SOS", .kind = SETS},
    {.word = "SETS", .kind = SETS},
    {.word = "CSECTION", .kind = UNSUPPORTED, .feature = "a cone"},
    {.word = "REFROW", .kind = UNSUPPORTED, .feature = "a row that gives sets their weights"},
    {.word = "PWLCON", .kind = UNSUPPORTED, .feature = "a piecewise-linear constraint"},
    {.word = "GENCONS", .kind = UNSUPPORTED, .feature = "general constraints"},
    {.word = "PWLOBJ", .kind = UNSUPPORTED, .feature = "a piecewise-linear objective"},
};

typedef struct {
    lps_row_finder finder;
    lps_mps_reader reader;
    const section *section;
    bool has_rows, has_columns, has_sense; /* ROWS, COLUMNS and OBJSENSE were there */
    bool awaits_value;                     /* OBJSENSE or OBJNAME had none on its own line */

    /* Each of these is 0 if the file has no such line. */
    int64_t sense_comment_line;  /* PuLP's comment that says to maximise */
    int64_t negation_line;       /* lp_solve's comment that it has negated the objective */
    int64_t objective_name_line; /* the value of OBJNAME */
    int64_t unread_line;         /* the first text after ENDATA that is not read */
} mps_file;

static const char *const maximize_words[] = {"MAX", "MAXIMIZE", "MAXIMISE", NULL};
static const char *const minimize_words[] = {"MIN", "MINIMIZE", "MINIMISE", NULL};

static bool is_sense(lps_span word)
{
    return lps_is_one_of(word, maximize_words) || lps_is_one_of(word, minimize_words);
}

static lpscale_status read_sense(mps_file *file, lps_span text)
{
    lps_span word = lps_next_word(&text);
    if (!is_sense(word))
        return LPS_BAD(file->reader.input, "OBJSENSE takes MAX or MIN, not '%.*s'", LPS_SHOW(word));
    file->reader.model->maximize = lps_is_one_of(word, maximize_words);
    file->has_sense = true;
    return LPSCALE_OK;
}

static lpscale_status read_objective_name(mps_file *file, lps_span name)
{
    lps_mps_reader *reader = &file->reader;
    if (lps_same(name, reader->objective)) return LPSCALE_OK;
    if (reader->objective.length) return LPS_BAD(reader->input, "OBJNAME must come before ROWS");
    file->objective_name_line = reader->input->line;
    if (!lps_set_text(&reader->model->objective_name, name))
        return LPS_NO_MEMORY(reader->input->context);
    return LPSCALE_OK;
}

/* A last word FREE tells the layout, and is no part of the name. */
static lpscale_status read_model_name(mps_file *file, lps_span name)
{
    const char *hint = "FREE";
    if (lps_ends_with(name, hint) && name.length > strlen(hint)) {
        lps_span before = {name.start, name.length - strlen(hint)};
        if (lps_is_blank(before.start[before.length - 1])) name = lps_trim(before);
    }
    if (!lps_set_text(&file->reader.model->name, name))
        return LPS_NO_MEMORY(file->reader.input->context);
    return LPSCALE_OK;
}

/* The one value of OBJSENSE or OBJNAME, on the header's line or the next. */
static lpscale_status read_value(mps_file *file, lps_span text)
{
    file->awaits_value = text.length == 0;
    if (file->awaits_value) return LPSCALE_OK;
    if (file->section->kind == SENSE) return read_sense(file, text);
    return read_objective_name(file, text);
}

static lpscale_status close_section(mps_file *file)
{
    lps_mps_reader *reader = &file->reader;
    if (reader->marker_line)
        lps_note_at(reader->input, reader->marker_line,
                    "this INTORG marker has no INTEND, and is closed at the end of COLUMNS");
    lps_set_digester(reader->input, NULL, NULL, 0);
    reader->marker_line = 0;
    reader->column = -1;
    LPS_TRY(lps_end_read_set(reader->input, reader->builder, &reader->set_line));
    return lps_close_mps_terms(reader);
}

/* For a section of the kind RECORDS. `rest` is what follows the header on its line. */
static lpscale_status open_records(mps_file *file, lps_span rest)
{
    lps_mps_reader *reader = &file->reader;
    const section *current = file->section;
    if (current->read == lps_read_mps_terms)
        return lps_open_mps_terms(reader, lps_span_of(current->word), rest);
    if (current->read == lps_read_mps_indicator)
        return lps_need_consent(reader->input, reader->options, LPSCALE_INDICATORS);
    if (current->read == lps_read_row) file->has_rows = true;
    if (current->read == lps_read_entries) {
        file->has_columns = true;
        if (!reader->is_fixed_layout) lps_start_digesting(reader, &file->finder);
    }

    /* One more word, or a comment, is ignored. But this may be a record such as "RHS land 40". */
    lps_span word;
    if (lps_split(rest, &word, 1) > 1 && word.start[0] != '$')
        return LPS_BAD(reader->input,
                       "this %s header is followed by data; data lines must be indented",
                       current->word);
    return LPSCALE_OK;
}

static lpscale_status open_section(mps_file *file, const section *found, lps_span rest)
{
    LPS_TRY(close_section(file));
    file->section = found;
    rest = lps_trim(rest);
    switch (found->kind) {
    case NAME: return read_model_name(file, rest);
    case SENSE:
    case OBJECTIVE_NAME: return read_value(file, rest);
    case RECORDS: return open_records(file, rest);
    case SETS: return lps_need_consent(file->reader.input, file->reader.options, LPSCALE_SETS);
    default: return LPSCALE_OK;
    }
}

/* NULL if the word is no header. */
static const section *find_section(lps_span word)
{
    for (size_t k = 0; k < LPS_COUNT(sections); k++)
        if (lps_is_word(word, sections[k].word)) return &sections[k];
    return NULL;
}

/* The end of the message about an unknown header. */
static const char *likely_cause(const mps_file *file)
{
    if (file->section->kind == NO_SECTION)
        return ", and the file is neither LP format nor Matrix Market";
    if (file->reader.input->lacks_newline) return "; the file seems to be cut off";
    return "; data lines must be indented";
}

static lpscale_status read_header(mps_file *file, lps_span line)
{
    lps_input *input = file->reader.input;
    lps_span rest = line;
    lps_span word = lps_next_word(&rest);

    /* MAX or MIN need not be indented under OBJSENSE. */
    if (file->awaits_value && file->section->kind == SENSE && is_sense(word))
        return read_value(file, line);
    if (file->awaits_value)
        return LPS_BAD(input, "the %s section before this line is empty", file->section->word);

    const section *found = find_section(word);
    if (!found)
        return LPS_BAD(input, "'%.*s' is no section of MPS%s", LPS_SHOW(word), likely_cause(file));
    if (found->kind == UNSUPPORTED)
        return LPS_REFUSE(input, "the %s section holds %s, which lpscale does not support",
                          found->word, found->feature);
    return open_section(file, found, rest);
}

static lpscale_status read_data(mps_file *file, lps_span line)
{
    const section *current = file->section;
    if (current->kind == RECORDS) {
        lps_record record;
        LPS_TRY(lps_split_record(&file->reader, line, current->has_type, &record));
        if (record.count == 0) return LPSCALE_OK;
        return current->read(&file->reader, &record);
    }
    if (current->kind == SETS) return lps_read_mps_set_line(&file->reader, line);
    line = lps_trim(line);
    if (line.length == 0) return LPSCALE_OK;
    if (file->awaits_value) return read_value(file, line);
    return LPS_BAD(
        file->reader.input,
        "'%.*s' is indented like data, but no section takes it; a header starts in column 1",
        LPS_SHOW(line));
}

static bool opens_comment_line(char first)
{
    return first == '*' || first == '$';
}

/* PuLP records the sense in a comment only. So does lp_solve in fixed columns, and it also negates
 * the objective. */
static void read_comment(mps_file *file, lps_span line)
{
    lps_mps_reader *reader = &file->reader;
    if (file->section->kind != NO_SECTION) return;
    if (lps_starts_with(line, "*SENSE:Max")) file->sense_comment_line = reader->input->line;
    if (lps_starts_with(line, "*<meta creator='lp_solve")) reader->is_by_lp_solve = true;
    if (lps_starts_with(line, "*<meta origsense='MAX'")) file->negation_line = reader->input->line;
}

static lpscale_status finish(mps_file *file)
{
    lps_mps_reader *reader = &file->reader;
    if (!file->has_rows || !file->has_columns)
        return LPS_BAD(reader->input, "the file has no %s section",
                       file->has_rows ? "COLUMNS" : "ROWS");
    if (file->objective_name_line && !reader->objective.length) {
        reader->input->line = file->objective_name_line;
        return LPS_BAD(reader->input, "OBJNAME names '%.200s', which is no N row",
                       reader->model->objective_name);
    }
    if (file->sense_comment_line && !file->has_sense) {
        reader->model->maximize = true;
        lps_note_at(reader->input, file->sense_comment_line,
                    "only this comment says to maximise; lpscale follows it, but solvers minimise "
                    "the original file");
    }
    if (file->negation_line && !file->has_sense)
        lps_note_at(reader->input, file->negation_line,
                    "lp_solve has written a maximisation as the minimisation of the negated "
                    "objective; change the sign of the optimum and of the duals");
    LPS_TRY(close_section(file));
    lps_finish_rows(reader);
    lps_finish_bounds(reader);
    return LPSCALE_OK;
}

/* Some old files have their quadratic section after ENDATA and a second NAME. Anything else there
 * is not read, and sets `*is_done`. */
static lpscale_status read_past_end(mps_file *file, lps_span line, bool *is_done)
{
    enum { DOS_END_OF_FILE = '\x1a' };
    lps_span rest = line;
    lps_span word = lps_next_word(&rest);
    if (word.length == 0 || opens_comment_line(word.start[0]) || word.start[0] == DOS_END_OF_FILE)
        return LPSCALE_OK;

    bool is_indented = word.start != line.start;
    const section *found = is_indented ? NULL : find_section(word);
    if (found && found->read == lps_read_mps_terms) {
        lps_note(file->reader.input,
                 "this %s section stands after ENDATA; lpscale reads it, but most solvers do not",
                 found->word);
        file->unread_line = 0;
        return open_section(file, found, rest);
    }

    /* Only a NAME that comes first is passed over, to see what follows it. */
    bool is_first = file->unread_line == 0;
    if (is_first) file->unread_line = file->reader.input->line;
    *is_done = !(is_first && found && found->kind == NAME);
    return LPSCALE_OK;
}

/* Left as they are, "x" and "x" with a no-break space would be two columns. */
static void clear_unicode_blanks(lps_input *input, lps_span line)
{
    if (opens_comment_line(line.start[0])) return;
    unsigned code = lps_clear_blanks(input, line);
    if (code)
        lps_note(input,
                 "the Unicode blank U+%04X is read as a blank; solvers take it for part of a name",
                 code);
}

static lpscale_status read_lines(mps_file *file, const lpscale_file_options *options)
{
    lps_input *input = file->reader.input;
    bool is_done = false;
    for (lps_span line; !is_done && lps_next_line(input, &line);) {
        if (line.length == 0) continue;
        const lps_column_digest *digest = lps_digest_of(input, line.start); /* only in COLUMNS */
        if (!digest) clear_unicode_blanks(input, line);
        if (file->section->kind == END)
            LPS_TRY(read_past_end(file, line, &is_done));
        else if (digest)
            LPS_TRY(lps_read_digested_entries(&file->reader, digest));
        else if (lps_is_blank(line.start[0]))
            LPS_TRY(read_data(file, line));
        else if (opens_comment_line(line.start[0]))
            read_comment(file, line);
        else
            LPS_TRY(read_header(file, line));
    }

    if (file->section->kind != END) LPS_TRY(lps_missing_end(input, options, "ENDATA"));
    if (file->section->kind == END && input->status == LPSCALE_ERROR_FORMAT) {
        input->status = LPSCALE_OK; /* what follows need not even be text */
        if (!file->unread_line) file->unread_line = input->line;
    }
    LPS_TRY(input->status);
    if (file->unread_line)
        lps_note_at(input, file->unread_line, "the text after ENDATA is not read");
    return finish(file);
}

enum { FREE_LAYOUT, FIXED_LAYOUT };

static lpscale_status read_layout(lps_input *input, const lpscale_file_options *options,
                                  lps_builder *builder, int layout, int64_t *reached)
{
    static const section none = {.word = "", .kind = NO_SECTION};
    mps_file file = {.reader = {.input = input,
                                .options = options,
                                .builder = builder,
                                .model = builder->model,
                                .is_fixed_layout = layout == FIXED_LAYOUT,
                                .column = -1},
                     .section = &none};
    lpscale_status status = read_lines(&file, options);
    lps_blame_blank(input, status);
    lps_set_digester(input, NULL, NULL, 0);

    /* An error that is found after ENDATA may name an earlier line, but the whole file was read. */
    *reached = file.section->kind == END ? INT64_MAX : input->line;

    free(file.reader.rows);
    free(file.reader.columns);
    free(file.reader.terms.given.entry);
    free(file.reader.right_sides.name);
    free(file.reader.ranges.name);
    free(file.reader.bounds.name);
    lps_dictionary_free(&file.reader.dropped_rows);
    return status;
}

lpscale_status lps_read_mps(lps_input *input, const lpscale_file_options *options,
                            lps_builder *builder)
{
    /* If the options name a layout, only that one is tried. */
    int first = options->format == LPSCALE_FORMAT_FIXED_MPS ? FIXED_LAYOUT : FREE_LAYOUT;
    int second = options->format == LPSCALE_FORMAT_FREE_MPS ? FREE_LAYOUT : FIXED_LAYOUT;
    return lps_read_either(input, options, builder, read_layout, first, second);
}
