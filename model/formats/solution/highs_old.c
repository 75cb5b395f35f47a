/* The old raw style of HiGHS: three flags, and then numbers without names. */
#include "solvers.h"

enum { PRIMAL = 1, DUAL = 2, BASIS = 4 };

static const char *const parts[] = {"Primal solution", "Dual solution", "Basis"};

static bool recognises(lps_opening opening)
{
    lps_span rest = opening.first;
    lps_cut(&rest, ':');
    return rest.start && lps_starts_with_words(rest, " Number of columns and rows");
}

static lpscale_status read_side(lps_input *input, lpscale_solution *solution,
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
    for (size_t k = 0; k < LPS_COUNT(parts); k++) {
        LPS_TRY(lps_need_line(input, &line, parts[k]));
        solution->variant |= (line.start[0] == 'T') << k;
    }
    LPS_TRY(read_side(input, solution, &solution->columns, "Columns"));
    return read_side(input, solution, &solution->rows, "Rows");
}

static void write_side(lps_output *output, int variant, const lps_solution_axis *axis,
                       const char *title)
{
    lps_print(output, "%s\n", title);
    for (int64_t k = 0; k < axis->names->count; k++) {
        if (variant & PRIMAL) lps_print(output, "%g ", lps_number_at(axis, LPS_VALUE, k));
        if (variant & DUAL) lps_print(output, "%g ", lps_number_at(axis, LPS_DUAL, k));
        lps_print(output, "%s\n",
                  !(variant & BASIS)        ? ""
                  : axis->state[k].basis[0] ? axis->state[k].basis
                                            : "1");
    }
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    lps_print(output, "%d %d : Number of columns and rows for primal or dual solution or basis\n",
              solution->view.columns, solution->view.rows);
    for (size_t k = 0; k < LPS_COUNT(parts); k++)
        lps_print(output, "%s %s\n", solution->variant >> k & 1 ? "T" : "F", parts[k]);
    write_side(output, solution->variant, &solution->columns, "Columns");
    write_side(output, solution->variant, &solution->rows, "Rows");
}

const lps_solution_format lps_highs_old_format = {
    .name = "highs", .recognises = recognises, .read = read, .write = write, .basic = "1"};
