/* Groups of rows. A group's first row leads it, and is scaled for all. */
#ifndef LPS_GROUPS_H
#define LPS_GROUPS_H

#include "any_matrix.h"

/* Gives each row its leader, and marks the leaders whose group has a fixed row. `leaders` has room
 * for two numbers for each row, of which the second half is scratch. `fixed` starts as zeros. */
lpscale_status lps_find_leaders(lpscale_context *context, const lpscale_any_matrix *a,
                                const lpscale_options *options, int32_t *leaders, uint8_t *fixed);

#endif
