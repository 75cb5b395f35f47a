/* What `glpsol -w` writes: lines by number, for a basic, an interior or an integer solution. */
#include "solution.h"

#include <inttypes.h>

enum { BASIC, INTERIOR, INTEGER };

static bool recognises(lps_span line)
{
    return lps_starts_with(line, "c Problem:") || lps_starts_with(line, "s bas ") ||
           lps_starts_with(line, "s ipt ") || lps_starts_with(line, "s mip ");
}

/* "s bas ROWS COLUMNS PRIMAL DUAL OBJECTIVE", or with a single status. What follows the sizes
 * is the last of the kept lines. */
static lpscale_status read_summary(lps_input *input, lpscale_solution *solution, lps_span line)
{
    lps_span word[7];
    int count = lps_split(line, word, 7);
    solution->variant = lps_starts_with(line, "s bas ")   ? BASIC
                        : lps_starts_with(line, "s ipt ") ? INTERIOR
                                                          : INTEGER;
    if (count != (solution->variant == BASIC ? 7 : 6) || !lps_is_word(word[0], "s"))
        return LPS_BAD(input, "expected GLPK's summary line, such as 's bas 3 4 f f 16'");
    LPS_TRY(lps_check_count(input, &solution->rows, word[2]));
    LPS_TRY(lps_check_count(input, &solution->columns, word[3]));
    lps_span status = lps_span_from(line, (size_t)(word[4].start - line.start));
    lps_note_unless_optimal(input, lps_starts_with(status, "f f") || lps_starts_with(status, "o"),
                            line);
    return lps_keep_line(input, solution, status, word[count - 1], true);
}

static lpscale_status read_side(lps_input *input, lpscale_solution *solution, lps_side *side,
                                const char *letter)
{
    int value = solution->variant == BASIC ? 3 : 2,
        count = value + (solution->variant == INTEGER ? 1 : 2);
    for (int64_t position = 0, number; position < lps_written_count(side); position++) {
        lps_span line, word[5];
        LPS_TRY(lps_need_line(input, &line, "another row or column"));
        if (lps_split(line, word, 5) != count || !lps_is_word(word[0], letter) ||
            !lps_parse_count(word[1], &number) || number != position + 1)
            return LPS_BAD(input, "expected the %d fields of %s %" PRId64, count, side->kind,
                           position + 1);
        if (solution->variant == BASIC) lps_store_basis(solution, side, position, word[2]);
        LPS_TRY(lps_store_number(input, side, position, LPS_VALUE, word[value]));
        if (solution->variant != INTEGER)
            LPS_TRY(lps_store_number(input, side, position, LPS_DUAL, word[value + 1]));
    }
    return LPSCALE_OK;
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    lps_span line;
    for (;;) {
        LPS_TRY(lps_need_line(input, &line, "GLPK's summary line"));
        if (line.start[0] != 'c') break;
        if (lps_starts_with(line, "c Problem:") || lps_starts_with(line, "c Status:"))
            LPS_TRY(lps_keep_text(input, solution, line));
    }
    LPS_TRY(read_summary(input, solution, line));
    LPS_TRY(read_side(input, solution, &solution->rows, "i"));
    LPS_TRY(read_side(input, solution, &solution->columns, "j"));
    LPS_TRY(lps_need_line(input, &line, "'e o f'"));
    return line.start[0] == 'e' ? LPSCALE_OK : LPS_BAD(input, "expected 'e o f'");
}

static void write_side(lps_output *output, const lpscale_solution *solution, const lps_side *side,
                       const char *letter)
{
    for (int64_t k = 0; k < side->names->count; k++) {
        lps_print(output, "%s %d", letter, k + 1);
        if (solution->variant == BASIC)
            lps_print(output, " %s", side->state[k].basis[0] ? side->state[k].basis : "b");
        lps_print(output, " %g", lps_number_at(side, LPS_VALUE, k));
        if (solution->variant != INTEGER)
            lps_print(output, " %g", lps_number_at(side, LPS_DUAL, k));
        lps_put(output, "\n");
    }
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    static const char *const variants[] = {"bas", "ipt", "mip"};
    int64_t last = solution->kept->count - 1;
    lps_put_kept(output, solution, 0, last);
    lps_print(output, "s %s %d %d %s\n", variants[solution->variant], solution->view.rows,
              solution->view.columns, solution->kept->name[last]);
    write_side(output, solution, &solution->rows, "i");
    write_side(output, solution, &solution->columns, "j");
    lps_put(output, "e o f\n");
}

const lps_solution_format lps_glpk_format = {"glpk", recognises, read, write, "b"};
