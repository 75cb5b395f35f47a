/* Quadratic terms in MPS. A record "COLUMN COLUMN VALUE" is an entry of a symmetric matrix Q.
 *
 *     Header           Is for                      Gives           Means
 *     QUADOBJ          the objective               one triangle    x'Qx / 2
 *     QMATRIX          the objective               all of Q        x'Qx / 2
 *     QSECTION [ROW]   a row, or the objective     one triangle    x'Qx / 2
 *     QCMATRIX ROW     a row                       all of Q        x'Qx
 */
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
