/* What lp_solve prints with -S3 or -S4. Its ranges of sensitivity are not carried over.
 *
 *     Value of objective function: -5
 *
 *     Actual values of the variables:
 *     x                               7
 *
 * Tables of the constraints and of the duals may follow. A blank line ends a table. */
#include "solvers.h"

#define OBJECTIVE "Value of objective function:"
#define VARIABLES "Actual values of the variables:"
#define CONSTRAINTS "Actual values of the constraints:"
#define DUALS "Dual value"
#define INFINITE 1e30 /* as lp_solve prints it */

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

    /* Unless a line before gave a status, the value tells it. */
    if (solution->view.claim == LPSCALE_CLAIMS_NOTHING) {
        const char *status = fabs(value) >= INFINITE ? "unbounded" : "optimal";
        lps_set_status(input, solution, lps_span_of(status));
    }
    return lps_keep_objective(input, solution, line, lps_last_word(line));
}

/* lp_solve cuts long names short. But its records come in order, so such a name is known by its
 * position. */
static lpscale_status store(lps_input *input, lps_solution_axis *axis, int64_t position,
                            lps_number_kind kind, lps_span line)
{
    lps_span name = lps_next_word(&line);
    lps_span value = lps_next_word(&line);
    bool fits_position = position < lps_written_count(axis) &&
                         strncmp(axis->written.names->name[position], name.start, name.length) == 0;
    if (fits_position && !lps_is_written(axis, name))
        return lps_store_number(input, axis, position, kind, value);
    return lps_store_by_name(input, axis, name, kind, value);
}

/* `place` counts the records of the current table. */
static lpscale_status read_record(lps_input *input, lpscale_solution *solution, table current,
                                  int64_t place, lps_span line)
{
    if (current == COLUMN_VALUES) return store(input, &solution->columns, place, LPS_VALUE, line);
    if (current == ROW_VALUES) return store(input, &solution->rows, place, LPS_VALUE, line);

    /* The duals of the columns follow those of the rows, in one table. */
    int64_t rows = lps_written_count(&solution->rows);
    if (place < rows) return store(input, &solution->rows, place, LPS_DUAL, line);
    return store(input, &solution->columns, place - rows, LPS_DUAL, line);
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
    /* Only a status that was a line of the file is written back. */
    if (is_status(lps_span_of(solution->status))) lps_print(output, "%s\n", solution->status);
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
