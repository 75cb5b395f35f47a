/* What SoPlex writes with -x and -y: lists of the numbers that are not 0. It has no status. */
#include "solvers.h"

static const struct {
    const char *title, *closing;
    bool is_row;
    lps_number_kind kind;
} lists[] = {
    {"Primal solution (name, value):", "All other variables are zero.", false, LPS_VALUE},
    {"Dual solution (name, value):", "All other dual values are zero.", true, LPS_DUAL},
    {"Reduced costs (name, value):", "All other reduced costs are zero.", false, LPS_DUAL}};

static int list_titled(lps_span line)
{
    for (size_t k = 0; k < LPS_COUNT(lists); k++)
        if (lps_starts_with_words(line, lists[k].title)) return (int)k;
    return -1;
}

/* A ray stands in the place of a solution, and so tells the status. NULL for any other line. */
static const char *status_of(lps_span line)
{
    if (lps_starts_with_words(line, "Primal ray")) return "unbounded";
    if (lps_starts_with_words(line, "Dual ray")) return "infeasible";
    return lps_starts_with_words(line, "No primal ") || lps_starts_with_words(line, "No dual ")
               ? "no solution"
               : NULL;
}

static bool recognises(lps_opening opening)
{
    return list_titled(opening.first) >= 0 || status_of(opening.first);
}

static lpscale_status read_list(lps_input *input, lps_solution_axis *axis, lps_number_kind kind)
{
    for (lps_span line, word[2];;) {
        LPS_TRY(lps_need_line(input, &line, "the line that closes the list"));
        if (lps_starts_with_words(line, "All other")) break;
        if (lps_split(line, word, 2) != 2)
            return LPS_BAD(input, "expected the name of a %s and its value", axis->kind);
        LPS_TRY(lps_store_by_name(input, axis, word[0], kind, word[1]));
    }
    if (!lps_need_numbers(axis, kind)) return LPS_NO_MEMORY(input->context);
    for (int64_t k = 0; k < axis->names->count; k++)
        if (isnan(axis->number[kind][k])) axis->number[kind][k] = 0;
    return LPSCALE_OK;
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    for (lps_span line; lps_next_full_line(input, &line);) {
        int k = list_titled(line);
        if (k < 0 && !status_of(line))
            return LPS_BAD(input, "expected a title such as '%s'", lists[0].title);
        if (k < 0) {
            lps_set_status(input, solution, lps_span_of(status_of(line)));
            return LPSCALE_OK;
        }
        LPS_TRY(read_list(input, lists[k].is_row ? &solution->rows : &solution->columns,
                          lists[k].kind));
    }
    return LPSCALE_OK;
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    for (size_t k = 0; k < LPS_COUNT(lists); k++) {
        const lps_solution_axis *axis = lists[k].is_row ? &solution->rows : &solution->columns;
        if (!axis->number[lists[k].kind]) continue;
        lps_print(output, "\n%s\n", lists[k].title);
        lps_put_numbers(output, "", axis, lists[k].kind);
        lps_print(output, "%s\n", lists[k].closing);
    }
}

const lps_solution_format lps_soplex_format = {
    .name = "soplex", .recognises = recognises, .read = read, .write = write};
