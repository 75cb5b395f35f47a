/* What lpscale_solve hands back. */
#ifndef LPS_RESULT_H
#define LPS_RESULT_H

#include "search.h"

/* Takes the search's best finding and its runner's attempts. NULL when memory is out. */
lpscale_result *lps_make_result(lps_search *search);

#endif
