/* Keeping an output from replacing an input. */
#ifndef CLI_PATHS_H
#define CLI_PATHS_H

#include "command.h"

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

#endif
