/* The .slx file of Xpress: a letter, a name and a number on each line. It has no status. */
#include "solvers.h"

static const struct {
    const char *letter, *prefix;
    bool is_row;
    lps_number_kind kind;
} records[] = {{"C", "  C ", false, LPS_VALUE},
               {"S", "  S ", true, LPS_SLACK},
               {"D", "  D ", true, LPS_DUAL},
               {"R", "  R ", false, LPS_DUAL}};

static bool recognises(lps_opening opening)
{
    lps_span word[3];
    return lps_is_word(lps_next_word(&opening.first), "NAME") &&
           (lps_split(opening.second, word, 3) >= 3 || lps_is_word(opening.second, "ENDATA"));
}

static lpscale_status read_record(lps_input *input, lpscale_solution *solution, lps_span line)
{
    lps_span word[3];
    bool has_three = lps_split(line, word, 3) == 3;
    for (size_t k = 0; has_three && k < LPS_COUNT(records); k++)
        if (lps_is_word(word[0], records[k].letter))
            return lps_store_by_name(input,
                                     records[k].is_row ? &solution->rows : &solution->columns,
                                     word[1], records[k].kind, word[2]);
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
    for (size_t k = 0; k < LPS_COUNT(records); k++)
        lps_put_numbers(output, records[k].prefix,
                        records[k].is_row ? &solution->rows : &solution->columns, records[k].kind);
    lps_put(output, "ENDATA\n");
}

const lps_solution_format lps_xpress_format = {
    .name = "xpress", .recognises = recognises, .read = read, .write = write};
