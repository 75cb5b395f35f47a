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

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

static void name_draft(lps_target *target)
{
    static atomic_uint drafts;
    target->draft[0] = '\0';
    lps_append(target->draft, sizeof target->draft, "%.*s.lpscale-%d-%u",
               folder_length(target->final), target->final, (int)getpid(),
               atomic_fetch_add(&drafts, 1));
}

/* Follows links, also to a file that does not exist yet, and spells the folder in one way. */
static bool resolve(const char *path, char *final)
{
    char name[PATH_MAX] = "", link[PATH_MAX], folder[PATH_MAX] = "";
    lps_append(name, sizeof name, "%s", path);
    ssize_t length;
    for (int k = 0; k < MOST_LINKS && (length = readlink(name, link, sizeof link)) > 0; k++) {
        name[link[0] == '/' ? 0 : folder_length(name)] = '\0';
        lps_append(name, sizeof name, "%.*s", (int)length, link);
    }
    lps_append(folder, sizeof folder, "%.*s.", folder_length(name), name);
    if (!realpath(folder, final)) return false;
    lps_append(final, PATH_MAX, "/%s", name + folder_length(name));
    errno = path[0] ? ENAMETOOLONG : ENOENT;
    return path[0] && strlen(name) + DRAFT_NAME_SIZE < PATH_MAX &&
           strlen(final) + DRAFT_NAME_SIZE < PATH_MAX;
}

/* A file without a name leaves nothing behind even if the process is killed. */
static int open_draft(lps_target *target)
{
    char folder[PATH_MAX] = "";
    lps_append(folder, sizeof folder, "%.*s", folder_length(target->final), target->final);
    int descriptor = lps_open_unnamed(folder, ANYONE_MAY_WRITE);
    for (errno = EEXIST; descriptor < 0 && errno == EEXIST;) {
        name_draft(target);
        descriptor = open(target->draft, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, ANYONE_MAY_WRITE);
    }
    if (descriptor < 0) target->draft[0] = '\0';
    return descriptor;
}

lpscale_status lps_open_target(lps_target *target, lpscale_context *context, const char *path)
{
    bool is_standard = strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
    *target = (lps_target){
        .context = context, .path = is_standard ? standard_output : path, .descriptor = -1};
    struct stat existing;
    bool exists = stat(path, &existing) == 0;
    if (is_standard) {
        target->descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    } else if (exists && !S_ISREG(existing.st_mode)) {
        target->descriptor = open(path, O_WRONLY | O_CLOEXEC);
    } else if ((exists ? access(path, W_OK) == 0 : errno == ENOENT) &&
               resolve(path, target->final)) {
        target->descriptor = open_draft(target);
        if (exists && target->descriptor >= 0)
            fchmod(target->descriptor, existing.st_mode & ACCESSPERMS);
    }
    return target->descriptor >= 0 ? LPSCALE_OK : cannot_write(target);
}

lpscale_status lps_write_target(lps_target *target, const char *bytes, size_t count)
{
    for (size_t done = 0; done < count;) {
        ssize_t written = (target->final[0] ? write(target->descriptor, bytes + done, count - done)
                                            : lps_write_without_signal(target->descriptor,
                                                                       bytes + done, count - done));
        if (written < 0 && errno != EINTR) return cannot_write(target);
        done += written > 0 ? (size_t)written : 0;
        if (done < count) LPS_TRY(lps_progress(target->context, "write", -1));
    }
    return LPSCALE_OK;
}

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
    if (target->final[0] && !target->draft[0] && !link_draft(target)) return cannot_write(target);
    int result = close(target->descriptor);
    target->descriptor = -1;
    return result == 0 ? LPSCALE_OK : cannot_write(target);
}

lpscale_status lps_commit_target(lps_target *target)
{
    if (target->draft[0] && rename(target->draft, target->final) != 0) return cannot_write(target);
    target->draft[0] = '\0';
    return LPSCALE_OK;
}

void lps_close_target(lps_target *target)
{
    if (target->descriptor >= 0) close(target->descriptor);
    if (target->draft[0]) unlink(target->draft);
}

bool lps_same_target(const lps_target *a, const lps_target *b)
{
    if (a->final[0]) return strcmp(a->final, b->final) == 0;
    return a->path == standard_output && b->path == standard_output;
}
