/* The state and the steps that the parts of the LP reader share. docs/formats.md has the rules. */
#ifndef LPS_LP_READER_H
#define LPS_LP_READER_H

#include "lexer.h"
#include "model/formats/formats.h"

typedef struct {
    int64_t column;
    double value;
} lps_term;

typedef struct {
    lps_term *term;
    int64_t count, capacity;
    double constant;
    bool is_extended; /* by quadratic terms or an indicator, which the builder has */
} lps_expression;

typedef struct {
    double lower, upper;
    const char *label; /* NULL if it has none */
} lps_lp_row;

typedef struct {
    int64_t column, line;
} lps_crossed_bounds;

/* Rows reach the builder at the end, when it is known which names are free for those without. */
typedef struct {
    lps_lexer lexer;
    lps_input *input;
    const lpscale_file_options *options;
    lps_builder *builder;
    lpscale_model *model;
    lps_keyword section;
    bool has_capital_headers;
    lps_expression expression, previous;
    lps_dictionary labels;
    lps_lp_row *rows;
    int64_t row_count, row_capacity;
    lps_crossed_bounds *crossed; /* which a later bound may still mend */
    int64_t crossed_count, crossed_capacity;
    int64_t set_line; /* where the open special ordered set starts; 0 if none is */
} lps_lp_reader;

/* A temporary bit of a column's kind, since bounds may come before or after the Binary section. */
enum { LPS_BINARY = 128 };

#define TOKEN (&reader->lexer.token)
#define NEXT (&reader->lexer.next)
#define ADVANCE() LPS_TRY(lps_advance(&reader->lexer))

/* Whether the current token can name a variable. */
static inline bool lps_at_name(const lps_lp_reader *reader)
{
    return TOKEN->kind == LPS_TOKEN_NAME ||
           (TOKEN->kind == LPS_TOKEN_NUMBER && reader->lexer.dialect != LPS_BY_OPERATORS);
}

bool lps_at_label(const lps_lp_reader *reader);
bool lps_is_capital(lps_span word);
lps_keyword lps_current_keyword(const lps_lp_reader *reader, int *words);

/* Whether the current token opens a section, at a place where a variable could stand too. */
bool lps_at_section(const lps_lp_reader *reader);

/* Says what was expected, or names the unsupported feature that the current token starts. */
lpscale_status lps_unexpected(lps_lp_reader *reader, const char *expected);

/* The column that the current token names, created if it is new. Advances. */
lpscale_status lps_take_column(lps_lp_reader *reader, int64_t *column);

/* Signs, and then a number or a word for infinity. */
lpscale_status lps_take_limit(lps_lp_reader *reader, double *value);

lpscale_status lps_take_signs(lps_lp_reader *reader, double *sign);
lpscale_status lps_take_comparison(lps_lp_reader *reader, double *comparison);
/* Takes a limit, and gives it to the sides that the comparison sets. */
lpscale_status lps_read_right_side(lps_lp_reader *reader, double comparison, double *lower,
                                   double *upper);

/* Sets the sides that `comparison` and `value` give. */
static inline void lps_compare(double comparison, double value, double *lower, double *upper)
{
    if (comparison >= 0) *lower = value;
    if (comparison <= 0) *upper = value;
}

#endif
