/* Rows of huge entries in integer columns, such as lots of 1e10 that must come near a target. GLPK
 * calls wrong points optimal once such entries pass about 3e8.
 *
 * A row of integer columns alone must stay as it is: scaled down by any factor, it is no longer
 * exact to SCIP. But a row can be scaled down if it has slack, a continuous column that is in no
 * other row, since it then forbids no choice of integers. */
#ifndef LPS_MODEL_AUTO_SLACK_ROWS_H
#define LPS_MODEL_AUTO_SLACK_ROWS_H

#include "lines.h"

/* Scales down each such row whose continuous columns are all slack, and centres that slack. False
 * when memory is out. */
bool lps_shrink_slack_rows(const lps_lines *lines, bool *has_moved);

#endif
