/* The .slx file of Xpress: a letter, a name and a number on each line. It has no status.
 *
 *     NAME          farm
 *       C x         7
 *       D land      -3
 *     ENDATA
 */
#include "solvers.h"

static const struct {
    const char *letter, *prefix;
    bool is_row;
    lps_number_kind kind;
} records[] = {{.letter = "C", .prefix = "  C ", .is_row = false, .kind = LPS_VALUE},
               {.letter = "S", .prefix = "  S ", .is_row = true, .kind = LPS_SLACK},
               {.letter = "D", .prefix = "  D ", .is_row = true, .kind = LPS_DUAL},
               {.letter = "R", .prefix = "  R ", .is_row = false, .kind = LPS_DUAL}};

/* The words of a record. */
enum { LETTER, NAME, VALUE, WORDS };

static bool recognises(lps_opening opening)
{
    if (!lps_is_word(lps_next_word(&opening.first), "NAME")) return false;
    lps_span word[WORDS];
    return lps_split(opening.second, word, WORDS) >= WORDS || lps_is_word(opening.second, "ENDATA");
}

static lpscale_status read_record(lps_input *input, lpscale_solution *solution, lps_span line)
{
    lps_span word[WORDS];
    if (lps_split(line, word, WORDS) == WORDS) {
        for (size_t k = 0; k < LPS_COUNT(records); k++) {
            if (!lps_is_word(word[LETTER], records[k].letter)) continue;
            lps_solution_axis *axis = &solution->columns;
            if (records[k].is_row) axis = &solution->rows;
            return lps_store_by_name(input, axis, word[NAME], records[k].kind, word[VALUE]);
        }
    }
    return LPS_BAD(input, "expected C, S, D or R, a name and a value");
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    lps_span line;
    LPS_TRY(lps_need_line(input, &line, "NAME"));
    LPS_TRY(lps_keep_text(input, solution, line));
    for (;;) {
        LPS_TRY(lps_need_line(input, &line, "ENDATA"));
        if (lps_is_word(line, "ENDATA")) return LPSCALE_OK;
        LPS_TRY(read_record(input, solution, line));
    }
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    lps_put_kept(output, solution, 0, 1);
    for (size_t k = 0; k < LPS_COUNT(records); k++) {
        const lps_solution_axis *axis = &solution->columns;
        if (records[k].is_row) axis = &solution->rows;
        lps_put_numbers(output, records[k].prefix, axis, records[k].kind);
    }
    lps_put(output, "ENDATA\n");
}

const lps_solution_format lps_xpress_format = {
    .name = "xpress", .recognises = recognises, .read = read, .write = write};
