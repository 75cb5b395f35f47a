/* What CLP and CBC write: a status line, perhaps the rows, and then some or all of the columns.
 *
 *     Optimal - objective value -5
 *           0 land      4    -3
 *     **    0 x         7     0
 *
 * A record is "INDEX NAME VALUE DUAL", and stars mark one that is out of its bounds. */
#include "solvers.h"

#define OUT_OF_BOUNDS "**"

/* The words before "- objective value". Their start is NULL if the line has no such mark. */
static lps_span status_in(lps_span line)
{
    for (size_t k = 1; k < line.length; k++)
        if (lps_starts_with_words(lps_span_from(line, k), " - objective value"))
            return (lps_span){line.start, k};
    return (lps_span){NULL, 0};
}

static bool recognises(lps_opening opening)
{
    return status_in(opening.first).start && opening.first.start[0] != '#';
}

typedef struct {
    bool is_flagged;
    int64_t index;
    lps_span name, value, dual;
} record;

/* At the end of the file the record has no name. */
static lpscale_status next_record(lps_input *input, record *found)
{
    enum { INDEX, NAME, VALUE, DUAL, WORDS };
    lps_span line;
    lps_next_full_line(input, &line);
    *found = (record){.is_flagged = lps_starts_with(line, OUT_OF_BOUNDS)};
    if (line.length == 0) return input->status;
    if (found->is_flagged) line = lps_span_from(line, strlen(OUT_OF_BOUNDS));
    lps_span word[WORDS];
    if (lps_split(line, word, WORDS) != WORDS || !lps_parse_count(word[INDEX], &found->index))
        return LPS_BAD(input, "expected 'INDEX NAME VALUE DUAL'");
    found->name = word[NAME];
    found->value = word[VALUE];
    found->dual = word[DUAL];
    return LPSCALE_OK;
}

/* Finds the line of the file at which the columns start. Nothing marks it, and a row and a column
 * may share a name. It is where the index stops rising, or else after the last name that only a
 * row has. */
static lpscale_status find_first_column(lps_input *input, const lpscale_solution *solution,
                                        int64_t *line)
{
    *line = 0;
    int64_t previous_index = -1;
    for (;;) {
        record current;
        LPS_TRY(next_record(input, &current));
        if (!current.name.length) return LPSCALE_OK;
        if (current.index <= previous_index) {
            *line = input->line;
            return LPSCALE_OK;
        }
        if (lps_is_written(&solution->rows, current.name) &&
            !lps_is_written(&solution->columns, current.name))
            *line = input->line + 1;
        previous_index = current.index;
    }
}

static lpscale_status store(lps_input *input, lps_solution_axis *axis, const record *found)
{
    int64_t position;
    LPS_TRY(lps_find_position(input, axis, found->name, &position));
    LPS_TRY(lps_store_number(input, axis, position, LPS_VALUE, found->value));
    if (found->is_flagged) {
        lps_note(input, "the solver marks the %s '%.*s' as violated", axis->kind,
                 LPS_SHOW(found->name));
        lps_line_state *state = lps_state_at(axis, position);
        if (state) memcpy(state->remark, OUT_OF_BOUNDS, sizeof OUT_OF_BOUNDS);
    }
    return lps_store_number(input, axis, position, LPS_DUAL, found->dual);
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    /* A first pass finds where the rows end. */
    lps_span line;
    int64_t first_column_line;
    LPS_TRY(lps_need_line(input, &line, "a status"));
    LPS_TRY(find_first_column(input, solution, &first_column_line));
    LPS_TRY(lps_rewind(input));

    LPS_TRY(lps_need_line(input, &line, "a status"));
    lps_set_status(input, solution, status_in(line));
    solution->has_point = true;
    LPS_TRY(lps_keep_objective(input, solution, line, lps_last_word(line)));
    for (;;) {
        record found;
        LPS_TRY(next_record(input, &found));
        if (!found.name.length) return LPSCALE_OK;
        if (input->line < first_column_line)
            LPS_TRY(store(input, &solution->rows, &found));
        else
            LPS_TRY(store(input, &solution->columns, &found));
    }
}

/* The format has no way to leave a number out, so a kind that the solution lacks is 0. */
static void put_number(lps_output *output, const lps_solution_axis *axis, lps_number_kind kind,
                       int64_t line)
{
    enum { WIDTH = 23 };
    lps_put(output, " ");
    lps_put_padded_number(output, axis->number[kind] ? axis->number[kind][line] : 0, WIDTH);
}

static void write_axis(lps_output *output, const lps_solution_axis *axis)
{
    enum { INDEX_WIDTH = 7, NAME_WIDTH = 22 };
    for (int64_t k = 0; k < axis->names->count; k++) {
        if (!axis->state[k].is_listed) continue;
        if (axis->state[k].remark[0]) lps_print(output, "%s ", axis->state[k].remark);
        lps_put_padded_index(output, k, INDEX_WIDTH);
        lps_put(output, " ");
        lps_put_padded(output, lps_name_at(axis->names, k), -NAME_WIDTH);
        put_number(output, axis, LPS_VALUE, k);
        put_number(output, axis, LPS_DUAL, k);
        lps_put(output, "\n");
    }
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    lps_put_kept(output, solution, 0, 1);
    write_axis(output, &solution->rows);
    write_axis(output, &solution->columns);
}

static bool frame(lpscale_solution *solution, const char *objective)
{
    bool is_optimal = solution->view.claim == LPSCALE_CLAIMS_OPTIMAL;
    const char *start = is_optimal ? "Optimal - objective value " : "Stopped - objective value ";
    return lps_keep_joined(solution, start, objective);
}

const lps_solution_format lps_coin_format = {.name = "coin",
                                             .recognises = recognises,
                                             .read = read,
                                             .write = write,
                                             .digits = 8,
                                             .frame = frame};
