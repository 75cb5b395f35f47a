/* The sections of LP format that describe columns. Each call reads one statement. */
#ifndef LPS_BOUNDS_H
#define LPS_BOUNDS_H

#include "reader.h"

lpscale_status lps_read_lp_bound(lps_lp_reader *reader);
/* A column in a list such as Generals, which gives it the bits of `kind`. */
lpscale_status lps_read_listed(lps_lp_reader *reader, int kind);

/* Applies what depends on the whole file. */
void lps_finish_lp_bounds(lps_lp_reader *reader);

#endif
