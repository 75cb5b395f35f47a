/* Matrix Market files. A matrix becomes the model A x = 0, x >= 0, with no costs. */
#include "formats.h"

#include <inttypes.h>
#include <math.h>

/* Lines cost memory, so a header may claim only so many beyond those that entries pay for. */
enum { FREE_LINES = 1 << 22, LINES_PER_ENTRY = 16 };

typedef struct {
    lps_input *input;
    lps_builder *builder;
    bool is_array, is_pattern;
    int mirror; /* what an entry is multiplied by across the diagonal; 0 if it is not mirrored */
    int64_t rows, columns, entries;
    int64_t row, column; /* of an array's next value */
} matrix_file;

static lpscale_status read_banner(matrix_file *file, lps_span line)
{
    static const char *const layouts[] = {"coordinate", "array", NULL};
    static const char *const fields[] = {"real",    "double", "integer", "unsigned-integer",
                                         "pattern", NULL};
    static const char *const symmetries[] = {"general", "symmetric", "hermitian", "skew-symmetric",
                                             NULL};
    lps_span word[5];
    LPS_TRY(file->input->status);
    if (lps_split(line, word, 5) != 5 || !lps_ends_with(word[0], "%MatrixMarket"))
        return LPS_BAD(
            file->input,
            "expected a first line such as '%%%%MatrixMarket matrix coordinate real general'");
    const lps_span *odd = !lps_is_word(word[1], "matrix")       ? &word[1]
                          : !lps_is_one_of(word[2], layouts)    ? &word[2]
                          : !lps_is_one_of(word[3], fields)     ? &word[3]
                          : !lps_is_one_of(word[4], symmetries) ? &word[4]
                                                                : NULL;
    if (odd)
        return LPS_REFUSE(file->input, "Matrix Market files of the kind '%.*s' are not supported",
                          LPS_SHOW(*odd));
    file->is_array = lps_is_word(word[2], "array");
    file->is_pattern = lps_is_word(word[3], "pattern");
    file->mirror = lps_is_word(word[4], "general") ? 0 : lps_starts_with(word[4], "skew") ? -1 : 1;
    return file->is_array && file->is_pattern ? LPS_BAD(file->input, "an array cannot be a pattern")
                                              : LPSCALE_OK;
}

static bool next_data_line(lps_input *input, lps_span *line)
{
    while (lps_next_line(input, line)) {
        if (lps_starts_with(*line, "%")) continue;
        lps_clear_blanks_in_line(input, *line);
        if ((*line = lps_trim(*line)).length && line->start[0] != '%') return true;
    }
    return false;
}

static lpscale_status read_size(matrix_file *file, lps_span line)
{
    lps_span word[3];
    if (lps_split(line, word, 3) != (file->is_array ? 2 : 3) ||
        !lps_parse_count(word[0], &file->rows) || !lps_parse_count(word[1], &file->columns) ||
        (!file->is_array && !lps_parse_count(word[2], &file->entries)))
        return LPS_BAD(file->input, "expected the size as 'ROWS COLUMNS%s'",
                       file->is_array ? "" : " ENTRIES");
    int64_t n = file->rows, longer = n > file->columns ? n : file->columns;
    if (longer > LPSCALE_MAX_LINES)
        return LPS_REFUSE(file->input, "the limit is %d rows, and as many columns",
                          LPSCALE_MAX_LINES);
    if (file->mirror && n != file->columns)
        return LPS_BAD(file->input, "a symmetric matrix must be square");
    if (file->is_array)
        file->entries = file->mirror ? n * (n + file->mirror) / 2 : n * file->columns;
    if ((longer - FREE_LINES) / LINES_PER_ENTRY > file->entries)
        return LPS_REFUSE(file->input,
                          "%" PRId64 " rows or columns for %" PRId64
                          " entries; the limit is %d, and %d more for each entry",
                          longer, file->entries, FREE_LINES, LINES_PER_ENTRY);
    file->row = file->mirror < 0;
    return LPSCALE_OK;
}

/* Counts from 0. */
typedef struct {
    const char *line;
    int64_t row, column;
    double value;
} entry;

static int field_count(const matrix_file *file)
{
    return file->is_array ? 1 : file->is_pattern ? 2 : 3;
}

static bool parse_place(const matrix_file *file, const lps_span *word, entry *found)
{
    return file->is_array ||
           (lps_parse_count(word[0], &found->row) && lps_parse_count(word[1], &found->column) &&
            --found->row >= 0 && found->row < file->rows && --found->column >= 0 &&
            found->column < file->columns);
}

static void digest_entry(const void *file, lps_span line, lps_digests *digests)
{
    lps_span word[3];
    int count = field_count(file);
    entry found = {.value = 1};
    if (lps_split(line, word, 3) != count || !parse_place(file, word, &found) ||
        (count != 2 &&
         (lps_parse_number(word[count - 1], &found.value) != LPS_NUMBER_OK || isinf(found.value))))
        return;
    found.line = word[0].start;
    entry *digest = lps_add_digest(digests, sizeof found);
    if (digest) *digest = found;
}

static lpscale_status parse_entry(matrix_file *file, lps_span line, entry *found)
{
    lps_span word[3];
    int count = field_count(file);
    if (lps_split(line, word, 3) != count)
        return LPS_BAD(file->input, "expected '%s'",
                       file->is_array     ? "VALUE"
                       : file->is_pattern ? "ROW COLUMN"
                                          : "ROW COLUMN VALUE");
    if (!parse_place(file, word, found))
        return LPS_BAD(file->input,
                       "(%.*s, %.*s) is no place in a %" PRId64 " by %" PRId64
                       " matrix, which counts from 1",
                       LPS_SHOW(word[0]), LPS_SHOW(word[1]), file->rows, file->columns);
    return file->is_pattern ? LPSCALE_OK
                            : lps_read_finite(file->input, word[count - 1], &found->value);
}

static void take_place_in_array(matrix_file *file, entry *found)
{
    found->row = file->row++;
    found->column = file->column;
    if (file->row < file->rows) return;
    file->column++;
    file->row = file->mirror ? file->column + (file->mirror < 0) : 0;
}

static lpscale_status read_entry(matrix_file *file, lps_span line)
{
    const entry *digest = lps_digest_of(file->input, line.start);
    entry found = digest ? *digest : (entry){.value = 1};
    if (!digest) LPS_TRY(parse_entry(file, line, &found));
    if (file->is_array) take_place_in_array(file, &found);
    int64_t i = found.row, j = found.column;
    double value = found.value;
    if (file->mirror < 0 && i == j && value != 0)
        return LPS_BAD(file->input, "a skew-symmetric matrix has no diagonal");
    LPS_TRY(lps_add_entry(file->builder, i, j, value));
    return file->mirror && i != j ? lps_add_entry(file->builder, j, i, file->mirror * value)
                                  : LPSCALE_OK;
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

/* Nothing is allocated until the entries that the header claims are known to be there. */
static lpscale_status count_entries(matrix_file *file)
{
    LPS_TRY(read_head(file));
    int64_t count = 0;
    for (lps_span line; next_data_line(file->input, &line);)
        if (++count > file->entries)
            return LPS_BAD(file->input, "there are more entries than the %" PRId64 " in the header",
                           file->entries);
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
    matrix_file claimed = {.input = input, .builder = builder}, file = claimed;
    LPS_TRY(count_entries(&claimed));
    LPS_TRY(read_head(&file));
    char name[LPS_NUMBERED_NAME_SIZE];
    for (int64_t i = 0; i < file.rows; i++)
        LPS_TRY(lps_add_row(builder, lps_numbered_name(name, 'R', i), 0, 0));
    for (int64_t j = 0; j < file.columns; j++)
        LPS_TRY(lps_add_column(builder, lps_numbered_name(name, 'C', j)));
    lps_span line;
    lpscale_status status = LPSCALE_OK;
    lps_set_digester(input, digest_entry, &claimed, sizeof(entry));
    for (int64_t k = 0; status == LPSCALE_OK && k < file.entries && next_data_line(input, &line);
         k++)
        status = read_entry(&file, line);
    lps_set_digester(input, NULL, NULL, 0);
    return status == LPSCALE_OK ? input->status : status;
}

static bool is_only_a_matrix(const lpscale_model *model)
{
    for (int64_t i = 0; i < model->rows; i++)
        if (model->row_lower[i] != 0 || model->row_upper[i] != 0) return false;
    for (int64_t j = 0; j < model->columns; j++)
        if (model->cost[j] != 0 || model->column_lower[j] != 0 ||
            model->column_upper[j] != INFINITY || model->kinds[j])
            return false;
    return model->constant == 0;
}

static void write_columns(lps_output *output, const void *data, int64_t begin, int64_t end)
{
    const lpscale_model *model = data;
    for (int64_t j = begin; j < end; j++)
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            char *to = lps_format_count(lps_room(output, (size_t)4 * LPS_NUMBER_SIZE),
                                        model->indices[k] + 1);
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
