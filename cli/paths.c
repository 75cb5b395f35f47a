#include "paths.h"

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
