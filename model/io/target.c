#include "target.h"
#include "platform/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ANYONE_MAY_WRITE = 0666, DRAFT_NAME_SIZE = 64, MOST_LINKS = 40 };

static const char standard_output[] = "<stdout>";

static lpscale_status cannot_write(const lps_target *target)
{
    return lps_system_failure(target->context, target->path, "write");
}

static bool is_stream(const lps_target *target)
{
    return target->final[0] == '\0';
}

static bool has_named_draft(const lps_target *target)
{
    return target->draft[0] != '\0';
}

/* With the slash at its end; 0 for a bare name. */
static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Each call gives another name. */
static void name_draft(lps_target *target)
{
    static atomic_uint drafts;
    target->draft[0] = '\0';
    lps_append(target->draft, sizeof target->draft, "%.*s.lpscale-%d-%u",
               folder_length(target->final), target->final, (int)getpid(),
               atomic_fetch_add(&drafts, 1));
}

/* Replaces the path of a link by where it leads, which need not exist yet. */
static void follow_links(char path[PATH_MAX])
{
    for (int k = 0; k < MOST_LINKS; k++) {
        char link[PATH_MAX];
        ssize_t length = readlink(path, link, sizeof link);
        if (length <= 0) return;

        /* A relative link starts from its own folder. */
        int kept = link[0] == '/' ? 0 : folder_length(path);
        path[kept] = '\0';
        lps_append(path, PATH_MAX, "%.*s", (int)length, link);
    }
}

/* Gives the one spelling of a file's path, with links followed. On false, see errno. */
static bool resolve(const char *path, char final[PATH_MAX])
{
    char name[PATH_MAX] = "";
    lps_append(name, sizeof name, "%s", path);
    follow_links(name);

    /* realpath needs something that exists, so it gets the folder alone, as "folder/.". */
    char folder[PATH_MAX] = "";
    lps_append(folder, sizeof folder, "%.*s.", folder_length(name), name);
    if (!realpath(folder, final)) return false;
    lps_append(final, PATH_MAX, "/%s", name + folder_length(name));

    if (path[0] == '\0') {
        errno = ENOENT;
        return false;
    }
    if (strlen(name) + DRAFT_NAME_SIZE >= PATH_MAX || strlen(final) + DRAFT_NAME_SIZE >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return false;
    }
    return true;
}

/* Returns a descriptor, or -1 with errno set. */
static int open_draft(lps_target *target, const char *path)
{
    if (!resolve(path, target->final)) return -1;

    /* A file without a name leaves nothing behind even if the process is killed. */
    char folder[PATH_MAX] = "";
    lps_append(folder, sizeof folder, "%.*s", folder_length(target->final), target->final);
    int descriptor = lps_open_unnamed(folder, ANYONE_MAY_WRITE);
    if (descriptor >= 0) return descriptor;

    /* Where the system has no such files, try names until one is free. */
    do {
        name_draft(target);
        descriptor = open(target->draft, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, ANYONE_MAY_WRITE);
        if (descriptor >= 0) return descriptor;
    } while (errno == EEXIST);
    target->draft[0] = '\0';
    return -1;
}

/* Likewise, for any path but that of standard output. */
static int open_path(lps_target *target, const char *path)
{
    struct stat existing;
    if (stat(path, &existing) != 0) {
        if (errno != ENOENT) return -1;
        return open_draft(target, path);
    }

    /* A device or a pipe is a stream. */
    if (!S_ISREG(existing.st_mode)) return open(path, O_WRONLY | O_CLOEXEC);

    /* Renaming alone would replace a read-only file, and would lose the permissions. */
    if (access(path, W_OK) != 0) return -1;
    int descriptor = open_draft(target, path);
    if (descriptor >= 0) fchmod(descriptor, existing.st_mode & ACCESSPERMS);
    return descriptor;
}

lpscale_status lps_open_target(lps_target *target, lpscale_context *context, const char *path)
{
    *target = (lps_target){.context = context, .path = path};
    if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0) {
        target->path = standard_output;
        target->descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    } else {
        target->descriptor = open_path(target, path);
    }
    if (target->descriptor < 0) return cannot_write(target);
    return LPSCALE_OK;
}

/* A pipe whose reader has gone must give an error, and not end the process with SIGPIPE. */
static ssize_t write_some(const lps_target *target, const char *bytes, size_t count)
{
    if (is_stream(target)) return lps_write_without_signal(target->descriptor, bytes, count);
    return write(target->descriptor, bytes, count);
}

lpscale_status lps_write_target(lps_target *target, const char *bytes, size_t count)
{
    size_t done = 0;
    while (done < count) {
        ssize_t written = write_some(target, bytes + done, count - done);
        if (written < 0 && errno != EINTR) return cannot_write(target);
        if (written > 0) done += (size_t)written;

        /* A signal may have cut the write short, after which the caller may want to cancel. */
        if (done < count) LPS_TRY(lps_progress(target->context, "write", -1));
    }
    return LPSCALE_OK;
}

/* Gives a name to a draft that has none. */
static bool link_draft(lps_target *target)
{
    do {
        name_draft(target);
        if (lps_name_unnamed(target->descriptor, target->draft)) return true;
    } while (errno == EEXIST);
    target->draft[0] = '\0';
    return false;
}

lpscale_status lps_seal_target(lps_target *target)
{
    bool needs_name = !is_stream(target) && !has_named_draft(target);
    if (needs_name && !link_draft(target)) return cannot_write(target);
    int result = close(target->descriptor);
    target->descriptor = -1;
    if (result != 0) return cannot_write(target);
    return LPSCALE_OK;
}

lpscale_status lps_commit_target(lps_target *target)
{
    if (!has_named_draft(target)) return LPSCALE_OK;
    if (rename(target->draft, target->final) != 0) return cannot_write(target);
    target->draft[0] = '\0';
    return LPSCALE_OK;
}

void lps_close_target(lps_target *target)
{
    if (target->descriptor >= 0) close(target->descriptor);
    if (has_named_draft(target)) unlink(target->draft);
}

bool lps_same_target(const lps_target *a, const lps_target *b)
{
    if (!is_stream(a)) return strcmp(a->final, b->final) == 0;
    return a->path == standard_output && b->path == standard_output;
}
