/* Reading a program's log, for what its solution file does not say. */
#ifndef LPS_SOLVERS_LOG_H
#define LPS_SOLVERS_LOG_H

#include "table.h"

/* Appends to the reply's words the lines that speak of an error, or else the last line. */
void lps_quote_log(const char *log, lpscale_reply *reply);

/* The bound of a search: the number after the last `label`. It is multiplied by `sense`, which is
 * -1 for a maximisation, and so is a lower bound. NaN for none, or if the label is NULL. */
double lps_bound_in_log(const char *log, const char *label, double sense);

/* The number that is a group in the last match of a regular expression, or 0 if that match has no
 * such group. -1 if there is no match. */
int64_t lps_last_count_in_log(const char *log, const char *pattern);

/* Whether the log says that a search has left no gap. */
bool lps_log_shows_no_gap(const lps_program_syntax *syntax, const char *log);

/* Where a solver has stopped early, works out why, from the reply's words and then from the log.
 * This may change the reply's claim, stop and words. */
void lps_explain_stop(const lps_program_syntax *syntax, const char *log, lpscale_reply *reply);

#endif
