/* The old raw style of HiGHS: three flags, and then numbers without names.
 *
 *     1 1 : Number of columns and rows for primal or dual solution or basis
 *     T Primal solution
 *     T Dual solution
 *     F Basis
 *     Columns
 *     7 0
 *     Rows
 *     4 -1.5
 */
#include "solvers.h"

/* The bits of the solution's variant, which say what the file has. */
enum { PRIMAL = 1, DUAL = 2, BASIS = 4 };

static const struct {
    const char *title;
    int bit;
} flags[] = {{"Primal solution", PRIMAL}, {"Dual solution", DUAL}, {"Basis", BASIS}};

static bool recognises(lps_opening opening)
{
    lps_span rest = opening.first;
    lps_cut(&rest, ':');
    return rest.start && lps_starts_with_words(rest, " Number of columns and rows");
}

static lpscale_status read_axis(lps_input *input, lpscale_solution *solution,
                                lps_solution_axis *axis, const char *title)
{
    lps_span line;
    LPS_TRY(lps_need_line(input, &line, title));
    if (!lps_is_word(line, title)) return LPS_BAD(input, "expected '%s'", title);
    for (int64_t position = 0; position < lps_written_count(axis); position++) {
        LPS_TRY(lps_need_line(input, &line, "another row or column"));
        if (solution->variant & PRIMAL)
            LPS_TRY(lps_store_number(input, axis, position, LPS_VALUE, lps_next_word(&line)));
        if (solution->variant & DUAL)
            LPS_TRY(lps_store_number(input, axis, position, LPS_DUAL, lps_next_word(&line)));
        if (solution->variant & BASIS)
            lps_store_basis(solution, axis, position, lps_next_word(&line));
    }
    return LPSCALE_OK;
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    lps_span line;
    LPS_TRY(lps_need_line(input, &line, "the sizes"));
    LPS_TRY(lps_check_count(input, &solution->columns, lps_next_word(&line)));
    LPS_TRY(lps_check_count(input, &solution->rows, lps_next_word(&line)));
    for (size_t k = 0; k < LPS_COUNT(flags); k++) {
        LPS_TRY(lps_need_line(input, &line, flags[k].title));
        if (line.start[0] == 'T') solution->variant |= flags[k].bit;
    }
    LPS_TRY(read_axis(input, solution, &solution->columns, "Columns"));
    return read_axis(input, solution, &solution->rows, "Rows");
}

static void write_axis(lps_output *output, const lpscale_solution *solution,
                       const lps_solution_axis *axis, const char *title)
{
    int variant = solution->variant;
    lps_print(output, "%s\n", title);
    for (int64_t k = 0; k < axis->names->count; k++) {
        if (variant & PRIMAL) lps_print(output, "%g ", lps_number_at(axis, LPS_VALUE, k));
        if (variant & DUAL) lps_print(output, "%g ", lps_number_at(axis, LPS_DUAL, k));
        if (variant & BASIS) lps_put(output, lps_basis_word(solution, &axis->state[k]));
        lps_put(output, "\n");
    }
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    lps_print(output, "%d %d : Number of columns and rows for primal or dual solution or basis\n",
              solution->view.columns, solution->view.rows);
    for (size_t k = 0; k < LPS_COUNT(flags); k++) {
        bool is_set = solution->variant & flags[k].bit;
        lps_print(output, "%s %s\n", is_set ? "T" : "F", flags[k].title);
    }
    write_axis(output, solution, &solution->columns, "Columns");
    write_axis(output, solution, &solution->rows, "Rows");
}

const lps_solution_format lps_highs_old_format = {
    .name = "highs", .recognises = recognises, .read = read, .write = write, .basic = "1"};
