/* Warnings about the constructs that solvers do not all read alike, however they are written. */
#ifndef LPS_DIALECTS_H
#define LPS_DIALECTS_H

#include "formats.h"

/* Warns of each that the model has, and names the solvers that it trips. */
void lps_warn_of_dialects(const lps_export_job *job, lpscale_format format);

#endif
