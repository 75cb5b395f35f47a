#include "paths.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static bool ends_with(const char *text, size_t length, const char *ending)
{
    size_t own = strlen(ending);
    return length >= own && strncasecmp(text + length - own, ending, own) == 0;
}

size_t uncompressed_length(const char *path)
{
    static const char *const endings[] = {".gz", ".bz2", ".xz", ".zst"};
    size_t length = strlen(path);
    for (size_t k = 0; k < COUNT(endings); k++)
        if (ends_with(path, length, endings[k])) return length - strlen(endings[k]);
    return length;
}

bool has_extension(const char *path, const char *extension)
{
    return ends_with(path, uncompressed_length(path), extension);
}

const char *file_name_of(const char *path)
{
    if (strcmp(path, "-") == 0) return "<stdin>";
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool is_folder(const char *path)
{
    struct stat about;
    return strcmp(path, "-") != 0 && stat(path, &about) == 0 && S_ISDIR(about.st_mode);
}

bool is_standard_output(const char *path)
{
    return path && (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0);
}

bool is_stream(const char *path)
{
    if (is_standard_output(path)) return true;
    struct stat about;
    if (stat(path, &about) != 0) return false;
    return !S_ISREG(about.st_mode) && !S_ISDIR(about.st_mode);
}

/* "-" stands for the standard stream, which the shell may have sent to a file. */
static bool is_regular(const char *path, int standard_stream, struct stat *about)
{
    if (!path) return false;
    int error = strcmp(path, "-") == 0 ? fstat(standard_stream, about) : stat(path, about);
    return !error && S_ISREG(about->st_mode);
}

bool would_replace(const char *output, const char *input)
{
    struct stat written, read;
    if (!is_regular(output, STDOUT_FILENO, &written)) return false;
    if (!is_regular(input, STDIN_FILENO, &read)) return false;
    return written.st_dev == read.st_dev && written.st_ino == read.st_ino;
}

int protect_input(const subcommand *command, const char *output, const char *what,
                  const char *input)
{
    if (!would_replace(output, input)) return EXIT_DONE;
    return usage_error(command, "writing %s would replace the %s %s", output, what, input);
}

int cannot_write(const char *output, int error)
{
    return failure("%s: cannot write: %s", output, strerror(error));
}

int check_writable(const char *output)
{
    if (!output || is_stream(output)) return EXIT_DONE;
    if (!output[0]) return cannot_write(output, ENOENT);
    if (output[strlen(output) - 1] == '/' || is_folder(output)) return cannot_write(output, EISDIR);

    /* A new file needs a folder that can be written. */
    char copy[PATH_MAX], folder[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", output);
    snprintf(folder, sizeof folder, "%s/", dirname(copy));
    bool exists = access(output, F_OK) == 0;
    if (access(exists ? output : folder, W_OK) != 0) return cannot_write(output, errno);
    return EXIT_DONE;
}

int write_printed(lpscale_context *context, const char *path, printer print, const void *data)
{
    char *text = NULL;
    size_t length = 0;
    FILE *to = open_memstream(&text, &length);
    if (!to) return failure("out of memory");
    print(to, data);
    bool has_failed = ferror(to);
    if (fclose(to) != 0) has_failed = true;

    int status = EXIT_DONE;
    if (has_failed)
        status = failure("out of memory");
    else if (lpscale_write_text(context, path, text, length) != LPSCALE_OK)
        status = library_failure(context);
    free(text);
    return status;
}
