/* Quadratic terms in MPS. */
#ifndef LPS_MODEL_FORMATS_MPS_QUADRATIC_H
#define LPS_MODEL_FORMATS_MPS_QUADRATIC_H

#include "reader.h"
#include "writing.h"

/* For the header of a section, with what follows on its line. */
lpscale_status lps_open_mps_terms(lps_mps_reader *reader, lps_span header, lps_span row_name);
lps_record_reader lps_read_mps_terms;

/* Does nothing if no such section is open. */
lpscale_status lps_close_mps_terms(lps_mps_reader *reader);

void lps_write_mps_terms(lps_mps_writer *writer);

#endif
