#include "paths.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

bool is_standard_output(const char *path)
{
    return path && (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0);
}

bool is_stream(const char *path)
{
    struct stat about;
    return is_standard_output(path) ||
           (stat(path, &about) == 0 && !S_ISREG(about.st_mode) && !S_ISDIR(about.st_mode));
}

static bool is_regular(const char *path, int standard_stream, struct stat *about)
{
    return path &&
           (strcmp(path, "-") == 0 ? fstat(standard_stream, about) : stat(path, about)) == 0 &&
           S_ISREG(about->st_mode);
}

bool would_replace(const char *output, const char *input)
{
    struct stat written, read;
    return is_regular(output, STDOUT_FILENO, &written) && is_regular(input, STDIN_FILENO, &read) &&
           written.st_dev == read.st_dev && written.st_ino == read.st_ino;
}

int protect_input(const subcommand *command, const char *output, const char *what,
                  const char *input)
{
    return would_replace(output, input)
               ? usage_error(command, "writing %s would replace the %s %s", output, what, input)
               : EXIT_DONE;
}

int check_writable(const char *output)
{
    if (!output || is_stream(output)) return EXIT_DONE;
    char copy[PATH_MAX], folder[PATH_MAX];
    struct stat about;
    snprintf(copy, sizeof copy, "%s", output);
    snprintf(folder, sizeof folder, "%s/", dirname(copy));
    bool exists = stat(output, &about) == 0;
    if (!output[0] || output[strlen(output) - 1] == '/' || (exists && S_ISDIR(about.st_mode)))
        return failure("%s: cannot write: %s", output, strerror(output[0] ? EISDIR : ENOENT));
    if (access(exists ? output : folder, W_OK) == 0) return EXIT_DONE;
    return failure("%s: cannot write: %s", output, strerror(errno));
}
