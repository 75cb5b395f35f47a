/* The raw solution file of HiGHS, whole or sparse: primal values, dual values and the basis. */
#include "solvers.h"

/* Each list in the file leaves a line that starts with this among the kept ones. */
#define LIST_MARK '\1'

typedef enum { PRIMAL = 'p', DUAL = 'd', BASIS = 'b' } part;
typedef enum { NAMED = 'n', SPARSE = 's', ONE_LINE = 'o' } style;

typedef struct {
    char mark, part, axis, style;
} list;

static bool recognises(lps_opening opening)
{
    return lps_starts_with_words(opening.first, "Model status");
}

static lpscale_status read_item(lps_input *input, lpscale_solution *solution,
                                lps_solution_axis *axis, list about)
{
    lps_span line, word[3];
    int64_t position;
    LPS_TRY(lps_need_line(input, &line, "another row or column"));
    if (lps_split(line, word, 3) != (about.style == SPARSE ? 3 : 2))
        return LPS_BAD(input, "expected the name of a %s and its value", axis->kind);
    LPS_TRY(lps_find_position(input, axis, word[0], &position));
    if (about.part != BASIS)
        return lps_store_number(input, axis, position, about.part == DUAL ? LPS_DUAL : LPS_VALUE,
                                word[1]);
    lps_store_basis(solution, axis, position, word[1]);
    return LPSCALE_OK;
}

/* Before version 2 of its basis files, HiGHS put all the states on one line. */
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

/* `rest` is what follows "# Columns" or "# Rows". */
static lpscale_status read_list(lps_input *input, lpscale_solution *solution, lps_span rest,
                                list about)
{
    lps_solution_axis *axis = about.axis == 'r' ? &solution->rows : &solution->columns;
    lps_span size = lps_next_word(&rest);
    int64_t count = lps_written_count(axis);
    bool is_negative = lps_starts_with(size, "-");
    solution->has_point |= about.part == PRIMAL;
    if ((is_negative || lps_is_word(lps_next_word(&rest), "sparse")) && about.part == PRIMAL &&
        lps_parse_count(lps_span_from(size, is_negative), &count))
        about.style = SPARSE;
    else
        LPS_TRY(lps_check_count(input, axis, size));
    LPS_TRY(lps_keep_text(input, solution, (lps_span){(const char *)&about, sizeof about}));
    if (about.style == ONE_LINE) return read_basis_line(input, solution, axis);
    while (count-- > 0) LPS_TRY(read_item(input, solution, axis, about));
    return LPSCALE_OK;
}

static lpscale_status read_line(lps_input *input, lpscale_solution *solution, lps_span line,
                                list *about)
{
    bool is_rows = lps_starts_with_words(line, "# Rows ");
    if (is_rows || lps_starts_with_words(line, "# Columns ")) {
        about->axis = is_rows ? 'r' : 'c';
        lps_next_word(&line);
        lps_next_word(&line);
        return read_list(input, solution, line, *about);
    }
    if (lps_starts_with_words(line, "# Dual")) about->part = DUAL;
    if (lps_starts_with_words(line, "# Basis")) about->part = BASIS;
    if (about->part == BASIS && lps_starts_with_words(line, "HiGHS v1")) about->style = ONE_LINE;
    if (lps_starts_with(line, "Objective"))
        return lps_keep_line(input, solution, line, lps_last_word(line),
                             lps_starts_with_words(line, "Objective "));
    if (line.length && line.start[0] == LIST_MARK)
        return LPS_BAD(input, "this line starts with a control character");
    return lps_keep_text(input, solution, line);
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    list about = {LIST_MARK, PRIMAL, 0, NAMED};
    lps_span line;
    for (int k = 0; k < 2; k++) {
        LPS_TRY(lps_need_line(input, &line, "the model's status"));
        LPS_TRY(read_line(input, solution, line, &about));
    }
    lps_set_status(input, solution, line);
    while (lps_next_line(input, &line)) LPS_TRY(read_line(input, solution, lps_trim(line), &about));
    return LPSCALE_OK;
}

static void write_list(lps_output *output, const lpscale_solution *solution, list about)
{
    const lps_solution_axis *axis = about.axis == 'r' ? &solution->rows : &solution->columns;
    int64_t listed = 0;
    for (int64_t k = 0; k < axis->names->count; k++) listed += axis->state[k].is_listed;
    lps_put(output, about.axis == 'r' ? "# Rows " : "# Columns ");
    lps_print(output, about.style == SPARSE ? "%d sparse\n" : "%d\n",
              about.style == SPARSE ? -listed : axis->names->count);
    for (int64_t k = 0; k < axis->names->count; k++) {
        const char *name = axis->names->name[k],
                   *basis = axis->state[k].basis[0] ? axis->state[k].basis : "1";
        double value = lps_number_at(axis, about.part == DUAL ? LPS_DUAL : LPS_VALUE, k);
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
        if (line[0] == LIST_MARK)
            write_list(output, solution, (list){line[0], line[1], line[2], line[3]});
        else
            lps_put_kept(output, solution, k, k + 1);
    }
}

static bool frame_part(lpscale_solution *solution, const char *heading, part which, bool is_there)
{
    const char columns[] = {LIST_MARK, (char)which, 'c', NAMED, 0},
               rows[] = {LIST_MARK, (char)which, 'r', NAMED, 0};
    return lps_keep_joined(solution, heading, is_there ? "" : "None") &&
           (!is_there ||
            (lps_keep_joined(solution, columns, "") && lps_keep_joined(solution, rows, "")));
}

static bool frame(lpscale_solution *solution, const char *objective)
{
    const lpscale_solution_arrays *point = &solution->view;
    char primal[128] = "\n# Primal solution values\nFeasible\nObjective ";
    lps_append(primal, sizeof primal, "%s", objective);
    lps_spell_basis(solution, (const char *const[]){"0", "1", "2", "3"});
    return lps_keep_joined(solution, "Model status\n",
                           point->claim == LPSCALE_CLAIMS_OPTIMAL ? "Optimal" : "Unknown") &&
           frame_part(solution, primal, PRIMAL, true) &&
           lps_keep_joined(solution, "\n# Dual solution values", "") &&
           frame_part(solution, point->row_duals ? "Feasible" : "", DUAL, point->row_duals) &&
           lps_keep_joined(solution, "\n# Basis\nHiGHS_basis_file v2", "") &&
           frame_part(solution, point->row_basis ? "Valid" : "", BASIS, point->row_basis);
}

const lps_solution_format lps_highs_format = {.name = "highs",
                                              .recognises = recognises,
                                              .read = read,
                                              .write = write,
                                              .basic = "1",
                                              .frame = frame};
