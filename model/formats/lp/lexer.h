/* The tokens of LP format, with one token of lookahead. */
#ifndef LPS_LP_LEXER_H
#define LPS_LP_LEXER_H

#include "model/io/input.h"

/* The comment between the two rows that stand for one two-sided row. */
#define LPS_TWIN_COMMENT "\\ lpscale: the next row is the other side of the row above"
#define LPS_NAME_COMMENT "\\Problem name:"

typedef enum {
    LPS_TOKEN_END, /* of the file */
    LPS_TOKEN_NAME,
    LPS_TOKEN_NUMBER,
    LPS_TOKEN_SIGN,       /* its value is 1 or -1 */
    LPS_TOKEN_COMPARISON, /* its value is -1 for <=, 0 for = and 1 for >= */
    LPS_TOKEN_COLON,
    LPS_TOKEN_OTHER /* one of * ^ [ ] and -> */
} lps_token_kind;

typedef struct {
    lps_token_kind kind;
    lps_span text;
    double value;
    int64_t line;
    bool starts_line, is_indented, follows_twin_comment;
    char *copy; /* of the text, once its line is gone */
    int64_t copy_capacity;
} lps_token;

typedef struct {
    lps_input *input;
    char **model_name;
    lps_span rest; /* of the line that holds `next` */
    lps_token token, next;
} lps_lexer;

/* While a token is current, the input's line is that token's. lps_stop_lexer must follow. */
lpscale_status lps_start_lexer(lps_lexer *lexer, lps_input *input, char **model_name);
lpscale_status lps_advance(lps_lexer *lexer);
void lps_stop_lexer(lps_lexer *lexer);

typedef enum {
    LPS_NO_KEYWORD,
    LPS_MINIMIZE,
    LPS_MAXIMIZE,
    LPS_CONSTRAINTS,
    LPS_LAZY_CONSTRAINTS,
    LPS_USER_CUTS,
    LPS_BOUNDS,
    LPS_GENERALS,
    LPS_BINARIES,
    LPS_SEMIS,
    LPS_SOS,
    LPS_GENERAL_CONSTRAINTS,
    LPS_PIECEWISE,
    LPS_END
} lps_keyword;

/* The keyword that the first word is, or that it starts with the second; `*words` says which. */
lps_keyword lps_keyword_of(lps_span first, lps_span second, int *words);

bool lps_is_infinity(lps_span word);

/* For the first line of a file that is not blank. */
bool lps_looks_like_lp(lps_span line);

#endif
