#include "log.h"

#include "core/context.h"
#include "platform/platform.h"

#include <ctype.h>
#include <regex.h>
#include <stdlib.h>

static int length_of_line(const char *line)
{
    return (int)strcspn(line, "\r\n");
}

static void quote_line(const char *line, lpscale_reply *reply)
{
    lps_append(reply->words, sizeof reply->words, "; %.*s", length_of_line(line), line);
}

static bool mentions(const char *line, const char *end, const char *words)
{
    const char *found = strcasestr(line, words);
    return found && found < end;
}

void lps_quote_log(const char *log, lpscale_reply *reply)
{
    bool has_error = false;
    const char *last_line = NULL;
    const char *line = log;
    while (*line) {
        const char *end = line + length_of_line(line);
        if (mentions(line, end, "error") || mentions(line, end, "not expected")) {
            quote_line(line, reply);
            has_error = true;
        }
        last_line = line;
        line = end + strspn(end, "\r\n ");
    }
    if (!has_error && last_line) quote_line(last_line, reply);
}

/* Half a unit in the last digit of a printed number, such as 1827.023 or 1.8e+03. One without a
 * decimal point is taken as exact. */
static double printing_error_of(const char *word)
{
    const char *point = strchr(word, '.');
    if (!point) return 0;
    double decimals = (double)strspn(point + 1, "0123456789");
    const char *letter_e = strpbrk(word, "eE");
    double exponent = letter_e ? (double)strtol(letter_e + 1, NULL, 10) : 0;
    return 0.5 * pow(10, exponent - decimals);
}

/* What follows the last occurrence of the label; NULL if there is none. */
static const char *after_last(const char *log, const char *label)
{
    const char *after = NULL;
    for (const char *at = strstr(log, label); at; at = strstr(at + 1, label))
        after = at + strlen(label);
    return after;
}

double lps_bound_in_log(const char *log, const char *label, double sense)
{
    if (!label) return NAN;
    const char *text = after_last(log, label);
    if (!text) return NAN;
    char word[40];
    if (sscanf(text, "%39s", word) != 1) return NAN;
    double number;
    if (!lps_read_decimal(word, &number)) return NAN;
    if (fabs(number) >= LPS_INFINITE) return NAN;

    /* The number may have been rounded up for printing, and the bound must still hold. */
    return sense * number - printing_error_of(word);
}

int64_t lps_last_count_in_log(const char *log, const char *pattern)
{
    enum { MOST_GROUPS = 8 };
    regex_t compiled;
    if (regcomp(&compiled, pattern, REG_EXTENDED | REG_NEWLINE) != 0) return -1;
    int64_t count = -1;
    regmatch_t groups[MOST_GROUPS]; /* the first is the whole match */
    const char *rest = log;
    while (regexec(&compiled, rest, MOST_GROUPS, groups, REG_NOTBOL) == 0) {
        /* A pattern with alternatives has several groups. The count starts with a digit. */
        count = 0;
        for (int k = 1; k < MOST_GROUPS; k++) {
            regoff_t start = groups[k].rm_so;
            if (start >= 0 && isdigit((unsigned char)rest[start]))
                count = strtoll(rest + start, NULL, 10);
        }
        rest += groups[0].rm_eo;
    }
    regfree(&compiled);
    return count;
}

bool lps_log_shows_no_gap(const lps_program_syntax *syntax, const char *log)
{
    if (!syntax->closed_label || !strstr(log, syntax->closed_label)) return false;

    /* CBC may stop at a gap after a restart. It then says so on the way, but not in its result. */
    return !strstr(log, "integer gap");
}

static bool speaks_of_limit(const char *words)
{
    static const char *const limits[] = {"limit", "on time", "on iterations", "objective reached"};
    for (size_t k = 0; k < LPS_COUNT(limits); k++)
        if (strcasestr(words, limits[k])) return true;
    return false;
}

/* The first of the program's hints that the log has; NULL for none. */
static const lps_log_hint *find_hint(const lps_program_syntax *syntax, const char *log)
{
    for (const lps_log_hint *hint = syntax->hints; hint->text; hint++)
        if (strstr(log, hint->text)) return hint;
    return NULL;
}

void lps_explain_stop(const lps_program_syntax *syntax, const char *log, lpscale_reply *reply)
{
    /* A search that has reached its gap has done what was asked. */
    if (strcasestr(reply->words, "gap")) reply->claim = LPSCALE_CLAIMS_OPTIMAL;
    if (reply->claim != LPSCALE_CLAIMS_STOPPED) return;
    if (speaks_of_limit(reply->words)) reply->stop = LPSCALE_AT_LIMIT;
    if (reply->stop != LPSCALE_NOT_STOPPED) return;

    /* The solution file names no cause, but the log may. */
    const lps_log_hint *hint = find_hint(syntax, log);
    if (!hint) return;
    snprintf(reply->words, sizeof reply->words, "%s", hint->text);
    reply->claim = hint->claim;
    if (hint->claim == LPSCALE_CLAIMS_STOPPED) reply->stop = LPSCALE_AT_LIMIT;
}
