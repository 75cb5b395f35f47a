#include "keywords.h"

#include "model/io/blanks.h"

/* Those of two words come first, so that "general constraints" is not taken for "general". */
static const struct {
    lps_keyword keyword;
    const char *second;    /* NULL for a keyword of one word */
    const char *first[10]; /* its spellings, up to a NULL */
} keywords[] = {
    {LPS_CONSTRAINTS, "to", {"subject"}},
    {LPS_CONSTRAINTS, "that", {"such"}},
    {LPS_LAZY_CONSTRAINTS, "constraints", {"lazy"}},
    {LPS_LAZY_CONSTRAINTS, "rows", {"delayed"}},
    {LPS_USER_CUTS, "cuts", {"user", "model"}},
    {LPS_GENERAL_CONSTRAINTS, "constraints", {"general"}},
    {LPS_SEMIS, "continuous", {"semi"}},
    {LPS_SEMI_INTEGERS, "integers", {"semi"}},
    {LPS_SEMI_INTEGERS, "integer", {"semi"}},
    {LPS_PARTIAL_INTEGERS, "integers", {"partial"}},
    {LPS_PARTIAL_INTEGERS, "integer", {"partial"}},
    {LPS_MINIMIZE, NULL, {"minimize", "minimise", "minimum", "min"}},
    {LPS_MAXIMIZE, NULL, {"maximize", "maximise", "maximum", "max"}},
    {LPS_CONSTRAINTS, NULL, {"st", "s.t.", "st.", "s.t", "subjectto", "suchthat"}},
    {LPS_BOUNDS, NULL, {"bounds", "bound"}},
    {LPS_GENERALS,
     NULL,
     {"general", "generals", "gen", "gens", "integer", "integers", "int", "ints"}},
    {LPS_BINARIES, NULL, {"binary", "binaries", "bin", "bins"}},
    {LPS_SEMIS, NULL, {"semi-continuous", "semicontinuous", "semis", "semi", "s.c."}},
    {LPS_SEMI_INTEGERS, NULL, {"s.i."}},
    {LPS_PARTIAL_INTEGERS, NULL, {"p.i."}},
    {LPS_SOS, NULL, {"sos"}},
    {LPS_GENERAL_CONSTRAINTS, NULL, {"gencons", "genconstrs", "g.c."}},
    {LPS_PIECEWISE, NULL, {"pwlobj", "pwl"}},
    {LPS_END, NULL, {"end"}},
};

lps_keyword lps_keyword_of(lps_span first, lps_span second, int *words)
{
    /* Most words are ruled out at once. These are the initials of all the spellings above. */
    if (first.length < 2 || !strchr("bdgeilmpsu", lps_lower(first.start[0]))) return LPS_NO_KEYWORD;
    for (size_t k = 0; k < LPS_COUNT(keywords); k++) {
        if (!lps_is_one_of(first, keywords[k].first)) continue;
        if (keywords[k].second && !lps_is_word(second, keywords[k].second)) continue;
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
    /* Look at a copy of the line's start, in which Unicode's blanks are plain. */
    char copy[64];
    size_t length = line.length < sizeof copy ? line.length : sizeof copy;
    memcpy(copy, line.start, length);
    lps_make_blanks_plain(copy, length);
    lps_span rest = lps_trim((lps_span){copy, length});
    if (lps_starts_with(rest, "\\")) return true;

    /* A colon or a comment may be joined to the keyword, as in "max:". */
    lps_span first = lps_next_word(&rest);
    lps_span second = lps_next_word(&rest);
    lps_span before_colon = lps_cut(&first, ':');
    lps_span before_comment = lps_cut(&before_colon, '\\');
    int words;
    lps_keyword keyword = lps_keyword_of(before_comment, second, &words);
    return keyword == LPS_MINIMIZE || keyword == LPS_MAXIMIZE || keyword == LPS_CONSTRAINTS;
}
