/* Indicators in MPS. The row `limit` holds only while the binary column b is 1:
 *
 *     INDICATORS
 *      IF limit     b         1
 */
#ifndef LPS_MODEL_FORMATS_MPS_INDICATORS_H
#define LPS_MODEL_FORMATS_MPS_INDICATORS_H

#include "reader.h"
#include "writing.h"

lps_record_reader lps_read_mps_indicator;
void lps_write_mps_indicators(lps_mps_writer *writer);

#endif
