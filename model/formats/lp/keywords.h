/* The words that open the sections of LP format. */
#ifndef LPS_KEYWORDS_H
#define LPS_KEYWORDS_H

#include "core/context.h"

/* The order matters: the reader compares these. */
typedef enum {
    LPS_NO_KEYWORD,
    LPS_MINIMIZE,
    LPS_MAXIMIZE,
    LPS_CONSTRAINTS,
    LPS_LAZY_CONSTRAINTS,
    LPS_USER_CUTS,
    LPS_BOUNDS,
    LPS_GENERALS, /* from here to the partial integers, a section is a list of columns */
    LPS_BINARIES,
    LPS_SEMIS,
    LPS_SEMI_INTEGERS,
    LPS_PARTIAL_INTEGERS,
    LPS_SOS,
    LPS_GENERAL_CONSTRAINTS,
    LPS_PIECEWISE,
    LPS_END
} lps_keyword;

/* The keyword that the two words make, as "Subject To" does, or else the first word alone. If there
 * is one, `*words` becomes its number of words. */
lps_keyword lps_keyword_of(lps_span first, lps_span second, int *words);

bool lps_is_infinity(lps_span word);

/* For the first line of a file that is not blank. */
bool lps_looks_like_lp(lps_span line);

#endif
