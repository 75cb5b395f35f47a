/* Where output goes: a file that is replaced in one step, or a stream that is written as it is.
 *
 * A file is written as a draft in the same folder. Sealing closes the draft under a temporary name,
 * and committing renames it to the final one. */
#ifndef LPS_TARGET_H
#define LPS_TARGET_H

#include "core/context.h"

#include <limits.h>

typedef struct {
    lpscale_context *context;
    const char *path; /* for messages */
    int descriptor;
    char final[PATH_MAX]; /* with links resolved; "" for a stream */
    char draft[PATH_MAX]; /* "" while the new file has no name */
} lps_target;

/* lps_close_target must follow, whatever happens. It removes what was not committed. */
lpscale_status lps_open_target(lps_target *target, lpscale_context *context, const char *path);
lpscale_status lps_write_target(lps_target *target, const char *bytes, size_t count);
lpscale_status lps_seal_target(lps_target *target);
lpscale_status lps_commit_target(lps_target *target);
void lps_close_target(lps_target *target);

/* Whether both are the same file, or both standard output. */
bool lps_same_target(const lps_target *a, const lps_target *b);

#endif
