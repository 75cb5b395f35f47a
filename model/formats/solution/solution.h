/* A solver's answer, as the readers and writers of its formats see it. */
#ifndef LPS_SOLUTION_H
#define LPS_SOLUTION_H

#include "model/formats/formats.h"

#include <math.h>

typedef enum {
    LPS_VALUE,
    LPS_DUAL,
    LPS_SLACK,
    LPS_LOWER, /* some formats repeat parts of the model */
    LPS_UPPER,
    LPS_COST,
    LPS_NUMBERS
} lps_number_kind;

enum { LPS_WORD_SIZE = 16 };

typedef struct {
    char basis[LPS_WORD_SIZE], remark[LPS_WORD_SIZE]; /* in the format's own words */
    bool is_listed, has_dual;
    uint8_t list; /* in a format that has several for its rows */
} lps_line_state;

/* The rows or the columns. A "position" counts lines of the scaled file, a "line" of the model. */
typedef struct {
    const char *kind;
    const lps_names *names;
    lps_dictionary written;
    int64_t *line_at; /* by position; -1 for the column that stands in for the constant */
    uint8_t *seen;    /* by position: a bit for each kind of number */
    /* By line. NULL until the file gives one, and NaN where it does not. */
    double *number[LPS_NUMBERS];
    lps_line_state *state;
    uint8_t *basis; /* by line, for the view */
    int digits;     /* the most significant digits in any of its values */
} lps_solution_axis;

/* The first two lines of a file that are not blank, trimmed. */
typedef struct {
    lps_span first, second;
} lps_opening;

typedef struct {
    const char *name;
    bool (*recognises)(lps_opening opening);
    lpscale_status (*read)(lps_input *input, lpscale_solution *solution);
    void (*write)(lps_output *output, const lpscale_solution *solution);
    const char *basic; /* the word for a basic line */
    int digits;        /* that its solver prints, if those are fewer than a double has */
    /* NULL, or gives a solution that was not read the lines that `write` needs around its numbers.
     * False when memory is out. */
    bool (*frame)(lpscale_solution *solution, const char *objective);
} lps_solution_format;

struct lpscale_solution {
    const lpscale_factors *factors;
    const lps_solution_format *format;
    lps_solution_axis rows, columns;
    lps_names *kept; /* lines that are written back as they are */
    int variant;     /* the format's own */
    char status[128];
    int64_t status_line;
    bool has_point; /* even if it lists no column, since all are 0 */
    lpscale_solution_arrays view;
};

/* Writes a point, with its status and objective, in a format that has a `frame`. */
lpscale_status lps_write_point(lpscale_context *context, const lpscale_model *model,
                               const lpscale_solution_arrays *point, const char *path);

static inline int64_t lps_written_count(const lps_solution_axis *axis)
{
    return axis->written.index.count;
}

static inline double lps_number_at(const lps_solution_axis *axis, lps_number_kind kind,
                                   int64_t line)
{
    return axis->number[kind] ? axis->number[kind][line] : NAN;
}

/* False when memory is out. */
bool lps_start_solution(lpscale_solution *solution, const lpscale_factors *factors);
bool lps_need_numbers(lps_solution_axis *axis, lps_number_kind kind);

/* From the objective of the scaled file to that of the model. */
static inline double lps_original_objective(const lpscale_solution *solution, double value)
{
    return 0 +
           (solution->factors->spelling.negated ? -value : value) / solution->factors->objective;
}

/* Gurobi adds a column for each ranged row, and SCIP for each indicator and a
 * quadratic objective. */
bool lps_is_solvers_own_column(const lpscale_solution *solution, lps_span name);

/* Fail, saying that the solution does not fit the factors. */
lpscale_status lps_find_position(lps_input *input, const lps_solution_axis *axis, lps_span name,
                                 int64_t *position);
lpscale_status lps_check_count(lps_input *input, const lps_solution_axis *axis, lps_span count);

/* Take what the file says of a position. The two rows that stand for one are merged. */
lpscale_status lps_store_number(lps_input *input, lps_solution_axis *axis, int64_t position,
                                lps_number_kind kind, lps_span text);
lpscale_status lps_store_value(lps_input *input, lps_solution_axis *axis, int64_t position,
                               lps_number_kind kind, double value);
lpscale_status lps_store_by_name(lps_input *input, lps_solution_axis *axis, lps_span name,
                                 lps_number_kind kind, lps_span text);
void lps_store_basis(const lpscale_solution *solution, lps_solution_axis *axis, int64_t position,
                     lps_span word);

/* Keeps a line for writing. If `number`, a part of it, is not empty, that is a value of the
 * objective and is mapped; if it is also `the_objective`, it is the solution's. */
lpscale_status lps_keep_line(lps_input *input, lpscale_solution *solution, lps_span line,
                             lps_span number, bool the_objective);
static inline lpscale_status lps_keep_text(lps_input *input, lpscale_solution *solution,
                                           lps_span line)
{
    return lps_keep_line(input, solution, line, lps_span_of(""), false);
}

/* For `frame`: puts the view's basis, if it has one, into words, which go by lpscale_basis_state.
 */
void lps_spell_basis(lpscale_solution *solution, const char *const *words);
/* For `frame`: keeps the two texts as one line. */
bool lps_keep_joined(lpscale_solution *solution, const char *first, const char *second);

void lps_put_kept(lps_output *output, const lpscale_solution *solution, int64_t from, int64_t to);

/* "NAME VALUE" in padded columns, for each line that has a number of that kind. */
void lps_put_numbers(lps_output *output, const char *prefix, const lps_solution_axis *axis,
                     lps_number_kind kind);

/* The next line that is not blank, trimmed. At the end of the file it fails, naming `expected`. */
lpscale_status lps_need_line(lps_input *input, lps_span *line, const char *expected);
/* The last word of a line that is trimmed. */
static inline lps_span lps_last_word(lps_span line)
{
    size_t start = line.length;
    while (start > 0 && !lps_is_blank(line.start[start - 1])) start--;
    return lps_span_from(line, start);
}

/* The solver's status. */
void lps_set_claim(lps_input *input, lpscale_solution *solution, lpscale_claim claim,
                   lps_span words);
/* The same, for a status in plain English. */
void lps_set_status(lps_input *input, lpscale_solution *solution, lps_span words);

#endif
