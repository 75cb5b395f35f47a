/* Reading MPS: the headers, and the choice between free and fixed layout. */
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
    bool has_type;
    lps_record_reader *read;
    const char *feature;
} section;

static const section sections[] = {
    {.word = "NAME", .kind = NAME},
    {.word = "OBJSENSE", .kind = SENSE},
    {.word = "OBJSEN", .kind = SENSE},
    {.word = "OBJNAME", .kind = OBJECTIVE_NAME},
    {"ROWS", RECORDS, true, lps_read_row, NULL},
    {"LAZYCONS", RECORDS, true, lps_read_lazy_row, NULL},
    {"DELAYEDROWS", RECORDS, true, lps_read_lazy_row, NULL},
    {"USERCUTS", RECORDS, true, lps_read_user_cut, NULL},
    {"MODELCUTS", RECORDS, true, lps_read_user_cut, NULL},
    {"COLUMNS", RECORDS, false, lps_read_entries, NULL},
    {"RHS", RECORDS, false, lps_read_right_sides, NULL},
    {"RANGES", RECORDS, false, lps_read_ranges, NULL},
    {"BOUNDS", RECORDS, true, lps_read_bound, NULL},
    {.word = "ENDATA", .kind = END},
    {"QUADOBJ", RECORDS, false, lps_read_mps_terms, NULL},
    {"QMATRIX", RECORDS, false, lps_read_mps_terms, NULL},
    {"QSECTION", RECORDS, false, lps_read_mps_terms, NULL},
    {"QCMATRIX", RECORDS, false, lps_read_mps_terms, NULL},
    {"INDICATORS", RECORDS, true, lps_read_mps_indicator, NULL},
    {.word = "SOS", .kind = SETS},
    {.word = "SETS", .kind = SETS},
    {"CSECTION", UNSUPPORTED, .feature = "a cone"},
    {"REFROW", UNSUPPORTED, .feature = "a row that gives sets their weights"},
    {"PWLCON", UNSUPPORTED, .feature = "a piecewise-linear constraint"},
    {"GENCONS", UNSUPPORTED, .feature = "general constraints"},
    {"PWLOBJ", UNSUPPORTED, .feature = "a piecewise-linear objective"},
};

typedef struct {
    lps_row_finder finder;
    lps_mps_reader reader;
    const section *section;
    bool has_rows, has_columns, has_sense, awaits_value;
    int64_t sense_comment_line, negation_line, objective_name_line, unread_line;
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
    return lps_set_text(&reader->model->objective_name, name)
               ? LPSCALE_OK
               : LPS_NO_MEMORY(reader->input->context);
}

static lpscale_status read_model_name(mps_file *file, lps_span name)
{
    const char *hint = "FREE";
    if (lps_ends_with(name, hint) && name.length > strlen(hint) &&
        lps_is_blank(name.start[name.length - strlen(hint) - 1]))
        name = lps_trim((lps_span){name.start, name.length - strlen(hint)});
    return lps_set_text(&file->reader.model->name, name)
               ? LPSCALE_OK
               : LPS_NO_MEMORY(file->reader.input->context);
}

/* The one value of OBJSENSE or OBJNAME, on the header's line or the next. */
static lpscale_status read_value(mps_file *file, lps_span text)
{
    file->awaits_value = text.length == 0;
    if (file->awaits_value) return LPSCALE_OK;
    return file->section->kind == SENSE ? read_sense(file, text) : read_objective_name(file, text);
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

static lpscale_status open_section(mps_file *file, const section *found, lps_span rest)
{
    lps_input *input = file->reader.input;
    lps_span word;
    LPS_TRY(close_section(file));
    file->section = found;
    file->has_rows |= found->read == lps_read_row;
    file->has_columns |= found->read == lps_read_entries;
    if (found->read == lps_read_entries && !file->reader.fixed)
        lps_start_digesting(&file->reader, &file->finder);
    if (found->read == lps_read_mps_terms)
        return lps_open_mps_terms(&file->reader, lps_span_of(found->word), lps_trim(rest));
    if (found->read == lps_read_mps_indicator)
        return lps_need_consent(input, file->reader.options, LPSCALE_INDICATORS);
    if (found->kind == SETS) return lps_need_consent(input, file->reader.options, LPSCALE_SETS);
    if (found->kind == NAME) return read_model_name(file, lps_trim(rest));
    if (found->kind == SENSE || found->kind == OBJECTIVE_NAME)
        return read_value(file, lps_trim(rest));
    if (found->kind == RECORDS && lps_split(rest, &word, 1) > 1 && word.start[0] != '$')
        return LPS_BAD(input, "this %s header is followed by data; data lines must be indented",
                       found->word);
    return LPSCALE_OK;
}

static lpscale_status read_header(mps_file *file, lps_span line)
{
    lps_input *input = file->reader.input;
    lps_span rest = line, word = lps_next_word(&rest);
    if (file->awaits_value && file->section->kind == SENSE && is_sense(word))
        return read_value(file, line);
    if (file->awaits_value)
        return LPS_BAD(input, "the %s section before this line is empty", file->section->word);
    const section *found = sections;
    while (found < sections + LPS_COUNT(sections) && !lps_is_word(word, found->word)) found++;
    if (found == sections + LPS_COUNT(sections))
        return LPS_BAD(input, "'%.*s' is no section of MPS%s", LPS_SHOW(word),
                       file->section->kind == NO_SECTION
                           ? ", and the file is neither LP format nor Matrix Market"
                       : input->lacks_newline ? "; the file seems to be cut off"
                                              : "; data lines must be indented");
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
        return record.count ? current->read(&file->reader, &record) : LPSCALE_OK;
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

/* Some old files have their quadratic section here, after a second NAME. Anything else is not read.
 */
static lpscale_status read_past_end(mps_file *file, lps_span line, bool *is_done)
{
    lps_span rest = line, word = lps_next_word(&rest);
    bool is_header = word.start == line.start;
    if (word.length == 0 || word.start[0] == '*' || word.start[0] == '$' || word.start[0] == '\x1a')
        return LPSCALE_OK;
    for (size_t k = 0; is_header && k < LPS_COUNT(sections); k++) {
        if (!lps_is_word(word, sections[k].word) || sections[k].read != lps_read_mps_terms)
            continue;
        lps_note(file->reader.input,
                 "this %s section stands after ENDATA; lpscale reads it, but most solvers do not",
                 sections[k].word);
        file->unread_line = 0;
        return open_section(file, &sections[k], rest);
    }
    *is_done = file->unread_line || !is_header || !lps_is_word(word, "NAME");
    if (!file->unread_line) file->unread_line = file->reader.input->line;
    return LPSCALE_OK;
}

/* Left as they are, "x" and "x" with such a blank would be two columns. */
static void clear_unicode_blanks(lps_input *input, lps_span line)
{
    unsigned code =
        line.start[0] == '*' || line.start[0] == '$' ? 0 : lps_clear_blanks(input, line);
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
        const lps_column_digest *digest = lps_digest_of(input, line.start);
        if (!digest) clear_unicode_blanks(input, line);
        if (file->section->kind == END)
            LPS_TRY(read_past_end(file, line, &is_done));
        else if (digest)
            LPS_TRY(lps_read_digested_entries(&file->reader, digest));
        else if (lps_is_blank(line.start[0]))
            LPS_TRY(read_data(file, line));
        else if (line.start[0] == '*' || line.start[0] == '$')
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

static lpscale_status read_layout(lps_input *input, const lpscale_file_options *options,
                                  lps_builder *builder, int fixed, int64_t *reached)
{
    static const section none = {.word = "", .kind = NO_SECTION};
    mps_file file = {.reader = {.input = input,
                                .options = options,
                                .builder = builder,
                                .model = builder->model,
                                .fixed = fixed,
                                .column = -1},
                     .section = &none};
    lpscale_status status = read_lines(&file, options);
    lps_blame_blank(input, status);
    lps_set_digester(input, NULL, NULL, 0);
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
    return lps_read_either(input, options, builder, read_layout,
                           options->format == LPSCALE_FORMAT_FIXED_MPS,
                           options->format != LPSCALE_FORMAT_FREE_MPS);
}
