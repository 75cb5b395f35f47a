/* Three processes take part. The caller first forks a guard, which leads a new process group, and
 * then starts the program in that group. One signal to the group thus reaches the program and all
 * that it has started. The caller reads the program's output, and keeps the time.
 *
 * The guard is for what the caller cannot do itself, since it is stopped or dead. It holds the
 * reading end of a pipe, the lifeline, which the system closes when the caller dies. */
#include "process.h"

#include "platform/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MS = 50, SHORT_POLL_MS = 1 };
enum { READ_END, WRITE_END }; /* of a pipe */

bool lps_is_program(const char *path)
{
    struct stat about;
    if (stat(path, &about) != 0) return false;
    return S_ISREG(about.st_mode) && access(path, X_OK) == 0;
}

bool lps_find_program(const char *name, char path[PATH_MAX])
{
    const char *folder = getenv("PATH");
    if (!folder) return false;
    for (;;) {
        /* An empty item is skipped: it must not come to mean the working directory. */
        folder += strspn(folder, ":");
        if (!*folder) return false;
        int length = (int)strcspn(folder, ":");
        bool fits = snprintf(path, PATH_MAX, "%.*s/%s", length, folder, name) < PATH_MAX;
        if (fits && lps_is_program(path)) return true;
        folder += length;
    }
}

/* ---- The guard ------------------------------------------------------------------------------- */

/* /proc/PID/stat reads "PID (NAME) STATE ...", and the state of a stopped process is T. The name
 * may have parentheses of its own. */
static bool is_stopped(const char *stat_path)
{
    int from = open(stat_path, O_RDONLY);
    if (from < 0) return false;
    char text[512];
    ssize_t length = read(from, text, sizeof text - 1);
    close(from);
    if (length <= 0) return false;
    text[length] = '\0';
    const char *name_end = strrchr(text, ')');
    return name_end && name_end[1] && name_end[2] == 'T';
}

/* A fork inherits every descriptor, also the writing ends of other threads' lifelines. The guards
 * must not keep those open for each other. */
static void close_all_but_input(void)
{
#ifdef SYS_close_range
    if (syscall(SYS_close_range, 1U, ~0U, 0) == 0) return;
#endif
    enum { MOST_DESCRIPTORS = 65536 };
    long last = sysconf(_SC_OPEN_MAX);
    if (last > MOST_DESCRIPTORS) last = MOST_DESCRIPTORS;
    for (int descriptor = (int)last; descriptor > STDIN_FILENO; descriptor--) close(descriptor);
}

/* All that the guard's process does. */
static _Noreturn void guard(int lifeline, const char *callers_stat, lps_private_folder folder)
{
    enum { OWN_GROUP = 0 }; /* for kill */

    /* The guard is in the group that it signals, and must go on all the same. */
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    setpgid(0, 0);
    dup2(lifeline, STDIN_FILENO);
    close_all_but_input();
    folder.descriptor = -1;

    /* The terminal's signals do not reach the group. So until the lifeline closes, the guard looks
     * whether the caller has been stopped or resumed, and passes that on. */
    struct pollfd closing = {.fd = STDIN_FILENO, .events = POLLIN};
    bool was_stopped = false;
    while (poll(&closing, 1, POLL_MS) <= 0) {
        bool is_stopped_now = is_stopped(callers_stat);
        if (is_stopped_now && !was_stopped) kill(OWN_GROUP, SIGTSTP);
        if (was_stopped && !is_stopped_now) kill(OWN_GROUP, SIGCONT);
        was_stopped = is_stopped_now;
    }

    /* The caller is dead. The program is stopped first, so that it makes no more files. The kill
     * comes last, since it ends the guard too. */
    kill(OWN_GROUP, SIGTSTP);
    lps_remove_folder(&folder);
    kill(OWN_GROUP, SIGKILL);
    _exit(1);
}

static void end_guard(pid_t guard_id)
{
    kill(guard_id, SIGKILL);
    while (waitpid(guard_id, NULL, 0) < 0)
        if (errno != EINTR) return;
}

/* ---- Starting the program -------------------------------------------------------------------- */

/* These three return an error number, or 0. */

static int redirect(posix_spawn_file_actions_t *files, int output)
{
    int error = posix_spawn_file_actions_addopen(files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (error) return error;
    error = posix_spawn_file_actions_adddup2(files, output, STDOUT_FILENO);
    if (error) return error;
    return posix_spawn_file_actions_adddup2(files, output, STDERR_FILENO);
}

static int spawn_in_group(const lps_process *process, const posix_spawn_file_actions_t *files,
                          pid_t group, pid_t *child)
{
    /* The caller may ignore these signals, and the program must not inherit that. */
    sigset_t restored;
    sigemptyset(&restored);
    sigaddset(&restored, SIGCHLD);
    sigaddset(&restored, SIGPIPE);
    sigaddset(&restored, SIGTSTP);

    posix_spawnattr_t settings;
    int error = posix_spawnattr_init(&settings);
    if (error) return error;
    posix_spawnattr_setflags(&settings, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
    posix_spawnattr_setpgroup(&settings, group);
    posix_spawnattr_setsigdefault(&settings, &restored);
    error = posix_spawn(child, process->path, files, &settings, process->words, environ);
    posix_spawnattr_destroy(&settings);
    return error;
}

/* The program reads nothing, and prints to `output`. */
static int start_program(const lps_process *process, int output, pid_t group, pid_t *child)
{
    posix_spawn_file_actions_t files;
    int error = posix_spawn_file_actions_init(&files);
    if (error) return error;
    error = redirect(&files, output);
    if (!error) error = spawn_in_group(process, &files, group, child);
    posix_spawn_file_actions_destroy(&files);
    return error;
}

/* ---- Watching it ----------------------------------------------------------------------------- */

/* Reads one chunk of the program's output. Returns false at the end of that. */
static bool take_output(const lps_process *process, int from, lps_process_end *end)
{
    enum { CHUNK = LPS_LOG_SIZE / 2 };
    char chunk[CHUNK];
    ssize_t count = read(from, chunk, sizeof chunk);
    if (count == 0) return false;
    if (count < 0) return errno == EINTR;
    if (process->on_output) process->on_output(process->data, chunk, (size_t)count);
    lps_append(end->head, sizeof end->head, "%.*s", (int)count, chunk);

    /* The log keeps as much of its end as leaves room for a chunk and a NUL. */
    size_t used = strlen(end->log);
    size_t kept = used < CHUNK ? used : CHUNK - 1;
    memmove(end->log, end->log + used - kept, kept);
    memcpy(end->log + kept, chunk, (size_t)count);
    end->log[kept + (size_t)count] = '\0';
    return true;
}

/* Fails if the user cancels. */
static lpscale_status report_progress(lpscale_context *context, const char *name, double seconds)
{
    char task[128];
    snprintf(task, sizeof task, "%s has run for %d s", name, (int)seconds);
    lpscale_status status = lps_progress(context, task, -1);
    context->task = "solving"; /* it must not go on pointing to this function's text */
    return status;
}

/* Returns once the program has ended. The end of its output does not tell: what it has started may
 * hold that open, or it may close that early. */
static lpscale_status watch(lpscale_context *context, const lps_process *process, pid_t group,
                            pid_t child, int from, lps_process_end *end)
{
    struct pollfd output = {.fd = from, .events = POLLIN};
    double start = lps_seconds_now();
    lpscale_status status;
    int wait_status = 0;
    for (;;) {
        double seconds = lps_seconds_now() - start;
        status = report_progress(context, process->words[0], seconds);
        end->is_late = seconds > process->seconds;
        if (status != LPSCALE_OK || end->is_late) {
            kill(-group, SIGKILL);
            waitpid(child, &wait_status, 0);
            break;
        }
        if (waitpid(child, &wait_status, WNOHANG) != 0) break;

        /* Once the output is closed, poll only sleeps, and the end is likely near. */
        bool is_open = output.fd >= 0;
        if (poll(&output, 1, is_open ? POLL_MS : SHORT_POLL_MS) <= 0) continue;
        if (!take_output(process, from, end)) output.fd = -1;
    }

    /* End all that the program has started, and take the output that is still in the pipe. */
    kill(-group, SIGKILL);
    while (poll(&output, 1, 0) > 0)
        if (!take_output(process, from, end)) break;

    end->exit_status = WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : 0;
    end->signal = WIFSIGNALED(wait_status) ? WTERMSIG(wait_status) : 0;
    return status;
}

/* ---- All together ---------------------------------------------------------------------------- */

static lpscale_status cannot_run(lpscale_context *context, const lps_process *process, int error)
{
    return LPS_FAIL(context, LPSCALE_ERROR_BACKEND, "cannot run %s: %s", process->path,
                    strerror(error));
}

static lpscale_status run_in_group(lpscale_context *context, const lps_process *process,
                                   pid_t group, lps_process_end *end)
{
    int output[2];
    if (pipe2(output, O_CLOEXEC) != 0) return cannot_run(context, process, errno);
    pid_t child = 0;
    int error = start_program(process, output[WRITE_END], group, &child);
    close(output[WRITE_END]);

    lpscale_status status;
    if (error)
        status = cannot_run(context, process, error);
    else
        status = watch(context, process, group, child, output[READ_END], end);
    close(output[READ_END]);
    return status;
}

static lpscale_status run_with_guard(lpscale_context *context, const lps_process *process,
                                     const lps_private_folder *folder, int lifeline,
                                     lps_process_end *end)
{
    char own_stat[64];
    snprintf(own_stat, sizeof own_stat, "/proc/%d/stat", (int)getpid());
    pid_t guard_id = fork();
    if (guard_id < 0) return cannot_run(context, process, errno);
    if (guard_id == 0) guard(lifeline, own_stat, *folder);

    /* The guard makes its group too, but perhaps not before the program is to join that. */
    setpgid(guard_id, guard_id);
    lpscale_status status = run_in_group(context, process, guard_id, end);
    end_guard(guard_id);
    return status;
}

lpscale_status lps_run_process(lpscale_context *context, const lps_process *process,
                               const lps_private_folder *folder, lps_process_end *end)
{
    int lifeline[2];
    if (pipe2(lifeline, O_CLOEXEC) != 0) return cannot_run(context, process, errno);
    lpscale_status status = run_with_guard(context, process, folder, lifeline[READ_END], end);
    close(lifeline[READ_END]);
    close(lifeline[WRITE_END]);
    return status;
}
