/* A solver's answer, as the readers and writers of its formats see it. mapping.c outlines them. */
#ifndef LPS_SOLUTION_H
#define LPS_SOLUTION_H

#include "model/formats/formats.h"

#include <math.h>

/* The numbers that a file may give for a row or a column. */
typedef enum {
    LPS_VALUE, /* a column's value, or a row's activity */
    LPS_DUAL,  /* a column's reduced cost, or a row's dual value */
    LPS_SLACK,
    LPS_LOWER, /* some formats repeat parts of the model */
    LPS_UPPER,
    LPS_COST,
    LPS_NUMBERS
} lps_number_kind;

enum { LPS_WORD_SIZE = 16 };

/* What a file says of a row or a column, beside its numbers. */
typedef struct {
    char basis[LPS_WORD_SIZE];  /* its status in the basis, in the format's own words; or "" */
    char remark[LPS_WORD_SIZE]; /* another word that is written back, such as its type */
    bool is_listed;             /* the file gives a number for it */
    bool has_dual;
    uint8_t list; /* which list it is in, if the format has several for its rows */
} lps_line_state;

/* At the position of the column that stands in for the objective's constant. */
enum { LPS_NO_LINE = -1 };

/* The rows or the columns. A "line" is the index of one in the model, and a "position" its index in
 * the scaled file that the solver read. They differ since that file leaves out free rows, may have
 * a row as two, and may have a column for the constant. */
typedef struct {
    const char *kind;       /* "row" or "column" */
    const lps_names *names; /* by line */
    lps_dictionary written; /* by position: the names in the scaled file */
    int64_t *line_at;       /* by position */
    uint8_t *seen;          /* by position: a bit for each kind of number */
    /* By line. NULL until the file gives one, and NaN where it does not. */
    double *number[LPS_NUMBERS];
    lps_line_state *state; /* by line */
    uint8_t *basis;        /* by line: an lpscale_basis_state, for the view */
    int digits;            /* the most significant digits in any of its values */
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
    const char *basic; /* the word for a basic line; NULL in a format without a basis */
    int digits;        /* that its solver prints, if those are fewer than a double has */
    /* `write` puts the text that `read` has kept around the numbers. For a point that comes from no
     * file, this makes up that text. False when memory is out. NULL if the format cannot. */
    bool (*frame)(lpscale_solution *solution, const char *objective);
} lps_solution_format;

struct lpscale_solution {
    const lpscale_factors *factors;
    const lps_solution_format *format;
    lps_solution_axis rows, columns;
    lps_names *kept; /* lines of text that are written back as they are */
    int variant;     /* for the format's own use, from `read` or `frame` to `write` */
    char status[128];
    int64_t status_line;
    bool has_point; /* the file has a point, even if it lists no column since all are 0 */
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

/* NULL for the column that stands in for the constant. */
static inline lps_line_state *lps_state_at(const lps_solution_axis *axis, int64_t position)
{
    int64_t line = axis->line_at[position];
    return line == LPS_NO_LINE ? NULL : &axis->state[line];
}

/* Whether the scaled file has a row, or a column, of that name. */
static inline bool lps_is_written(const lps_solution_axis *axis, lps_span name)
{
    return lps_dictionary_find(&axis->written, name) != LPS_NOT_FOUND;
}

/* A row that the scaled file left out has no status. It is free, and so it is basic. */
static inline const char *lps_basis_word(const lpscale_solution *solution,
                                         const lps_line_state *state)
{
    return state->basis[0] ? state->basis : solution->format->basic;
}

/* A solution without numbers, for the scaled file that the factors describe. NULL when memory is
 * out. */
lpscale_solution *lps_new_solution(const lpscale_factors *factors);

/* Allocates the numbers of that kind, as NaN, unless they exist. False when memory is out. */
bool lps_need_numbers(lps_solution_axis *axis, lps_number_kind kind);

/* Makes 0 of the numbers of that kind that the file did not give, if it gave any. */
void lps_fill_with_zeros(lps_solution_axis *axis, lps_number_kind kind);

/* From the objective of the scaled file to that of the model. */
static inline double lps_original_objective(const lpscale_solution *solution, double value)
{
    if (solution->factors->spelling.negated) value = -value;
    return 0 + value / solution->factors->objective; /* adding 0 turns -0 into 0 */
}

/* Gurobi adds a column for each ranged row, and SCIP for each indicator and a quadratic
 * objective. */
bool lps_is_solvers_own_column(const lpscale_solution *solution, lps_span name);

/* If the scaled file has no such name, or another count, these fail, saying that the solution does
 * not fit the factors. */
lpscale_status lps_find_position(lps_input *input, const lps_solution_axis *axis, lps_span name,
                                 int64_t *position);
lpscale_status lps_check_count(lps_input *input, const lps_solution_axis *axis, lps_span count);

/* These take what the file says of a position. The two rows that stand for one are merged. */
lpscale_status lps_store_number(lps_input *input, lps_solution_axis *axis, int64_t position,
                                lps_number_kind kind, lps_span text);
lpscale_status lps_store_value(lps_input *input, lps_solution_axis *axis, int64_t position,
                               lps_number_kind kind, double value);
lpscale_status lps_store_by_name(lps_input *input, lps_solution_axis *axis, lps_span name,
                                 lps_number_kind kind, lps_span text);
void lps_store_basis(const lpscale_solution *solution, lps_solution_axis *axis, int64_t position,
                     lps_span word);

/* Keeps a line of text for writing. */
lpscale_status lps_keep_text(lps_input *input, lpscale_solution *solution, lps_span line);
/* The same for a line of which a part, `number`, is in the objective's units, and is mapped. */
lpscale_status lps_keep_mapped(lps_input *input, lpscale_solution *solution, lps_span line,
                               lps_span number);
/* The same, and the number becomes the solution's objective. */
lpscale_status lps_keep_objective(lps_input *input, lpscale_solution *solution, lps_span line,
                                  lps_span number);

/* For `frame`: puts the view's basis, if it has one, into `words`, which are indexed by
 * lpscale_basis_state. */
void lps_spell_basis(lpscale_solution *solution, const char *const *words);
/* For `frame`: keeps the two texts as one line. False when memory is out. */
bool lps_keep_joined(lpscale_solution *solution, const char *first, const char *second);

/* Writes the kept lines from `from` to before `to`. */
void lps_put_kept(lps_output *output, const lpscale_solution *solution, int64_t from, int64_t to);

/* Pads with blanks in front. */
void lps_put_padded_index(lps_output *output, int64_t index, int width);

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

/* Keeps the solver's status, which is in plain English, and tells from its words what it claims. */
void lps_set_status(lps_input *input, lpscale_solution *solution, lps_span words);

#endif
