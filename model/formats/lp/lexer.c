/* The first half of this file finds where a token ends, from the text of one line. The second half
 * walks through the lines and their comments. Helper threads scan the lines ahead, and leave
 * "digests" of their names and numbers; see lps_set_digester. */
#include "lexer.h"

#include "model/names.h"

#include <limits.h>
#include <stdlib.h>

static bool ends_name(char c)
{
    static const bool is_operator[UCHAR_MAX + 1] = {
        ['+'] = true, ['-'] = true, ['<'] = true, ['>'] = true, ['='] = true, [':'] = true,
        ['*'] = true, ['^'] = true, ['['] = true, [']'] = true, ['\\'] = true};
    return is_operator[(unsigned char)c] || lps_is_blank(c);
}

/* A blank stands for whatever is past the end. */
static char char_at(lps_span text, size_t k)
{
    return (char)(k < text.length ? text.start[k] : ' ');
}

/* Past the bracket that closes the one at `start`, or 0 if a blank or an '=' comes first. */
static size_t bracket_end(lps_span text, size_t start)
{
    enum { FARTHEST = 4096 };
    int depth = 0;
    for (size_t k = start; k < start + FARTHEST; k++) {
        char c = char_at(text, k);
        if (lps_is_blank(c) || c == '=') return 0;
        if (c == '[' || c == '(') depth++;
        if (c == ']' || c == ')') depth--;
        if (depth == 0) return k + 1;
    }
    return 0;
}

/* Within brackets, as in x[1,-2] and y(a-b), operators belong to the name. */
static size_t name_length(lps_span text)
{
    const char *hyphenated_keyword = "semi-continuous";
    if (lps_starts_with(text, hyphenated_keyword)) return strlen(hyphenated_keyword);
    for (size_t k = 1;; k++) {
        char c = char_at(text, k);
        while (c == '[' || c == '(') {
            size_t end = bracket_end(text, k);
            if (end == 0) break;
            k = end;
            c = char_at(text, k);
        }
        if (ends_name(c)) return k;
    }
}

/* As in 2.5, 1/3 and 1e-4. Stray commas and points are taken along, so that 10,5 and 1e2.5 are
 * reported as broken numbers. */
static size_t number_length(lps_span text)
{
    size_t k = 0;
    for (;; k++) {
        char c = char_at(text, k);
        if (!lps_is_digit(c) && c != '.' && c != ',') break;
    }

    /* A denominator. */
    if (char_at(text, k) == '/' && lps_is_digit(char_at(text, k + 1))) {
        k++;
        while (lps_is_digit(char_at(text, k))) k++;
        return k;
    }

    /* An exponent. An e without digits starts a name, as in 2e+x. */
    if (lps_lower(char_at(text, k)) != 'e') return k;
    size_t end = k + 1;
    if (char_at(text, end) == '+' || char_at(text, end) == '-') end++;
    if (!lps_is_digit(char_at(text, end))) return k;
    while (lps_is_digit(char_at(text, end)) || char_at(text, end) == '.') end++;
    return end;
}

/* At the start of a line, a word that ends in a colon names a row, even if it is 1 or a-b. The
 * length is 0 if there is no such label. */
static size_t label_length(lps_span text)
{
    size_t k = 0;
    while (!lps_is_blank(char_at(text, k)) && !strchr("<>=:\\[(", text.start[k])) k++;
    return char_at(text, k) == ':' ? k : 0;
}

/* One of < <= =< and > >= => and = ==. The three spellings of an inequality mean the same. */
static size_t scan_comparison(lps_span text, lps_token *token)
{
    char first = text.start[0];
    char second = char_at(text, 1);
    bool is_reversed = first == '=' && (second == '<' || second == '>');
    char direction = (char)(is_reversed ? second : first);
    token->kind = LPS_TOKEN_COMPARISON;
    if (direction == '<')
        token->value = LPS_AT_MOST;
    else if (direction == '>')
        token->value = LPS_AT_LEAST;
    else
        token->value = LPS_EQUAL_TO;
    return is_reversed || second == '=' ? 2 : 1;
}

/* Returns the length of the token that `text` starts with, in the dialect LPS_BY_OPERATORS. Sets
 * its kind, and the value of a sign or a comparison. */
static inline size_t scan(lps_span text, lps_token *token)
{
    char first = text.start[0];
    char second = char_at(text, 1);

    /* Operators. */
    token->kind = LPS_TOKEN_OTHER;
    if (first == '-' && second == '>') return 2;
    if (first == '<' || first == '>' || first == '=') return scan_comparison(text, token);
    if (first == ':') token->kind = LPS_TOKEN_COLON;
    if (first == '+' || first == '-') {
        token->kind = LPS_TOKEN_SIGN;
        token->value = first == '+' ? 1 : -1;
    }
    if (ends_name(first)) return 1;

    /* Labels, numbers and other names. */
    size_t label = token->starts_line ? label_length(text) : 0;
    if (label) {
        token->kind = LPS_TOKEN_NAME;
        return label;
    }
    if (lps_is_digit(first) || (first == '.' && lps_is_digit(second))) {
        token->kind = LPS_TOKEN_NUMBER;
        return number_length(text);
    }
    token->kind = LPS_TOKEN_NAME;
    return name_length(text);
}

/* For a word that scan() would cut up. A word of only digits and the marks in numbers is no name:
 * it stays a broken number, to be reported as such. */
static bool is_one_name(lps_span word)
{
    if (ends_name(word.start[0]) || lps_starts_with(word, "/")) return false;
    for (size_t k = 0; k < word.length; k++)
        if (!lps_is_digit(word.start[k]) && !strchr(".,/", word.start[k]))
            return !lps_is_number(word);
    return false;
}

/* Up to a blank or a comment, and without the colons at its end. */
static size_t word_length(lps_span text, bool splits_at_colons)
{
    size_t length = 0;
    for (;; length++) {
        char c = char_at(text, length);
        if (lps_is_blank(c) || c == '\\' || (splits_at_colons && c == ':')) break;
    }
    while (length && text.start[length - 1] == ':') length--;
    return length;
}

/* As scan(), for the dialects in which only blanks divide. */
static size_t scan_by_words(lps_lexer *lexer, lps_span text, lps_token *token)
{
    size_t usual_length = scan(text, token);
    lps_span word = {text.start, word_length(text, lexer->splits_at_colons)};
    if (word.length <= usual_length || !is_one_name(word)) return usual_length;
    token->kind = LPS_TOKEN_NAME;
    lps_note(lexer->input,
             "'%.*s' is read as one name, as Gurobi does; most solvers would split it",
             LPS_SHOW(word));
    return word.length;
}

/* Keeps the token and the rest of its word, unless an earlier case is kept. */
static void keep_first_case(lps_ambiguity *ambiguity, const lps_token *token, lps_span after)
{
    if (ambiguity->line) return;
    ambiguity->line = token->line;
    lps_span rest = lps_next_word(&after);
    lps_append(ambiguity->text, sizeof ambiguity->text, "%.*s%.*s", LPS_SHOW(token->text),
               LPS_SHOW(rest));
}

/* In a file that leaves out blanks everywhere, a-b and 2x are no surprise. They are suspect only if
 * the file also has "a - b" or "2 x", or has 2_x, which looks like a name. `text` starts with the
 * next token, which is on the line of the current one. */
static void watch_for_ambiguities(lps_lexer *lexer, lps_span text)
{
    const lps_token *token = &lexer->token;
    const lps_token *next = &lexer->next;
    if (token->kind == LPS_TOKEN_NAME && next->kind == LPS_TOKEN_SIGN &&
        token->text.start[0] != '/') {
        bool blank_follows = lps_is_blank(char_at(text, 1));
        if (next->is_joined && !blank_follows) keep_first_case(&lexer->joined_sign, token, text);
        if (!next->is_joined && blank_follows) lexer->joined_sign.is_suspect = true;
    }
    if (token->kind == LPS_TOKEN_NUMBER && next->kind == LPS_TOKEN_NAME) {
        if (next->is_joined) keep_first_case(&lexer->joined_number, token, text);
        if (!next->is_joined || text.start[0] == '_') lexer->joined_number.is_suspect = true;
    }
}

void lps_note_ambiguities(const lps_lexer *lexer)
{
    const lps_ambiguity *sign = &lexer->joined_sign;
    const lps_ambiguity *number = &lexer->joined_number;
    if (sign->line && sign->is_suspect)
        lps_note_at(lexer->input, sign->line,
                    "'%s' is ambiguous: it is read as separate terms, but Gurobi reads one name",
                    sign->text);
    if (number->line && number->is_suspect)
        lps_note_at(
            lexer->input, number->line,
            "'%s' is ambiguous: it is read as a number times a variable, but Gurobi reads one name",
            number->text);
}

/* A number with its value, or a name with its hash. */
typedef struct {
    const char *start;
    double value;
    uint32_t hash;
    uint16_t length;
    uint8_t kind;
} token_digest;

static lps_span skip_blanks(lps_span text)
{
    while (text.length && lps_is_blank(text.start[0])) text = lps_span_from(text, 1);
    return text;
}

/* Whether a word that `after` follows has a blank behind it, or a colon and a blank. */
static bool stands_apart(lps_span after)
{
    size_t k = char_at(after, 0) == ':' ? 1 : 0;
    return lps_is_blank(char_at(after, k));
}

/* Runs on a helper thread. It goes as far as the names and numbers stand apart, and so are the same
 * in every dialect. It also stops at what may be a comment, a Unicode blank or a fault. */
static void digest_tokens(const void *unused, lps_span line, lps_digests *digests)
{
    (void)unused;
    for (lps_token token = {.starts_line = true};; token.starts_line = false) {
        line = skip_blanks(line);
        if (line.length == 0 || line.start[0] == '\\' || line.start[0] == '/') return;
        lps_span text = {line.start, scan(line, &token)};
        line = lps_span_from(line, text.length);
        if (text.length > UINT16_MAX || !lps_is_ascii(text)) return;
        if (token.kind != LPS_TOKEN_NAME && token.kind != LPS_TOKEN_NUMBER) continue;
        if (!stands_apart(line)) return;

        uint32_t hash = 0;
        if (token.kind == LPS_TOKEN_NAME)
            hash = lps_hash_name(text);
        else if (lps_parse_number(text, &token.value) != LPS_NUMBER_OK)
            return;
        token_digest *digest = lps_add_digest(digests, sizeof *digest);
        if (digest)
            *digest = (token_digest){.start = text.start,
                                     .value = token.value,
                                     .hash = hash,
                                     .length = (uint16_t)text.length,
                                     .kind = (uint8_t)token.kind};
    }
}

/* Takes the token that `text` starts with from its digest, or else scans it. */
static lpscale_status read_token(lps_lexer *lexer, lps_span text, lps_token *token)
{
    const token_digest *digest = lps_digest_of(lexer->input, text.start);
    if (digest) {
        token->text = (lps_span){text.start, digest->length};
        token->kind = (lps_token_kind)digest->kind;
        token->value = digest->value;
        token->hash = digest->hash;
        return LPSCALE_OK;
    }

    if (text.start[0] == '/' && (char_at(text, 1) == '*' || char_at(text, 1) == '/'))
        return LPS_BAD(lexer->input,
                       "a comment in LP format starts with a backslash, not with %.2s", text.start);
    size_t length;
    if (lexer->dialect == LPS_BY_OPERATORS)
        length = scan(text, token);
    else
        length = scan_by_words(lexer, text, token);
    token->text = (lps_span){text.start, length};
    if (token->kind != LPS_TOKEN_NUMBER) return LPSCALE_OK;
    return lps_read_number(lexer->input, token->text, &token->value);
}

/* A few comments of known writers carry a meaning. */
static lpscale_status read_comment(lps_lexer *lexer, lps_span comment)
{
    if (lps_starts_with(comment, LPS_TWIN_COMMENT)) lexer->next.follows_twin_comment = true;
    if (lps_starts_with(comment, "\\ Generated by MPModelProtoExporter"))
        lexer->is_by_or_tools = true;
    if (lps_starts_with(comment, "\\* constant term"))
        lps_note(
            lexer->input,
            "the objective's constant stands only in this comment, and is ignored, as solvers do");
    if (lps_starts_with(comment, LPS_NAME_COMMENT)) {
        lps_span name = lps_trim(lps_span_from(comment, strlen(LPS_NAME_COMMENT)));
        if (!lps_set_text(lexer->model_name, name)) return LPS_NO_MEMORY(lexer->input->context);
    }
    return LPSCALE_OK;
}

/* Copies the token's text, which would not outlast the reading of another line. */
static lpscale_status keep_text(lps_lexer *lexer, lps_token *token)
{
    if (token->text.length == 0 || token->text.start == token->copy) return LPSCALE_OK;
    if (!lps_reserve(&token->copy, &token->copy_capacity, (int64_t)token->text.length, 1))
        return LPS_NO_MEMORY(lexer->input->context);
    memcpy(token->copy, token->text.start, token->text.length);
    token->text.start = token->copy;
    return LPSCALE_OK;
}

/* Makes plain the Unicode blanks in the word that `rest` starts with, in the input's own buffer.
 * Returns whether it had any. */
static bool clear_unicode_blanks(lps_lexer *lexer, lps_span rest)
{
    lps_span word = lps_next_word(&rest);
    unsigned code = lps_clear_blanks(lexer->input, word);
    if (!code) return false;

    /* Warn only if it may have been meant as a part of a name: not next to an operator, and not
     * after a number. */
    lps_span after = word;
    lps_span before = lps_next_word(&after);
    after = lps_trim(after);
    if (after.length && !ends_name(after.start[0]) && !lps_is_number(before) &&
        !ends_name(before.start[before.length - 1]))
        lps_note(lexer->input,
                 "the Unicode blank U+%04X after '%.*s' is read as a blank, and not as "
                 "part of a name",
                 code, LPS_SHOW(before));
    return true;
}

static bool opens_comment(const lps_lexer *lexer, lps_span text)
{
    if (text.start[0] == '\\') return true;

    /* For COIN a slash opens one too. But a name may start with a slash, and "] / 2" divides. */
    return text.start[0] == '/' && lexer->next.starts_line && lps_is_blank(char_at(text, 1)) &&
           !lps_is_word(lexer->token.text, "]");
}

/* Reads the token of lookahead. At the end of the file its kind is LPS_TOKEN_END. */
static lpscale_status read_next(lps_lexer *lexer)
{
    lps_token *next = &lexer->next;
    *next = (lps_token){.kind = LPS_TOKEN_END,
                        .text = {"", 0},
                        .copy = next->copy,
                        .copy_capacity = next->copy_capacity,
                        .is_indented = true};

    /* Skip blanks, comments and the ends of lines, until `rest` starts with a token. */
    lps_span rest = lexer->rest;
    for (;;) {
        rest = skip_blanks(rest);
        if (rest.length && !opens_comment(lexer, rest)) {
            if (lps_digest_of(lexer->input, rest.start)) break; /* it is all ASCII */
            if (!clear_unicode_blanks(lexer, rest)) break;
            if (lps_is_blank(rest.start[0])) next->is_indented = true;
            continue;
        }

        /* This line has no more tokens. */
        if (rest.length) LPS_TRY(read_comment(lexer, rest));
        LPS_TRY(keep_text(lexer, &lexer->token));
        lexer->rest = (lps_span){"", 0};
        next->starts_line = true;
        next->line = lexer->input->line;
        if (!lps_next_line(lexer->input, &rest)) return lexer->input->status;
        next->is_indented = lps_is_blank(char_at(rest, 0));
    }

    next->line = lexer->input->line;
    next->is_joined = rest.start == lexer->rest.start;
    LPS_TRY(read_token(lexer, rest, next));
    if (!next->starts_line) watch_for_ambiguities(lexer, rest);
    lexer->rest = lps_span_from(rest, next->text.length);
    return LPSCALE_OK;
}

lpscale_status lps_advance(lps_lexer *lexer)
{
    /* A swap, so that each token keeps a buffer of its own for the copy of its text. */
    lps_token spent = lexer->token;
    lexer->token = lexer->next;
    lexer->next = spent;

    /* The input counts lines on from this token's, and then goes back to it for the messages. */
    lexer->input->line = lexer->token.line;
    LPS_TRY(read_next(lexer));
    lexer->input->line = lexer->token.line;
    return LPSCALE_OK;
}

lpscale_status lps_start_lexer(lps_lexer *lexer, lps_input *input, lps_dialect dialect,
                               char **model_name)
{
    *lexer =
        (lps_lexer){.input = input, .model_name = model_name, .dialect = dialect, .rest = {"", 0}};
    lps_set_digester(input, digest_tokens, NULL, sizeof(token_digest));
    LPS_TRY(read_next(lexer));
    return lps_advance(lexer);
}

void lps_stop_lexer(lps_lexer *lexer)
{
    free(lexer->token.copy);
    free(lexer->next.copy);
}
