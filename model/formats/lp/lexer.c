#include "lexer.h"

#include "model/names.h"

#include <stdlib.h>

static bool ends_name(char c)
{
    static const bool is_operator[256] = {
        ['+'] = 1, ['-'] = 1, ['<'] = 1, ['>'] = 1, ['='] = 1, [':'] = 1,
        ['*'] = 1, ['^'] = 1, ['['] = 1, [']'] = 1, ['\\'] = 1};
    return is_operator[(unsigned char)c] || lps_is_blank(c);
}

static char char_at(lps_span text, size_t k)
{
    return (char)(k < text.length ? text.start[k] : ' ');
}

/* Past the bracket that closes the one at `start`, or 0 if a blank or a comparison comes first. */
static size_t bracket_end(lps_span text, size_t start)
{
    enum { FARTHEST = 4096 };
    int depth = 0;
    for (size_t k = start;
         k < start + FARTHEST && !lps_is_blank(char_at(text, k)) && text.start[k] != '='; k++) {
        depth += (text.start[k] == '[' || text.start[k] == '(') -
                 (text.start[k] == ']' || text.start[k] == ')');
        if (depth == 0) return k + 1;
    }
    return 0;
}

/* Within brackets, as in x[1,-2] and y(a-b), operators belong to the name. */
static size_t name_length(lps_span text)
{
    const char *hyphenated = "semi-continuous";
    if (lps_starts_with(text, hyphenated)) return strlen(hyphenated);
    size_t k = 1;
    for (char c;; k++) {
        size_t end;
        while (((c = char_at(text, k)) == '[' || c == '(') && (end = bracket_end(text, k))) k = end;
        if (ends_name(c)) return k;
    }
}

static size_t number_length(lps_span text)
{
    size_t k = 0;
    for (char c; lps_is_digit(c = char_at(text, k)) || c == '.' || c == ',';) k++;
    if (char_at(text, k) == '/' && lps_is_digit(char_at(text, k + 1))) {
        while (lps_is_digit(char_at(text, ++k))) continue;
        return k;
    }
    size_t digits = k + 1 + (char_at(text, k + 1) == '+' || char_at(text, k + 1) == '-');
    if (lps_lower(char_at(text, k)) != 'e' || !lps_is_digit(char_at(text, digits))) return k;
    for (k = digits; lps_is_digit(char_at(text, k)) || char_at(text, k) == '.';) k++;
    return k;
}

/* At the start of a line, a word that ends in a colon names a row, even if it is 1 or a-b. */
static size_t label_length(lps_span text)
{
    size_t k = 0;
    while (!lps_is_blank(char_at(text, k)) && !strchr("<>=:\\[(", text.start[k])) k++;
    return char_at(text, k) == ':' ? k : 0;
}

static size_t scan_comparison(lps_span text, lps_token *token)
{
    char first = text.start[0], second = char_at(text, 1);
    bool has_two = second == '=' || (first == '=' && (second == '<' || second == '>'));
    char direction = (char)(first == '=' && has_two ? second : first);
    token->kind = LPS_TOKEN_COMPARISON;
    token->value = (direction == '>') - (direction == '<');
    return has_two ? 2 : 1;
}

static inline size_t scan(lps_span text, lps_token *token)
{
    char first = text.start[0], second = char_at(text, 1);
    token->kind = LPS_TOKEN_OTHER;
    if (first == '-' && second == '>') return 2;
    if (first == '<' || first == '>' || first == '=') return scan_comparison(text, token);
    if (first == ':') token->kind = LPS_TOKEN_COLON;
    if (first == '+' || first == '-') {
        token->kind = LPS_TOKEN_SIGN;
        token->value = first == '+' ? 1 : -1;
    }
    if (ends_name(first)) return 1;
    size_t label = token->starts_line ? label_length(text) : 0;
    bool is_number = !label && (lps_is_digit(first) || (first == '.' && lps_is_digit(second)));
    token->kind = is_number ? LPS_TOKEN_NUMBER : LPS_TOKEN_NAME;
    return label ? label : is_number ? number_length(text) : name_length(text);
}

/* For a word that scan() would cut up. A broken number stays one, to be reported as such. */
static bool is_one_name(lps_span word)
{
    if (ends_name(word.start[0]) || lps_starts_with(word, "/")) return false;
    for (size_t k = 0; k < word.length; k++)
        if (!lps_is_digit(word.start[k]) && !strchr(".,/", word.start[k]))
            return !lps_is_number(word);
    return false;
}

static size_t scan_by_words(lps_lexer *lexer, lps_span text, lps_token *token)
{
    size_t usual = scan(text, token), length = 0;
    while (!lps_is_blank(char_at(text, length)) && text.start[length] != '\\' &&
           !(lexer->splits_at_colons && text.start[length] == ':'))
        length++;
    while (length && text.start[length - 1] == ':') length--;
    lps_span word = {text.start, length};
    if (length <= usual || !is_one_name(word)) return usual;
    token->kind = LPS_TOKEN_NAME;
    lps_note(lexer->input,
             "'%.*s' is read as one name, as Gurobi does; most solvers would split it",
             LPS_SHOW(word));
    return length;
}

static void doubt(lps_doubt *kind, const lps_token *token, lps_span after)
{
    if (kind->line) return;
    kind->line = token->line;
    lps_span rest = lps_next_word(&after);
    lps_append(kind->text, sizeof kind->text, "%.*s%.*s", LPS_SHOW(token->text), LPS_SHOW(rest));
}

/* `text` starts with the next token, which is on the line of the current one. */
static void watch_for_doubts(lps_lexer *lexer, lps_span text)
{
    const lps_token *token = &lexer->token, *next = &lexer->next;
    if (token->kind == LPS_TOKEN_NAME && next->kind == LPS_TOKEN_SIGN &&
        token->text.start[0] != '/') {
        bool is_spaced = lps_is_blank(char_at(text, 1));
        if (next->is_joined && !is_spaced) doubt(&lexer->joined_sign, token, text);
        lexer->joined_sign.is_suspect |= !next->is_joined && is_spaced;
    }
    if (token->kind == LPS_TOKEN_NUMBER && next->kind == LPS_TOKEN_NAME) {
        if (next->is_joined) doubt(&lexer->joined_number, token, text);
        lexer->joined_number.is_suspect |= !next->is_joined || text.start[0] == '_';
    }
}

void lps_note_doubts(const lps_lexer *lexer)
{
    const lps_doubt *sign = &lexer->joined_sign, *number = &lexer->joined_number;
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

typedef struct {
    const char *start;
    double value;
    uint32_t hash;
    uint16_t length;
    uint8_t kind;
} token_digest;

/* Goes as far as the tokens stand apart, and so are the same in every dialect. */
static void digest_tokens(const void *unused, lps_span line, lps_digests *digests)
{
    (void)unused;
    for (lps_token token = {.starts_line = true};; token.starts_line = false) {
        while (line.length && lps_is_blank(line.start[0])) line = lps_span_from(line, 1);
        if (line.length == 0 || line.start[0] == '\\' || line.start[0] == '/') return;
        lps_span text = {line.start, scan(line, &token)};
        line = lps_span_from(line, text.length);
        bool is_word = token.kind == LPS_TOKEN_NAME || token.kind == LPS_TOKEN_NUMBER;
        if (text.length > UINT16_MAX || !lps_is_ascii(text) ||
            (is_word && !lps_is_blank(char_at(line, char_at(line, 0) == ':'))))
            return;
        if (!is_word) continue;
        if (token.kind == LPS_TOKEN_NUMBER && lps_parse_number(text, &token.value) != LPS_NUMBER_OK)
            return;
        token_digest *digest = lps_add_digest(digests, sizeof *digest);
        if (digest)
            *digest = (token_digest){text.start, token.value,
                                     token.kind == LPS_TOKEN_NAME ? lps_hash_name(text) : 0,
                                     (uint16_t)text.length, (uint8_t)token.kind};
    }
}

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
    token->text = (lps_span){text.start, lexer->dialect == LPS_BY_OPERATORS
                                             ? scan(text, token)
                                             : scan_by_words(lexer, text, token)};
    return token->kind == LPS_TOKEN_NUMBER
               ? lps_read_number(lexer->input, token->text, &token->value)
               : LPSCALE_OK;
}

static lpscale_status read_comment(lps_lexer *lexer, lps_span comment)
{
    lexer->next.follows_twin_comment |= lps_starts_with(comment, LPS_TWIN_COMMENT);
    lexer->is_by_or_tools |= lps_starts_with(comment, "\\ Generated by MPModelProtoExporter");
    if (lps_starts_with(comment, "\\* constant term"))
        lps_note(
            lexer->input,
            "the objective's constant stands only in this comment, and is ignored, as solvers do");
    if (lps_starts_with(comment, LPS_NAME_COMMENT) &&
        !lps_set_text(lexer->model_name,
                      lps_trim(lps_span_from(comment, strlen(LPS_NAME_COMMENT)))))
        return LPS_NO_MEMORY(lexer->input->context);
    return LPSCALE_OK;
}

static lpscale_status keep_text(lps_lexer *lexer, lps_token *token)
{
    if (token->text.length == 0 || token->text.start == token->copy) return LPSCALE_OK;
    if (!lps_reserve(&token->copy, &token->copy_capacity, (int64_t)token->text.length, 1))
        return LPS_NO_MEMORY(lexer->input->context);
    token->text.start = memcpy(token->copy, token->text.start, token->text.length);
    return LPSCALE_OK;
}

/* Makes plain the Unicode blanks in the word that `rest` starts with, in the input's own buffer. */
static bool clear_unicode_blanks(lps_lexer *lexer, lps_span rest)
{
    lps_span word = lps_next_word(&rest);
    unsigned code = lps_clear_blanks(lexer->input, word);
    if (!code) return false;
    lps_span after = word, before = lps_next_word(&after);
    after = lps_trim(after);
    if (after.length && !ends_name(after.start[0]) && !lps_is_number(before) &&
        !ends_name(before.start[before.length - 1]))
        lps_note(lexer->input,
                 "the Unicode blank U+%04X after '%.*s' is read as a blank, and not as "
                 "part of a name",
                 code, LPS_SHOW(before));
    return true;
}

/* COIN takes a slash for a backslash. But "] / 2" divides, and a name may start with a slash. */
static bool opens_comment(const lps_lexer *lexer, lps_span text)
{
    return text.start[0] == '\\' ||
           (text.start[0] == '/' && lexer->next.starts_line && lps_is_blank(char_at(text, 1)) &&
            !lps_is_word(lexer->token.text, "]"));
}

static lpscale_status read_next(lps_lexer *lexer)
{
    lps_token *next = &lexer->next;
    *next = (lps_token){.text = {"", 0},
                        .copy = next->copy,
                        .copy_capacity = next->copy_capacity,
                        .is_indented = true};
    lps_span rest = lexer->rest;
    for (;;) {
        while (rest.length && lps_is_blank(rest.start[0])) rest = lps_span_from(rest, 1);
        if (rest.length && !opens_comment(lexer, rest)) {
            if (lps_digest_of(lexer->input, rest.start) || !clear_unicode_blanks(lexer, rest))
                break;
            next->is_indented |= lps_is_blank(rest.start[0]);
            continue;
        }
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
    if (!next->starts_line) watch_for_doubts(lexer, rest);
    lexer->rest = lps_span_from(rest, next->text.length);
    return LPSCALE_OK;
}

lpscale_status lps_advance(lps_lexer *lexer)
{
    lps_token spent = lexer->token;
    lexer->token = lexer->next;
    lexer->next = spent;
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
