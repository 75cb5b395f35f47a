/* The state and the steps that the parts of the LP reader share. sections.c outlines the reader,
 * and docs/formats.md has the rules. */
#ifndef LPS_LP_READER_H
#define LPS_LP_READER_H

#include "lexer.h"
#include "model/formats/formats.h"

typedef struct {
    int64_t column;
    double value;
} lps_term;

/* A sum of terms and a constant. A column may appear more than once. */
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

/* A bound that left a column's lower bound above its upper one. */
typedef struct {
    int64_t column, line;
} lps_crossed_bounds;

/* Entries go to the builder at once. The rows follow at the end of the file, since only then is it
 * known which names are free for those that have no label. */
typedef struct {
    lps_lexer lexer;
    lps_input *input;
    const lpscale_file_options *options;
    lps_builder *builder;
    lpscale_model *model;
    lps_keyword section;       /* LPS_NO_KEYWORD before the first */
    bool has_capital_headers;  /* the latest header starts with a capital letter */
    lps_expression expression; /* the one that is being read */
    lps_expression previous;   /* that of the row before, to recognise a twin; see ../spelling.h */
    lps_dictionary labels;
    lps_lp_row *rows;
    int64_t row_count, row_capacity;
    lps_crossed_bounds *crossed; /* which a later bound may still mend */
    int64_t crossed_count, crossed_capacity;
    int64_t set_line; /* where the open special ordered set starts; 0 if none is */
} lps_lp_reader;

/* A temporary bit of a column's kind, since bounds may come before or after the Binary section. */
enum { LPS_BINARY = 128 };

/* The current token and the one after it. ADVANCE() returns from its caller on an error. */
#define TOKEN (&reader->lexer.token)
#define NEXT (&reader->lexer.next)
#define ADVANCE() LPS_TRY(lps_advance(&reader->lexer))

/* Whether the current token can name a variable. */
static inline bool lps_at_name(const lps_lp_reader *reader)
{
    return TOKEN->kind == LPS_TOKEN_NAME ||
           (TOKEN->kind == LPS_TOKEN_NUMBER && reader->lexer.dialect != LPS_BY_OPERATORS);
}

/* Whether the current token names a column that has appeared before. */
static inline bool lps_at_known_column(const lps_lp_reader *reader)
{
    return lps_find_column(reader->builder, TOKEN->text) != LPS_NOT_FOUND;
}

/* Whether the current token is a name that a colon follows. */
bool lps_at_label(const lps_lp_reader *reader);

bool lps_starts_with_capital(lps_span word);

/* The keyword that the current token spells, alone or with the next one on its line. It may still
 * be a variable's name; lps_at_section tells. */
lps_keyword lps_current_keyword(const lps_lp_reader *reader, int *words);

/* Whether the current token opens a section, at a place where a variable could stand too. */
bool lps_at_section(const lps_lp_reader *reader);

/* Says what was expected, or names the unsupported feature that the current token starts. */
lpscale_status lps_unexpected(lps_lp_reader *reader, const char *expected);

/* The column that the current token names, created if it is new. Advances. */
lpscale_status lps_take_column(lps_lp_reader *reader, int64_t *column);

/* Signs, and then a number or a word for infinity. */
lpscale_status lps_take_limit(lps_lp_reader *reader, double *value);

/* Any number of signs. `*sign` becomes their product, 1 or -1. */
lpscale_status lps_take_signs(lps_lp_reader *reader, double *sign);

lpscale_status lps_take_comparison(lps_lp_reader *reader, lps_lp_comparison *comparison);

/* Takes a limit, and gives it to the sides that the comparison sets. */
lpscale_status lps_read_right_side(lps_lp_reader *reader, lps_lp_comparison comparison,
                                   double *lower, double *upper);

/* Sets the sides that "x COMPARISON value" gives. */
static inline void lps_set_sides(lps_lp_comparison comparison, double value, double *lower,
                                 double *upper)
{
    if (comparison != LPS_AT_MOST) *lower = value;
    if (comparison != LPS_AT_LEAST) *upper = value;
}

/* Likewise for "value COMPARISON x". */
static inline void lps_set_sides_from_left(double value, lps_lp_comparison comparison,
                                           double *lower, double *upper)
{
    if (comparison != LPS_AT_LEAST) *lower = value;
    if (comparison != LPS_AT_MOST) *upper = value;
}

/* Whether the current token, a comparison, points the same way as `first`, as in 1 <= x <= 2. */
static inline bool lps_points_same_way(const lps_lp_reader *reader, lps_lp_comparison first)
{
    return first != LPS_EQUAL_TO && TOKEN->value == first;
}

#endif
