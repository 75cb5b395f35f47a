#include "process.h"

#include "platform/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MS = 50 };

bool lps_is_program(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode) && access(path, X_OK) == 0;
}

/* An empty item of the PATH is skipped: it must not come to mean the working directory. */
bool lps_find_program(const char *name, char path[PATH_MAX])
{
    for (const char *rest = getenv("PATH"); rest && *rest;) {
        int length = (int)strcspn(rest, ":");
        if (length && snprintf(path, PATH_MAX, "%.*s/%s", length, rest, name) < PATH_MAX &&
            lps_is_program(path))
            return true;
        rest += length + (rest[length] == ':');
    }
    return false;
}

/* ---- The folder ------------------------------------------------------------------------------ */

/* Solvers take quotes, percent signs and more in a path for their own syntax. */
lpscale_status lps_make_private_folder(lpscale_context *context, lps_private_folder *folder)
{
    const char *safe = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_./:,+-";
    const char *parent = getenv("TMPDIR");
    if (!parent || !parent[0]) parent = "/tmp";
    snprintf(folder->path, LPS_FOLDER_SIZE, "%s%s/lpscale-XXXXXX", parent[0] == '/' ? "" : "./",
             parent);
    if (!mkdtemp(folder->path)) {
        folder->path[0] = '\0';
        return LPS_FAIL(context, LPSCALE_ERROR_FILE,
                        "%s: cannot make a temporary folder: %s; set TMPDIR to another place",
                        parent, strerror(errno));
    }
    if (folder->path[strspn(folder->path, safe)])
        folder->descriptor = open(folder->path, O_RDONLY | O_CLOEXEC);
    snprintf(folder->plain_path, LPS_FOLDER_SIZE, "/proc/%d/fd/%d/.", (int)getpid(),
             folder->descriptor);
    if (folder->descriptor < 0 || access(folder->plain_path, W_OK) != 0)
        memcpy(folder->plain_path, folder->path, LPS_FOLDER_SIZE);
    return LPSCALE_OK;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    remove(path);
    return 0;
}

void lps_remove_folder(const lps_private_folder *folder)
{
    enum { OPEN_FOLDERS = 4 };
    if (folder->descriptor >= 0) close(folder->descriptor);
    if (folder->path[0]) nftw(folder->path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

/* ---- The guard ------------------------------------------------------------------------------- */

static bool is_stopped(const char *status_path)
{
    char text[512];
    int from = open(status_path, O_RDONLY);
    ssize_t length = from < 0 ? 0 : read(from, text, sizeof text - 1);
    if (from >= 0) close(from);
    text[length > 0 ? length : 0] = '\0';
    const char *name_end = strrchr(text, ')');
    return name_end && name_end[1] && name_end[2] == 'T';
}

/* The guards of other threads must not keep each other's lifelines open. */
static void close_all_but_input(void)
{
#ifdef SYS_close_range
    if (syscall(SYS_close_range, 1U, ~0U, 0) == 0) return;
#endif
    for (int descriptor = (int)fmin((double)sysconf(_SC_OPEN_MAX), 65536); descriptor > 0;
         descriptor--)
        close(descriptor);
}

/* Leads the program's process group, which the terminal's signals do not reach. It passes a stop of
 * the caller on, and ends the group once the caller is gone: the lifeline then closes. */
static _Noreturn void guard(int lifeline, const char *callers_status, lps_private_folder folder)
{
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    setpgid(0, 0);
    dup2(lifeline, STDIN_FILENO);
    close_all_but_input();
    struct pollfd closed = {.fd = STDIN_FILENO, .events = POLLIN};
    for (bool was_stopped = false; poll(&closed, 1, POLL_MS) <= 0;) {
        if (is_stopped(callers_status) == was_stopped) continue;
        was_stopped = !was_stopped;
        kill(0, was_stopped ? SIGTSTP : SIGCONT);
    }
    kill(0, SIGTSTP); /* so that it makes no more files */
    folder.descriptor = -1;
    lps_remove_folder(&folder);
    kill(0, SIGKILL);
    _exit(1);
}

/* ---- The program ----------------------------------------------------------------------------- */

/* Returns an error number. The caller may ignore signals that the program should not. */
static int start(const lps_process *process, int output, pid_t group, pid_t *child)
{
    posix_spawn_file_actions_t files;
    posix_spawnattr_t settings;
    sigset_t usual;
    sigemptyset(&usual);
    sigaddset(&usual, SIGCHLD);
    sigaddset(&usual, SIGPIPE);
    sigaddset(&usual, SIGTSTP);
    int error = posix_spawn_file_actions_init(&files);
    if (error) return error;
    error = posix_spawnattr_init(&settings);
    if (!error) {
        posix_spawnattr_setflags(&settings, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
        posix_spawnattr_setpgroup(&settings, group);
        posix_spawnattr_setsigdefault(&settings, &usual);
        error = posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
        if (!error) error = posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
        if (!error) error = posix_spawn_file_actions_adddup2(&files, output, STDERR_FILENO);
        if (!error)
            error = posix_spawn(child, process->path, &files, &settings, process->words, environ);
        posix_spawnattr_destroy(&settings);
    }
    posix_spawn_file_actions_destroy(&files);
    return error;
}

/* Returns false at the end of the output. */
static bool take_output(const lps_process *process, int from, lps_process_end *end)
{
    enum { CHUNK = LPS_LOG_SIZE / 2 };
    size_t used = strlen(end->log), kept = used < CHUNK ? used : CHUNK - 1;
    char chunk[CHUNK];
    ssize_t count = read(from, chunk, sizeof chunk);
    if (count <= 0) return count < 0 && errno == EINTR;
    if (process->on_output) process->on_output(process->data, chunk, (size_t)count);
    lps_append(end->head, sizeof end->head, "%.*s", (int)count, chunk);
    memmove(end->log, end->log + used - kept, kept);
    memcpy(end->log + kept, chunk, (size_t)count);
    end->log[kept + (size_t)count] = '\0';
    return true;
}

static lpscale_status report_progress(lpscale_context *context, const char *name, double seconds)
{
    char task[128];
    snprintf(task, sizeof task, "%s has run for %d s", name, (int)seconds);
    lpscale_status status = lps_progress(context, task, -1);
    context->task = "solving";
    return status;
}

/* What the program started may hold its output open, or it may close that early. */
static lpscale_status watch(lpscale_context *context, const lps_process *process, pid_t group,
                            pid_t child, int from, lps_process_end *end)
{
    struct pollfd output = {.fd = from, .events = POLLIN};
    double start = lps_seconds_now();
    lpscale_status progress;
    int status = 0;
    for (;;) {
        double seconds = lps_seconds_now() - start;
        progress = report_progress(context, process->words[0], seconds);
        end->is_late = seconds > process->seconds;
        bool must_end = progress != LPSCALE_OK || end->is_late;
        if (must_end) kill(-group, SIGKILL);
        if (waitpid(child, &status, must_end ? 0 : WNOHANG) != 0) break;
        if (poll(&output, 1, output.fd < 0 ? 1 : POLL_MS) > 0 && !take_output(process, from, end))
            output.fd = -1;
    }
    kill(-group, SIGKILL);
    while (poll(&output, 1, 0) > 0 && take_output(process, from, end)) continue;
    end->exit_status = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
    end->signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    return progress;
}

static lpscale_status cannot_run(lpscale_context *context, const lps_process *process, int error)
{
    return LPS_FAIL(context, LPSCALE_ERROR_BACKEND, "cannot run %s: %s", process->path,
                    strerror(error));
}

static lpscale_status run_in_group(lpscale_context *context, const lps_process *process,
                                   pid_t group, lps_process_end *end)
{
    int output[2];
    pid_t child = 0;
    if (pipe2(output, O_CLOEXEC) != 0) return cannot_run(context, process, errno);
    int error = start(process, output[1], group, &child);
    close(output[1]);
    lpscale_status status = error ? cannot_run(context, process, error)
                                  : watch(context, process, group, child, output[0], end);
    close(output[0]);
    return status;
}

lpscale_status lps_run_process(lpscale_context *context, const lps_process *process,
                               const lps_private_folder *folder, lps_process_end *end)
{
    char own_status[64];
    int lifeline[2];
    snprintf(own_status, sizeof own_status, "/proc/%d/stat", (int)getpid());
    if (pipe2(lifeline, O_CLOEXEC) != 0) return cannot_run(context, process, errno);
    pid_t group = fork();
    if (group == 0) guard(lifeline[0], own_status, *folder);
    if (group > 0) setpgid(group, group);
    lpscale_status status = group < 0 ? cannot_run(context, process, errno)
                                      : run_in_group(context, process, group, end);
    if (group > 0) kill(group, SIGKILL);
    while (group > 0 && waitpid(group, NULL, 0) < 0 && errno == EINTR) continue;
    close(lifeline[0]);
    close(lifeline[1]);
    return status;
}
