/* The objective and the constraints of LP format. Each call reads one statement.
 *
 *     profit: 3 x + 2 y + 7
 *     band: 1 <= x - y <= 4
 */
#ifndef LPS_STATEMENTS_H
#define LPS_STATEMENTS_H

#include "reader.h"

lpscale_status lps_read_objective(lps_lp_reader *reader);
lpscale_status lps_read_constraint(lps_lp_reader *reader);

#endif
