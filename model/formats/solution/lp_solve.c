/* What lp_solve prints with -S3 or -S4. Its ranges of sensitivity are not carried over. */
#include "solvers.h"

#define OBJECTIVE "Value of objective function:"
#define VARIABLES "Actual values of the variables:"
#define CONSTRAINTS "Actual values of the constraints:"
#define DUALS "Dual value"
#define INFINITE 1e30

typedef enum { OTHER_TEXT, COLUMN_VALUES, ROW_VALUES, DUAL_VALUES } table;

static bool is_status(lps_span line)
{
    return lps_starts_with_words(line, "This problem is") ||
           lps_starts_with_words(line, "The model is sub-optimal");
}

static bool recognises(lps_opening opening)
{
    lps_span line = opening.first;
    return is_status(line) || lps_starts_with_words(line, OBJECTIVE) ||
           lps_starts_with_words(line, VARIABLES) ||
           lps_starts_with_words(line, "Improved solution");
}

static lpscale_status read_objective(lps_input *input, lpscale_solution *solution, lps_span line)
{
    double value;
    LPS_TRY(lps_read_number(input, lps_last_word(line), &value));
    if (!solution->view.claim)
        lps_set_status(input, solution,
                       lps_span_of(fabs(value) >= INFINITE ? "unbounded" : "optimal"));
    return lps_keep_line(input, solution, line, lps_last_word(line), true);
}

/* Lines come in order, so a name that was cut short is known by its place. The duals of the columns
 * follow those of the rows. */
static lpscale_status read_record(lps_input *input, lpscale_solution *solution, table current,
                                  int64_t place, lps_span line)
{
    int64_t rows = lps_written_count(&solution->rows);
    bool is_row = current == ROW_VALUES || (current == DUAL_VALUES && place < rows);
    lps_solution_axis *axis = is_row ? &solution->rows : &solution->columns;
    lps_number_kind kind = current == DUAL_VALUES ? LPS_DUAL : LPS_VALUE;
    lps_span name = lps_next_word(&line), value = lps_next_word(&line);
    if (current == DUAL_VALUES && !is_row) place -= rows;
    bool is_in_place = place < lps_written_count(axis) &&
                       strncmp(axis->written.names->name[place], name.start, name.length) == 0;
    if (is_in_place && lps_dictionary_find(&axis->written, name) == LPS_NOT_FOUND)
        return lps_store_number(input, axis, place, kind, value);
    return lps_store_by_name(input, axis, name, kind, value);
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    table current = OTHER_TEXT;
    int64_t place = 0;
    for (lps_span line; lps_next_line(input, &line);) {
        line = lps_trim(line);
        bool is_record = false;
        if (lps_starts_with_words(line, "Improved solution"))
            return LPS_BAD(input, "this lists several solutions; run lp_solve without -i");
        if (lps_starts_with_words(line, VARIABLES))
            current = COLUMN_VALUES;
        else if (lps_starts_with_words(line, CONSTRAINTS))
            current = ROW_VALUES;
        else if (lps_starts_with_words(line, DUALS))
            current = DUAL_VALUES;
        else if (lps_starts_with_words(line, OBJECTIVE))
            LPS_TRY(read_objective(input, solution, line));
        else if (is_status(line))
            lps_set_status(input, solution, line);
        else if (line.length == 0)
            current = OTHER_TEXT;
        else
            is_record = current != OTHER_TEXT;
        if (is_record) LPS_TRY(read_record(input, solution, current, place, line));
        place = is_record ? place + 1 : 0;
    }
    return LPSCALE_OK;
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    if (lps_starts_with(lps_span_of(solution->status), "Th"))
        lps_print(output, "%s\n", solution->status);
    lps_put(output, "\n");
    lps_put_kept(output, solution, 0, solution->kept->count);
    lps_put(output, "\n" VARIABLES "\n");
    lps_put_numbers(output, "", &solution->columns, LPS_VALUE);
    if (solution->view.row_activities) lps_put(output, "\n" CONSTRAINTS "\n");
    lps_put_numbers(output, "", &solution->rows, LPS_VALUE);
    if (solution->view.row_duals) lps_put(output, "\n" DUALS "\n");
    lps_put_numbers(output, "", &solution->rows, LPS_DUAL);
    lps_put_numbers(output, "", &solution->columns, LPS_DUAL);
}

const lps_solution_format lps_lp_solve_format = {
    .name = "lp_solve", .recognises = recognises, .read = read, .write = write, .digits = 6};
