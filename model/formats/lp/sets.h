/* Special ordered sets in LP format: a name, which may be left out, a type, and members with their
 * weights.
 *
 *     SOS
 *      curve: S2:: x:1 y:2 z:3
 */
#ifndef LPS_MODEL_FORMATS_LP_SETS_H
#define LPS_MODEL_FORMATS_LP_SETS_H

#include "reader.h"
#include "writing.h"

/* Reads the opening of a set, or one member. */
lpscale_status lps_read_lp_set_item(lps_lp_reader *reader);

lpscale_status lps_write_lp_sets(const lps_lp_writer *writer, const lps_name_rules *rules);

#endif
