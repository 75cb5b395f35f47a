/* The words that open the sections of LP format. */
#include "lexer.h"

static const struct {
    lps_keyword keyword;
    const char *second;
    const char *first[7];
} keywords[] = {
    {LPS_CONSTRAINTS, "to", {"subject"}},
    {LPS_CONSTRAINTS, "that", {"such"}},
    {LPS_LAZY_CONSTRAINTS, "constraints", {"lazy"}},
    {LPS_USER_CUTS, "cuts", {"user"}},
    {LPS_GENERAL_CONSTRAINTS, "constraints", {"general"}},
    {LPS_SEMIS, "continuous", {"semi"}},
    {LPS_MINIMIZE, NULL, {"minimize", "minimise", "minimum", "min"}},
    {LPS_MAXIMIZE, NULL, {"maximize", "maximise", "maximum", "max"}},
    {LPS_CONSTRAINTS, NULL, {"st", "s.t.", "st.", "s.t", "subjectto", "suchthat"}},
    {LPS_BOUNDS, NULL, {"bounds", "bound"}},
    {LPS_GENERALS, NULL, {"general", "generals", "gen", "integer", "integers", "int"}},
    {LPS_BINARIES, NULL, {"binary", "binaries", "bin"}},
    {LPS_SEMIS, NULL, {"semi-continuous", "semicontinuous", "semis", "semi"}},
    {LPS_SOS, NULL, {"sos"}},
    {LPS_GENERAL_CONSTRAINTS, NULL, {"gencons", "genconstrs"}},
    {LPS_PIECEWISE, NULL, {"pwlobj", "pwl"}},
    {LPS_END, NULL, {"end"}},
};

lps_keyword lps_keyword_of(lps_span first, lps_span second, int *words)
{
    if (first.length < 2 || !strchr("bgeilmpsu", lps_lower(first.start[0]))) return LPS_NO_KEYWORD;
    for (size_t k = 0; k < LPS_COUNT(keywords); k++)
        if (lps_is_one_of(first, keywords[k].first) &&
            (!keywords[k].second || lps_is_word(second, keywords[k].second))) {
            *words = keywords[k].second ? 2 : 1;
            return keywords[k].keyword;
        }
    return LPS_NO_KEYWORD;
}

bool lps_is_infinity(lps_span word)
{
    return lps_is_word(word, "inf") || lps_is_word(word, "infinity");
}

bool lps_looks_like_lp(lps_span line)
{
    if (line.start[0] == '\\') return true;
    lps_span first = lps_next_word(&line), second = lps_next_word(&line);
    lps_span before_colon = lps_cut(&first, ':');
    int words;
    lps_keyword keyword = lps_keyword_of(lps_cut(&before_colon, '\\'), second, &words);
    return keyword == LPS_MINIMIZE || keyword == LPS_MAXIMIZE || keyword == LPS_CONSTRAINTS;
}
