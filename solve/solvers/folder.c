#include "folder.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_plain(const char *path)
{
    const char *safe = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_./:,+-";
    return strspn(path, safe) == strlen(path);
}

/* Solvers take quotes, percent signs and more in a path for their own syntax. A folder with such a
 * path is therefore opened, and named by its descriptor under /proc. False if that fails. */
static bool name_by_descriptor(lps_private_folder *folder)
{
    folder->descriptor = open(folder->path, O_RDONLY | O_CLOEXEC);
    if (folder->descriptor < 0) return false;
    snprintf(folder->plain_path, LPS_FOLDER_SIZE, "/proc/%d/fd/%d/.", (int)getpid(),
             folder->descriptor);
    return access(folder->plain_path, W_OK) == 0;
}

lpscale_status lps_make_private_folder(lpscale_context *context, lps_private_folder *folder)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || !parent[0]) parent = "/tmp";
    const char *prefix = parent[0] == '/' ? "" : "./"; /* so that no path looks like an option */
    snprintf(folder->path, LPS_FOLDER_SIZE, "%s%s/lpscale-XXXXXX", prefix, parent);
    if (!mkdtemp(folder->path)) {
        folder->path[0] = '\0';
        return LPS_FAIL(context, LPSCALE_ERROR_FILE,
                        "%s: cannot make a temporary folder: %s; set TMPDIR to another place",
                        parent, strerror(errno));
    }

    bool has_other_name = false;
    if (!is_plain(folder->path)) has_other_name = name_by_descriptor(folder);
    if (!has_other_name) memcpy(folder->plain_path, folder->path, LPS_FOLDER_SIZE);
    return LPSCALE_OK;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about;
    (void)kind;
    (void)place;
    remove(path);
    return 0;
}

void lps_remove_folder(const lps_private_folder *folder)
{
    enum { MOST_OPEN_FOLDERS = 4 };
    if (folder->descriptor >= 0) close(folder->descriptor);

    /* A folder's files go before the folder, and no link is followed. */
    if (folder->path[0]) nftw(folder->path, remove_entry, MOST_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}
