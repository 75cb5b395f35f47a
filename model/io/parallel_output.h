/* Formatting on several threads, while the caller's thread compresses and writes. Ranges are cut
 * in the same way for any number of threads, so the bytes are the same too. */
#ifndef LPS_PARALLEL_OUTPUT_H
#define LPS_PARALLEL_OUTPUT_H

#include "output.h"

/* Writes the rows or columns from `begin` to before `end`. It must change nothing but
 * its output. */
typedef void lps_range_writer(lps_output *output, const void *data, int64_t begin, int64_t end);

/* `offsets`, unless NULL, tells where each line's entries start, and so how much work it is. */
void lps_put_lines(lps_output *output, int64_t count, const int64_t *offsets,
                   lps_range_writer *write, const void *data);
/* The same under a header, which is left out if nothing follows. Returns whether it was written. */
bool lps_put_section(lps_output *output, const char *header, int64_t count, lps_range_writer *write,
                     const void *data);

#endif
