/* What SoPlex writes with -x and -y: lists of the numbers that are not 0. It has no status.
 *
 *     Primal solution (name, value):
 *     x    7
 *     All other variables are zero (within 1.0e-16).
 */
#include "solvers.h"

typedef struct {
    const char *title, *closing;
    bool is_row;
    lps_number_kind kind;
} list;

static const list lists[] = {{.title = "Primal solution (name, value):",
                              .closing = "All other variables are zero.",
                              .is_row = false,
                              .kind = LPS_VALUE},
                             {.title = "Dual solution (name, value):",
                              .closing = "All other dual values are zero.",
                              .is_row = true,
                              .kind = LPS_DUAL},
                             {.title = "Reduced costs (name, value):",
                              .closing = "All other reduced costs are zero.",
                              .is_row = false,
                              .kind = LPS_DUAL}};

/* NULL if the line is no title. */
static const list *list_titled(lps_span line)
{
    for (size_t k = 0; k < LPS_COUNT(lists); k++)
        if (lps_starts_with_words(line, lists[k].title)) return &lists[k];
    return NULL;
}

/* A ray stands in the place of a solution, and so tells the status. NULL for any other line. */
static const char *status_of(lps_span line)
{
    if (lps_starts_with_words(line, "Primal ray")) return "unbounded";
    if (lps_starts_with_words(line, "Dual ray")) return "infeasible";
    if (lps_starts_with_words(line, "No primal ")) return "no solution";
    if (lps_starts_with_words(line, "No dual ")) return "no solution";
    return NULL;
}

static bool recognises(lps_opening opening)
{
    return list_titled(opening.first) || status_of(opening.first);
}

static lpscale_status read_list(lps_input *input, lpscale_solution *solution, const list *about)
{
    enum { NAME, VALUE, WORDS };
    lps_solution_axis *axis = &solution->columns;
    if (about->is_row) axis = &solution->rows;
    for (;;) {
        lps_span line;
        LPS_TRY(lps_need_line(input, &line, "the line that closes the list"));
        if (lps_starts_with_words(line, "All other")) break;
        lps_span word[WORDS];
        if (lps_split(line, word, WORDS) != WORDS)
            return LPS_BAD(input, "expected the name of a %s and its value", axis->kind);
        LPS_TRY(lps_store_by_name(input, axis, word[NAME], about->kind, word[VALUE]));
    }

    /* All the others are 0, even if the list was empty. */
    if (!lps_need_numbers(axis, about->kind)) return LPS_NO_MEMORY(input->context);
    lps_fill_with_zeros(axis, about->kind);
    return LPSCALE_OK;
}

static lpscale_status read(lps_input *input, lpscale_solution *solution)
{
    for (lps_span line; lps_next_full_line(input, &line);) {
        const char *status = status_of(line);
        if (status) {
            lps_set_status(input, solution, lps_span_of(status));
            return LPSCALE_OK;
        }
        const list *about = list_titled(line);
        if (!about) return LPS_BAD(input, "expected a title such as '%s'", lists[0].title);
        LPS_TRY(read_list(input, solution, about));
    }
    return LPSCALE_OK;
}

static void write(lps_output *output, const lpscale_solution *solution)
{
    for (size_t k = 0; k < LPS_COUNT(lists); k++) {
        const lps_solution_axis *axis = &solution->columns;
        if (lists[k].is_row) axis = &solution->rows;
        if (!axis->number[lists[k].kind]) continue;
        lps_print(output, "\n%s\n", lists[k].title);
        lps_put_numbers(output, "", axis, lists[k].kind);
        lps_print(output, "%s\n", lists[k].closing);
    }
}

const lps_solution_format lps_soplex_format = {
    .name = "soplex", .recognises = recognises, .read = read, .write = write};
