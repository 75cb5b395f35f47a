/* A temporary folder for a program's files, which only the user can enter. */
#ifndef LPS_SOLVERS_FOLDER_H
#define LPS_SOLVERS_FOLDER_H

#include "core/context.h"

#include <limits.h>

enum { LPS_FOLDER_SIZE = PATH_MAX - 64 }; /* which leaves room for the name of a file */

/* Starts with an empty path, and a descriptor of -1. */
typedef struct {
    char path[LPS_FOLDER_SIZE];       /* "" until it is made */
    char plain_path[LPS_FOLDER_SIZE]; /* the same place, if possible without special characters */
    int descriptor;                   /* of the folder, if the plain path needs one; otherwise -1 */
} lps_private_folder;

/* Under TMPDIR, or else under /tmp. */
lpscale_status lps_make_private_folder(lpscale_context *context, lps_private_folder *folder);

/* With all that it holds. Does nothing if it was not made. */
void lps_remove_folder(const lps_private_folder *folder);

#endif
