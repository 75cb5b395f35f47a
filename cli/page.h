/* The HTML page of `compare`: one file, with inline SVG and no script. */
#ifndef CLI_PAGE_H
#define CLI_PAGE_H

#include "comparison.h"

/* Returns the exit status. */
int write_page(lpscale_context *context, const char *path, const comparison *results);

#endif
