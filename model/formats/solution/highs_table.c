/* The "pretty" solution file of HiGHS: a table of columns, one of rows, and the status.
 *
 *     Columns
 *         Index Status        Lower        Upper       Primal         Dual  Name
 *             0     BS            0          inf            7            0  x
 */
#include "solvers.h"

enum { FEWEST_CELLS = 4, MOST_CELLS = 8, NUMBER_WIDTH = 12 };

/* The cells that hold numbers, in their order. */
static const lps_number_kind cells[] = {LPS_LOWER, LPS_UPPER, LPS_VALUE, LPS_DUAL};

static bool recognises(lps_opening opening)
{
    return lps_is_word(opening.first, "Columns");
}

/* "INDEX [STATUS] LOWER UPPER [PRIMAL] [DUAL] [TYPE] NAME" */
static lpscale_status read_record(lps_input *input, lpscale_solution *solution,
                                  lps_solution_axis *axis, lps_span line)
{
    lps_span word[MOST_CELLS];
    int count = lps_split(line, word, MOST_CELLS);
    if (count < FEWEST_CELLS || count > MOST_CELLS)
        return LPS_BAD(
            input, "expected a %s with its bounds, value and name; is the solution for this model?",
            axis->kind);
    int name = count - 1;
    int64_t position;
    LPS_TRY(lps_find_position(input, axis, word[name], &position));

    /* Go through the words between the index and the name. */
    int at = 1;
    if (!lps_is_number(word[at])) {
        lps_store_basis(solution, axis, position, word[at]);
        at++;
    }
    if (name - at < 2) return LPS_BAD(input, "this %s has no bounds", axis->kind);
    for (size_t k = 0; k < LPS_COUNT(cells) && at < name; k++) {
        bool is_bound = cells[k] == LPS_LOWER || cells[k] == LPS_UPPER;
        if (!is_bound && !lps_is_number(word[at])) break;
        LPS_TRY(lps_store_number(input, axis, position, cells[k], word[at]));
        at++;
    }

    /* A word that is left is the type. */
    lps_line_state *state = lps_state_at(axis, position);
    if (at < name && state) lps_append(state->remark, LPS_WORD_SIZE, "%.*s", LPS_SHOW(word[at]));
    return LPSCALE_OK;
}

static lpscale_status read_table(lps_input *input, lpscale_solution *solution,
                                 lps_solution_axis *axis, const char *title)
{
    lps_span line;
    LPS_TRY(lps_need_line(input, &line, title));
    if (!lps_is_word(line, title))
        return LPS_BAD(input, "expected '%s'; is the solution for this model?", title);
    LPS_TRY(lps_need_line(input, &line, "the head of the table"));
    for (int64_t k = 0; k < lps_written_count(axis); k++) {
        LPS_TRY(lps_need_line(input, &line, "another row or column"));
        LPS_TRY(read_record(input, solution, axis, line));
    }
    return LPSCALE_OK;
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    lps_span line;
    LPS_TRY(read_table(input, solution, &solution->columns, "Columns"));
    LPS_TRY(read_table(input, solution, &solution->rows, "Rows"));

    LPS_TRY(lps_need_line(input, &line, "the model's status"));
    if (!lps_starts_with_words(line, "Model status"))
        return LPS_BAD(input, "expected 'Model status'; is the solution for this model?");
    lps_span status = line;
    lps_cut(&status, ':');
    lps_set_status(input, solution, status.start ? status : line);

    /* Keep that line, and all that follow. */
    do {
        line = lps_trim(line);
        if (lps_starts_with_words(line, "Objective value"))
            LPS_TRY(lps_keep_objective(input, solution, line, lps_last_word(line)));
        else if (lps_starts_with(line, "Objective"))
            LPS_TRY(lps_keep_mapped(input, solution, line, lps_last_word(line)));
        else
            LPS_TRY(lps_keep_text(input, solution, line));
    } while (lps_next_line(input, &line));
    return LPSCALE_OK;
}

static void write_table(lps_output *output, const lps_solution_axis *axis, const char *title)
{
    bool has_types = axis->names->count && axis->state[0].remark[0];
    lps_print(output,
              "%s\n    Index Status        Lower        Upper       Primal         Dual%s  Name\n",
              title, has_types ? "  Type      " : "");
    for (int64_t k = 0; k < axis->names->count; k++) {
        lps_put_padded_index(output, k, (int)strlen("    Index"));
        lps_put_padded(output, lps_span_of(axis->state[k].basis), (int)strlen(" Status"));
        for (size_t cell = 0; cell < LPS_COUNT(cells); cell++) {
            lps_put(output, " ");
            if (axis->number[cells[cell]])
                lps_put_padded_number(output, axis->number[cells[cell]][k], NUMBER_WIDTH);
            else
                lps_put_padded(output, lps_span_of(""), NUMBER_WIDTH);
        }
        const char *type = axis->state[k].remark;
        if (has_types) {
            lps_put(output, "  ");
            lps_put_padded(output, lps_span_of(type), -(int)strlen("Type      "));
        } else {
            lps_put(output, type);
        }
        lps_print(output, "  %s\n", axis->names->name[k]);
    }
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    write_table(output, &solution->columns, "Columns");
    write_table(output, &solution->rows, "Rows");
    lps_put(output, "\n");
    lps_put_kept(output, solution, 0, solution->kept->count);
}

const lps_solution_format lps_highs_table_format = {.name = "highs",
                                                    .recognises = recognises,
                                                    .read = read,
                                                    .write = write,
                                                    .basic = "BS",
                                                    .digits = 6};
