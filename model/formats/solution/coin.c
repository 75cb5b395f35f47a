/* What CLP and CBC write: a status line, perhaps the rows, and then some or all of the columns. */
#include "solvers.h"

#define OUT_OF_BOUNDS "**"

/* The words before "- objective value"; NULL if the line has no such mark. */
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
    lps_span line, word[4];
    lps_next_full_line(input, &line);
    *found = (record){.is_flagged = lps_starts_with(line, OUT_OF_BOUNDS)};
    if (line.length == 0) return input->status;
    if (found->is_flagged) line = lps_span_from(line, strlen(OUT_OF_BOUNDS));
    if (lps_split(line, word, 4) != 4 || !lps_parse_count(word[0], &found->index))
        return LPS_BAD(input, "expected 'INDEX NAME VALUE DUAL'");
    found->name = word[1];
    found->value = word[2];
    found->dual = word[3];
    return LPSCALE_OK;
}

/* Nothing marks where the rows end, and a row and a column may share a name. The first column is
 * where the index falls back, or else the first name that is no row's after which all
 * are columns. */
static lpscale_status find_first_column(lps_input *input, const lpscale_solution *solution,
                                        int64_t *line)
{
    record current, previous = {.index = -1};
    for (*line = 0;; previous = current) {
        LPS_TRY(next_record(input, &current));
        if (!current.name.length) return LPSCALE_OK;
        if (current.index <= previous.index) {
            *line = input->line;
            return LPSCALE_OK;
        }
        bool is_row = lps_dictionary_find(&solution->rows.written, current.name) != LPS_NOT_FOUND;
        if (is_row &&
            lps_dictionary_find(&solution->columns.written, current.name) == LPS_NOT_FOUND)
            *line = input->line + 1;
    }
}

static lpscale_status store(lps_input *input, lps_solution_axis *axis, const record *found)
{
    int64_t position;
    LPS_TRY(lps_find_position(input, axis, found->name, &position));
    LPS_TRY(lps_store_number(input, axis, position, LPS_VALUE, found->value));
    if (found->is_flagged)
        lps_note(input, "the solver marks the %s '%.*s' as violated", axis->kind,
                 LPS_SHOW(found->name));
    if (found->is_flagged && axis->line_at[position] >= 0)
        memcpy(axis->state[axis->line_at[position]].remark, OUT_OF_BOUNDS, sizeof OUT_OF_BOUNDS);
    return lps_store_number(input, axis, position, LPS_DUAL, found->dual);
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    lps_span line;
    int64_t first_column;
    LPS_TRY(lps_need_line(input, &line, "a status"));
    LPS_TRY(find_first_column(input, solution, &first_column));
    LPS_TRY(lps_rewind(input));
    LPS_TRY(lps_need_line(input, &line, "a status"));
    lps_set_status(input, solution, status_in(line));
    solution->has_point = true;
    LPS_TRY(lps_keep_line(input, solution, line, lps_last_word(line), true));
    for (record found;;) {
        LPS_TRY(next_record(input, &found));
        if (!found.name.length) return LPSCALE_OK;
        LPS_TRY(store(input, input->line < first_column ? &solution->rows : &solution->columns,
                      &found));
    }
}

static void write_side(lps_output *output, const lps_solution_axis *axis)
{
    enum { INDEX_WIDTH = 7, NAME_WIDTH = 22, NUMBER_WIDTH = 23 };
    for (int64_t k = 0; k < axis->names->count; k++) {
        if (!axis->state[k].is_listed) continue;
        char index[LPS_NUMBER_SIZE];
        lps_print(output, axis->state[k].remark[0] ? "%s " : "%s", axis->state[k].remark);
        lps_put_padded(output, (lps_span){index, (size_t)(lps_format_count(index, k) - index)},
                       INDEX_WIDTH);
        lps_put(output, " ");
        lps_put_padded(output, lps_name_at(axis->names, k), -NAME_WIDTH);
        for (lps_number_kind kind = LPS_VALUE; kind <= LPS_DUAL; kind++) {
            lps_put(output, " ");
            lps_put_padded_number(output, axis->number[kind] ? axis->number[kind][k] : 0,
                                  NUMBER_WIDTH);
        }
        lps_put(output, "\n");
    }
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    lps_put_kept(output, solution, 0, 1);
    write_side(output, &solution->rows);
    write_side(output, &solution->columns);
}

static bool frame(lpscale_solution *solution, const char *objective)
{
    return lps_keep_joined(solution,
                           solution->view.claim == LPSCALE_CLAIMS_OPTIMAL
                               ? "Optimal - objective value "
                               : "Stopped - objective value ",
                           objective);
}

const lps_solution_format lps_coin_format = {.name = "coin",
                                             .recognises = recognises,
                                             .read = read,
                                             .write = write,
                                             .digits = 8,
                                             .frame = frame};
