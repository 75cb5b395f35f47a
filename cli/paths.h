/* The command's files: what a path names, and writing an output without harm to an input. */
#ifndef CLI_PATHS_H
#define CLI_PATHS_H

#include "command.h"

/* The length of a path without its ending for compression, such as .gz. */
size_t uncompressed_length(const char *path);
/* For ".csv", a name that ends in .csv, .CSV or .csv.gz. */
bool has_extension(const char *path, const char *extension);
/* The last part of a path, or "<stdin>". */
const char *file_name_of(const char *path);

bool is_folder(const char *path);
bool is_standard_output(const char *path);
/* A pipe or a device. */
bool is_stream(const char *path);
/* Whether writing `output` would replace the file `input`, however either is spelt or linked.
 * Either may be NULL. */
bool would_replace(const char *output, const char *input);
/* A usage error if it would. `what` is the kind of the input. */
int protect_input(const subcommand *command, const char *output, const char *what,
                  const char *input);

/* A failure unless a file can be made there, to be found before a long solve and not after it. */
int check_writable(const char *output);
/* The failure for that number of errno. */
int cannot_write(const char *output, int error);

/* Writes what `print` prints, whole or not at all. Returns the exit status. */
typedef void (*printer)(FILE *to, const void *data);
int write_printed(lpscale_context *context, const char *path, printer print, const void *data);

#endif
