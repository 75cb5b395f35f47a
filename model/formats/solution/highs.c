/* The raw solution file of HiGHS. After the model's status it has three parts: the primal values,
 * the dual values and the basis. Each has a list of the columns and one of the rows.
 *
 *     # Primal solution values
 *     Feasible
 *     Objective -5
 *     # Columns 2
 *     x 7
 *     y 0
 */
#include "solvers.h"

typedef enum { PRIMAL = 'p', DUAL = 'd', BASIS = 'b' } part;
typedef enum { ROWS = 'r', COLUMNS = 'c' } axis_letter;
typedef enum {
    NAMED = 'n',   /* "NAME VALUE" for each row or column */
    SPARSE = 's',  /* "NAME VALUE INDEX" for some of them */
    ONE_LINE = 'o' /* a basis without names, as before version 2 of its basis files */
} style;

/* Among the kept lines, these four bytes stand for a list, and tell the writer what to put there.
 * No line of the file may start with their mark. */
#define LIST_MARK '\1'
typedef struct {
    char mark, part, axis, style;
} list;

static bool recognises(lps_opening opening)
{
    return lps_starts_with_words(opening.first, "Model status");
}

static lps_number_kind kind_in(list about)
{
    return about.part == DUAL ? LPS_DUAL : LPS_VALUE;
}

static lpscale_status read_item(lps_input *input, lpscale_solution *solution,
                                lps_solution_axis *axis, list about)
{
    enum { NAME, VALUE, INDEX, MOST_WORDS };
    lps_span line;
    LPS_TRY(lps_need_line(input, &line, "another row or column"));
    lps_span word[MOST_WORDS];
    int expected = about.style == SPARSE ? 3 : 2;
    if (lps_split(line, word, MOST_WORDS) != expected)
        return LPS_BAD(input, "expected the name of a %s and its value", axis->kind);

    int64_t position;
    LPS_TRY(lps_find_position(input, axis, word[NAME], &position));
    if (about.part != BASIS)
        return lps_store_number(input, axis, position, kind_in(about), word[VALUE]);
    lps_store_basis(solution, axis, position, word[VALUE]);
    return LPSCALE_OK;
}

static lpscale_status read_basis_line(lps_input *input, lpscale_solution *solution,
                                      lps_solution_axis *axis)
{
    lps_span line = {"", 0};
    if (lps_written_count(axis)) LPS_TRY(lps_need_line(input, &line, "the basis"));
    for (int64_t position = 0; position < lps_written_count(axis); position++) {
        lps_span word = lps_next_word(&line);
        if (!word.length) return LPS_BAD(input, "the basis has too few %ss", axis->kind);
        lps_store_basis(solution, axis, position, word);
    }
    return LPSCALE_OK;
}

/* A sparse list has a negative size, or the word "sparse" after its size, since 0 has no sign. For
 * such a list this returns true, and gives the number of its items. */
static bool parse_sparse_size(lps_span size, lps_span next_word, int64_t *count)
{
    if (lps_starts_with(size, "-")) return lps_parse_count(lps_span_from(size, 1), count);
    if (!lps_is_word(next_word, "sparse")) return false;
    return lps_parse_count(size, count);
}

/* `heading` is "# Columns SIZE" or "# Rows SIZE". */
static lpscale_status read_list(lps_input *input, lpscale_solution *solution, lps_span heading,
                                list about)
{
    lps_solution_axis *axis = &solution->columns;
    if (about.axis == ROWS) axis = &solution->rows;
    if (about.part == PRIMAL) solution->has_point = true;

    lps_next_word(&heading);
    lps_next_word(&heading);
    lps_span size = lps_next_word(&heading);
    lps_span next_word = lps_next_word(&heading);
    int64_t count = lps_written_count(axis);
    if (about.part == PRIMAL && parse_sparse_size(size, next_word, &count))
        about.style = SPARSE;
    else
        LPS_TRY(lps_check_count(input, axis, size));

    LPS_TRY(lps_keep_text(input, solution, (lps_span){(const char *)&about, sizeof about}));
    if (about.style == ONE_LINE) return read_basis_line(input, solution, axis);
    for (int64_t k = 0; k < count; k++) LPS_TRY(read_item(input, solution, axis, about));
    return LPSCALE_OK;
}

/* A line outside the lists. `*about` follows the headings, and so describes the next list. */
static lpscale_status read_line(lps_input *input, lpscale_solution *solution, lps_span line,
                                list *about)
{
    bool is_rows = lps_starts_with_words(line, "# Rows ");
    if (is_rows || lps_starts_with_words(line, "# Columns ")) {
        about->axis = is_rows ? ROWS : COLUMNS;
        return read_list(input, solution, line, *about);
    }
    if (lps_starts_with_words(line, "# Dual")) about->part = DUAL;
    if (lps_starts_with_words(line, "# Basis")) about->part = BASIS;
    if (about->part == BASIS && lps_starts_with_words(line, "HiGHS v1")) about->style = ONE_LINE;

    if (lps_starts_with_words(line, "Objective "))
        return lps_keep_objective(input, solution, line, lps_last_word(line));
    if (lps_starts_with(line, "Objective"))
        return lps_keep_mapped(input, solution, line, lps_last_word(line));
    if (line.length && line.start[0] == LIST_MARK)
        return LPS_BAD(input, "this line starts with a control character");
    return lps_keep_text(input, solution, line);
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    list about = {.mark = LIST_MARK, .part = PRIMAL, .style = NAMED};
    lps_span line;

    /* The line "Model status", and the status under it. */
    for (int k = 0; k < 2; k++) {
        LPS_TRY(lps_need_line(input, &line, "the model's status"));
        LPS_TRY(read_line(input, solution, line, &about));
    }
    lps_set_status(input, solution, line);

    while (lps_next_line(input, &line)) LPS_TRY(read_line(input, solution, lps_trim(line), &about));
    return LPSCALE_OK;
}

static int64_t count_listed(const lps_solution_axis *axis)
{
    int64_t count = 0;
    for (int64_t k = 0; k < axis->names->count; k++)
        if (axis->state[k].is_listed) count++;
    return count;
}

static void write_list(lps_output *output, const lpscale_solution *solution, list about)
{
    const lps_solution_axis *axis = &solution->columns;
    if (about.axis == ROWS) axis = &solution->rows;
    lps_put(output, about.axis == ROWS ? "# Rows " : "# Columns ");
    if (about.style == SPARSE)
        lps_print(output, "%d sparse\n", -count_listed(axis));
    else
        lps_print(output, "%d\n", axis->names->count);

    for (int64_t k = 0; k < axis->names->count; k++) {
        const char *name = axis->names->name[k];
        const char *basis = lps_basis_word(solution, &axis->state[k]);
        double value = lps_number_at(axis, kind_in(about), k);
        if (about.style == ONE_LINE)
            lps_print(output, "%s ", basis);
        else if (about.part == BASIS)
            lps_print(output, "%s %s\n", name, basis);
        else if (about.style == NAMED)
            lps_print(output, "%s %g\n", name, value);
        else if (axis->state[k].is_listed)
            lps_print(output, "%s %g %d\n", name, value, k);
    }
    if (about.style == ONE_LINE) lps_put(output, "\n");
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    for (int64_t k = 0; k < solution->kept->count; k++) {
        const char *line = solution->kept->name[k];
        if (line[0] == LIST_MARK) {
            list about;
            memcpy(&about, line, sizeof about);
            write_list(output, solution, about);
        } else {
            lps_print(output, "%s\n", line);
        }
    }
}

/* Keeps the marks of a part's two lists. False when memory is out. */
static bool frame_lists(lpscale_solution *solution, part which)
{
    list about = {.mark = LIST_MARK, .part = (char)which, .axis = COLUMNS, .style = NAMED};
    lps_span bytes = {(const char *)&about, sizeof about};
    if (!lps_names_add(solution->kept, bytes)) return false;
    about.axis = ROWS;
    return lps_names_add(solution->kept, bytes) != NULL;
}

static bool frame(lpscale_solution *solution, const char *objective)
{
    static const char *const basis_words[] = {[LPSCALE_AT_LOWER] = "0",
                                              [LPSCALE_BASIC] = "1",
                                              [LPSCALE_AT_UPPER] = "2",
                                              [LPSCALE_AT_ZERO] = "3"};
    const lpscale_solution_arrays *point = &solution->view;
    const char *status = point->claim == LPSCALE_CLAIMS_OPTIMAL ? "Optimal" : "Unknown";
    if (!lps_keep_joined(solution, "Model status\n", status)) return false;

    if (!lps_keep_joined(solution, "\n# Primal solution values\nFeasible\nObjective ", objective))
        return false;
    if (!frame_lists(solution, PRIMAL)) return false;

    const char *duals = point->row_duals ? "Feasible" : "None";
    if (!lps_keep_joined(solution, "\n# Dual solution values\n", duals)) return false;
    if (point->row_duals && !frame_lists(solution, DUAL)) return false;

    const char *basis = point->row_basis ? "Valid" : "None";
    if (!lps_keep_joined(solution, "\n# Basis\nHiGHS_basis_file v2\n", basis)) return false;
    if (!point->row_basis) return true;
    lps_spell_basis(solution, basis_words);
    return frame_lists(solution, BASIS);
}

const lps_solution_format lps_highs_format = {.name = "highs",
                                              .recognises = recognises,
                                              .read = read,
                                              .write = write,
                                              .basic = "1",
                                              .frame = frame};
