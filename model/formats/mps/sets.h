/* Special ordered sets in MPS: in a section of their own, or between markers in COLUMNS.
 *
 *     SOS                         COLUMNS
 *      S2 curve                    S2 curve     'MARKER'    'SOSORG'
 *         x         1.5               x         cost        3
 *         y         3                 curve     'MARKER'    'SOSEND'
 */
#ifndef LPS_MODEL_FORMATS_MPS_SETS_H
#define LPS_MODEL_FORMATS_MPS_SETS_H

#include "reader.h"
#include "writing.h"

/* A line of the section, which opens a set or gives a member. */
lpscale_status lps_read_mps_set_line(lps_mps_reader *reader, lps_span line);

/* For a record whose 'MARKER' is in that field. `word` follows that, and starts with 'SOS. */
lpscale_status lps_read_set_marker(lps_mps_reader *reader, const lps_record *record, int field,
                                   lps_span word);

/* Adds a member to the open set, with its place there as its weight. */
lpscale_status lps_add_numbered_member(lps_mps_reader *reader, int64_t column);

lpscale_status lps_write_mps_sets(lps_mps_writer *writer);

#endif
