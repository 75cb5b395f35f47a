/* Numbers in an input, with errors that name their place. */
#ifndef LPS_FIELDS_H
#define LPS_FIELDS_H

#include "diagnostics.h"
#include "numbers.h"

/* Any number but NaN, or a fraction such as 1/3. */
lpscale_status lps_read_number(lps_input *input, lps_span text, double *value);

/* The same, but infinity is an error. */
lpscale_status lps_read_finite(lps_input *input, lps_span text, double *value);

/* A right-hand side or a bound, which is infinite from 1e20. */
lpscale_status lps_read_limit(lps_input *input, lps_span text, double *value);

#endif
