/* Matrix Market files. A matrix becomes the model A x = 0, x >= 0, with no costs.
 *
 *     %%MatrixMarket matrix coordinate real general     the banner
 *     2 3 1                                             rows, columns and entries
 *     1 3 -4.5                                          row, column and value, counting from 1
 *
 * A "pattern" has no values, which are all 1. An "array" has only values, column by column. A
 * symmetric matrix gives one triangle. */
#include "formats.h"

#include <inttypes.h>
#include <math.h>

/* Even empty rows and columns cost memory, so a small file may not claim any number of them. The
 * limit on each is FREE_LINES + LINES_PER_ENTRY * entries. */
enum { FREE_LINES = 1 << 22, LINES_PER_ENTRY = 16 };

/* The most words on the line of the size, or on that of an entry. */
enum { MOST_WORDS = 3 };

typedef enum { GENERAL, SYMMETRIC, SKEW_SYMMETRIC } symmetry;

typedef struct {
    lps_input *input;
    lps_builder *builder;
    bool is_array, is_pattern;
    symmetry symmetry;
    int64_t rows, columns, entries;
    int64_t next_row, next_column; /* of an array's next value */
} matrix_file;

static lpscale_status refuse_kind(lps_input *input, lps_span word)
{
    return LPS_REFUSE(input, "Matrix Market files of the kind '%.*s' are not supported",
                      LPS_SHOW(word));
}

static lpscale_status read_banner(matrix_file *file, lps_span line)
{
    enum { MARK, OBJECT, LAYOUT, FIELD, SYMMETRY, WORDS };
    static const char *const layouts[] = {"coordinate", "array", NULL};
    static const char *const fields[] = {"real",    "double", "integer", "unsigned-integer",
                                         "pattern", NULL};
    static const char *const symmetries[] = {"general", "symmetric", "hermitian", "skew-symmetric",
                                             NULL};
    lps_input *input = file->input;
    lps_span word[WORDS];
    LPS_TRY(input->status);
    if (lps_split(line, word, WORDS) != WORDS || !lps_ends_with(word[MARK], "%MatrixMarket"))
        return LPS_BAD(
            input,
            "expected a first line such as '%%%%MatrixMarket matrix coordinate real general'");
    if (!lps_is_word(word[OBJECT], "matrix")) return refuse_kind(input, word[OBJECT]);
    if (!lps_is_one_of(word[LAYOUT], layouts)) return refuse_kind(input, word[LAYOUT]);
    if (!lps_is_one_of(word[FIELD], fields)) return refuse_kind(input, word[FIELD]);
    if (!lps_is_one_of(word[SYMMETRY], symmetries)) return refuse_kind(input, word[SYMMETRY]);

    file->is_array = lps_is_word(word[LAYOUT], "array");
    file->is_pattern = lps_is_word(word[FIELD], "pattern");
    if (file->is_array && file->is_pattern) return LPS_BAD(input, "an array cannot be a pattern");
    if (lps_is_word(word[SYMMETRY], "general"))
        file->symmetry = GENERAL;
    else if (lps_is_word(word[SYMMETRY], "skew-symmetric"))
        file->symmetry = SKEW_SYMMETRIC;
    else
        file->symmetry = SYMMETRIC; /* as a real Hermitian matrix is */
    return LPSCALE_OK;
}

/* The next line that is neither blank nor a comment, trimmed. */
static bool next_data_line(lps_input *input, lps_span *line)
{
    while (lps_next_line(input, line)) {
        if (lps_starts_with(*line, "%")) continue; /* whose Unicode blanks need no warning */
        lps_clear_blanks_in_line(input, *line);
        *line = lps_trim(*line);
        if (line->length && line->start[0] != '%') return true;
    }
    return false;
}

/* Where an array's values start in a column: at the top, on the diagonal or below it. */
static int64_t first_row_in_array(const matrix_file *file, int64_t column)
{
    switch (file->symmetry) {
    case SYMMETRIC: return column;
    case SKEW_SYMMETRIC: return column + 1;
    default: return 0;
    }
}

static int64_t values_in_array(const matrix_file *file)
{
    int64_t n = file->rows;
    switch (file->symmetry) {
    case SYMMETRIC: return n * (n + 1) / 2;
    case SKEW_SYMMETRIC: return n * (n - 1) / 2;
    default: return n * file->columns;
    }
}

static bool parse_size(matrix_file *file, lps_span line)
{
    lps_span word[MOST_WORDS];
    int expected = file->is_array ? 2 : 3;
    if (lps_split(line, word, MOST_WORDS) != expected) return false;
    if (!lps_parse_count(word[0], &file->rows)) return false;
    if (!lps_parse_count(word[1], &file->columns)) return false;
    return file->is_array || lps_parse_count(word[2], &file->entries);
}

static lpscale_status read_size(matrix_file *file, lps_span line)
{
    if (!parse_size(file, line))
        return LPS_BAD(file->input, "expected the size as 'ROWS COLUMNS%s'",
                       file->is_array ? "" : " ENTRIES");
    int64_t longer = file->rows > file->columns ? file->rows : file->columns;
    if (longer > LPSCALE_MAX_LINES)
        return LPS_REFUSE(file->input, "the limit is %d rows, and as many columns",
                          LPSCALE_MAX_LINES);
    if (file->symmetry != GENERAL && file->rows != file->columns)
        return LPS_BAD(file->input, "a symmetric matrix must be square");
    if (file->is_array) {
        file->entries = values_in_array(file);
        file->next_row = first_row_in_array(file, 0);
    }
    if ((longer - FREE_LINES) / LINES_PER_ENTRY > file->entries)
        return LPS_REFUSE(file->input,
                          "%" PRId64 " rows or columns for %" PRId64
                          " entries; the limit is %d, and %d more for each entry",
                          longer, file->entries, FREE_LINES, LINES_PER_ENTRY);
    return LPSCALE_OK;
}

/* It also serves as a digest, which a helper thread works out ahead; see lps_set_digester. */
typedef struct {
    const char *line;
    int64_t row, column; /* from 0 */
    double value;
} entry;

static int field_count(const matrix_file *file)
{
    if (file->is_array) return 1;
    return file->is_pattern ? 2 : 3;
}

static const char *form_of_entry(const matrix_file *file)
{
    if (file->is_array) return "VALUE";
    return file->is_pattern ? "ROW COLUMN" : "ROW COLUMN VALUE";
}

/* False unless the first two words are a place in the matrix. An array's lines name no place. */
static bool parse_place(const matrix_file *file, const lps_span *word, entry *found)
{
    if (file->is_array) return true;
    if (!lps_parse_count(word[0], &found->row)) return false;
    if (!lps_parse_count(word[1], &found->column)) return false;
    found->row--;
    found->column--;
    return found->row >= 0 && found->row < file->rows && found->column >= 0 &&
           found->column < file->columns;
}

/* Runs on a helper thread. A faulty line gets no digest, and so parse_entry reports it. */
static void digest_entry(const void *data, lps_span line, lps_digests *digests)
{
    const matrix_file *file = data;
    lps_span word[MOST_WORDS];
    int count = field_count(file);
    entry found = {.value = 1};
    if (lps_split(line, word, MOST_WORDS) != count) return;
    if (!parse_place(file, word, &found)) return;
    if (!file->is_pattern) {
        if (lps_parse_number(word[count - 1], &found.value) != LPS_NUMBER_OK) return;
        if (isinf(found.value)) return;
    }
    found.line = word[0].start;
    entry *digest = lps_add_digest(digests, sizeof found);
    if (digest) *digest = found;
}

static lpscale_status parse_entry(matrix_file *file, lps_span line, entry *found)
{
    lps_span word[MOST_WORDS];
    int count = field_count(file);
    if (lps_split(line, word, MOST_WORDS) != count)
        return LPS_BAD(file->input, "expected '%s'", form_of_entry(file));
    if (!parse_place(file, word, found))
        return LPS_BAD(file->input,
                       "(%.*s, %.*s) is no place in a %" PRId64 " by %" PRId64
                       " matrix, which counts from 1",
                       LPS_SHOW(word[0]), LPS_SHOW(word[1]), file->rows, file->columns);
    if (file->is_pattern) return LPSCALE_OK;
    return lps_read_finite(file->input, word[count - 1], &found->value);
}

static void take_place_in_array(matrix_file *file, entry *found)
{
    found->row = file->next_row;
    found->column = file->next_column;
    file->next_row++;
    if (file->next_row < file->rows) return;
    file->next_column++;
    file->next_row = first_row_in_array(file, file->next_column);
}

static lpscale_status read_entry(matrix_file *file, lps_span line)
{
    const entry *digest = lps_digest_of(file->input, line.start);
    entry found = {.value = 1};
    if (digest)
        found = *digest;
    else
        LPS_TRY(parse_entry(file, line, &found));
    if (file->is_array) take_place_in_array(file, &found);

    int64_t i = found.row;
    int64_t j = found.column;
    double value = found.value;
    bool is_skew = file->symmetry == SKEW_SYMMETRIC;
    if (is_skew && i == j && value != 0)
        return LPS_BAD(file->input, "a skew-symmetric matrix has no diagonal");
    LPS_TRY(lps_add_entry(file->builder, i, j, value));
    if (file->symmetry == GENERAL || i == j) return LPSCALE_OK;
    return lps_add_entry(file->builder, j, i, is_skew ? -value : value);
}

static lpscale_status read_entries(matrix_file *file)
{
    for (int64_t k = 0; k < file->entries; k++) {
        lps_span line;
        if (!next_data_line(file->input, &line)) break;
        LPS_TRY(read_entry(file, line));
    }
    return file->input->status;
}

/* Reads up to the first entry. */
static lpscale_status read_head(matrix_file *file)
{
    lps_span line;
    file->input->clears_blanks = true;
    lps_next_full_line(file->input, &line);
    file->input->clears_blanks = false;
    LPS_TRY(read_banner(file, line));
    if (next_data_line(file->input, &line)) return read_size(file, line);
    LPS_TRY(file->input->status);
    return LPS_BAD(file->input, "the file ends before the size of the matrix");
}

/* A first pass, so that nothing is allocated until the entries that the header claims are known to
 * be there. */
static lpscale_status count_entries(matrix_file *file)
{
    LPS_TRY(read_head(file));
    int64_t count = 0;
    for (lps_span line; next_data_line(file->input, &line);) {
        count++;
        if (count > file->entries)
            return LPS_BAD(file->input, "there are more entries than the %" PRId64 " in the header",
                           file->entries);
    }
    LPS_TRY(file->input->status);
    if (count < file->entries)
        return LPS_BAD(file->input,
                       "the file ends after %" PRId64 " of %" PRId64
                       " entries; it seems to be cut off",
                       count, file->entries);
    return lps_rewind(file->input);
}

lpscale_status lps_read_matrix_market(lps_input *input, const lpscale_file_options *options,
                                      lps_builder *builder)
{
    (void)options;
    matrix_file first_pass = {.input = input};
    LPS_TRY(count_entries(&first_pass));

    matrix_file file = {.input = input, .builder = builder};
    LPS_TRY(read_head(&file));
    char name[LPS_NUMBERED_NAME_SIZE];
    for (int64_t i = 0; i < file.rows; i++)
        LPS_TRY(lps_add_row(builder, lps_numbered_name(name, 'R', i), 0, 0));
    for (int64_t j = 0; j < file.columns; j++)
        LPS_TRY(lps_add_column(builder, lps_numbered_name(name, 'C', j)));

    /* The helper threads look at `first_pass`, since `file` changes as an array is read. */
    lps_set_digester(input, digest_entry, &first_pass, sizeof(entry));
    lpscale_status status = read_entries(&file);
    lps_set_digester(input, NULL, NULL, 0);
    return status;
}

static bool is_only_a_matrix(const lpscale_model *model)
{
    for (int64_t i = 0; i < model->rows; i++)
        if (model->row_lower[i] != 0 || model->row_upper[i] != 0) return false;
    for (int64_t j = 0; j < model->columns; j++)
        if (model->cost[j] != 0 || model->column_lower[j] != 0 ||
            model->column_upper[j] != INFINITY || model->kinds[j])
            return false;
    return model->constant == 0 && !model->view.extensions;
}

static void write_columns(lps_output *output, const void *data, int64_t begin, int64_t end)
{
    enum { LINE_SIZE = 4 * LPS_NUMBER_SIZE }; /* three numbers, and what divides them */
    const lpscale_model *model = data;
    for (int64_t j = begin; j < end; j++)
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            char *to = lps_room(output, LINE_SIZE);
            to = lps_format_count(to, model->indices[k] + 1);
            *to++ = ' ';
            to = lps_format_count(to, j + 1);
            *to++ = ' ';
            output->next = lps_recall_number(output, to, model->values[k]);
            *output->next++ = '\n';
        }
}

lpscale_status lps_write_matrix_market(lps_output *output, lps_export_job *job)
{
    const lpscale_model *model = job->model;
    if (!is_only_a_matrix(model))
        lps_warn(job->context,
                 "%s: Matrix Market holds the matrix only, without costs, right-hand sides, bounds "
                 "and names",
                 job->path);
    lps_put(output, "%%MatrixMarket matrix coordinate real general\n");
    lps_print(output, "%d %d %d\n", model->rows, model->columns, model->offsets[model->columns]);
    lps_put_lines(output, model->columns, model->offsets, write_columns, model);
    return LPSCALE_OK;
}
