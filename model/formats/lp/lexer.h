/* The tokens of LP format, with one token of lookahead. */
#ifndef LPS_LP_LEXER_H
#define LPS_LP_LEXER_H

#include "keywords.h"
#include "model/io/blanks.h"
#include "model/io/input.h"

/* The comment between the two rows that stand for one two-sided row. */
#define LPS_TWIN_COMMENT "\\ lpscale: the next row is the other side of the row above"
/* The comment that gives the model's name. */
#define LPS_NAME_COMMENT "\\Problem name:"

typedef enum {
    LPS_TOKEN_END, /* of the file */
    LPS_TOKEN_NAME,
    LPS_TOKEN_NUMBER,
    LPS_TOKEN_SIGN,       /* its value is 1 or -1 */
    LPS_TOKEN_COMPARISON, /* its value is an lps_lp_comparison */
    LPS_TOKEN_COLON,
    LPS_TOKEN_OTHER /* one of * ^ [ ] and -> */
} lps_token_kind;

typedef enum { LPS_AT_MOST, LPS_EQUAL_TO, LPS_AT_LEAST } lps_lp_comparison;

typedef struct {
    lps_token_kind kind;
    lps_span text;
    double value;
    uint32_t hash; /* of a name; 0 if it is not known */
    int64_t line;
    bool starts_line;
    bool is_indented; /* false only in the first column of a line */
    bool is_joined;   /* to the token before, without a blank */
    bool follows_twin_comment;
    char *copy; /* of the text, once its line is gone */
    int64_t copy_capacity;
} lps_token;

/* Writers disagree on where a name ends. */
typedef enum {
    LPS_BY_OPERATORS, /* 2x-y has two terms, as CPLEX defines it */
    LPS_BY_WORDS,     /* only blanks divide, so 2x-y is a name */
    LPS_BY_GUROBI     /* likewise, and so is a number that stands alone */
} lps_dialect;

/* The first text, such as a-b or 2x, that is split here but is one name to Gurobi. */
typedef struct {
    int64_t line; /* 0 if there is none */
    char text[64];
    bool is_suspect; /* the file has the same with blanks too, or it looks like a name */
} lps_ambiguity;

typedef struct {
    lps_input *input;
    char **model_name; /* which a comment may set */
    lps_dialect dialect;
    bool splits_at_colons; /* even by words, for the members of sets */
    bool is_by_or_tools;   /* as a comment says */
    lps_span rest;         /* of the line that holds `next` */
    lps_token token, next;
    lps_ambiguity joined_sign, joined_number; /* as in a-b, and as in 2x */
} lps_lexer;

/* While a token is current, the input's line is that token's. lps_stop_lexer must follow. */
lpscale_status lps_start_lexer(lps_lexer *lexer, lps_input *input, lps_dialect dialect,
                               char **model_name);
lpscale_status lps_advance(lps_lexer *lexer);
void lps_stop_lexer(lps_lexer *lexer);
/* Warns if the file may be of the other dialect. */
void lps_note_ambiguities(const lps_lexer *lexer);

#endif
