#include "process.h"

#include "terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PATIENCE_MS = 50 };

bool is_program(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && S_ISREG(about.st_mode) && access(path, X_OK) == 0;
}

/* An empty item of the PATH is skipped: it must not come to mean the working directory. */
bool find_program(const char *name, char path[PATH_MAX])
{
    for (const char *rest = getenv("PATH"); rest && *rest;) {
        int length = (int)strcspn(rest, ":");
        if (length && snprintf(path, PATH_MAX, "%.*s/%s", length, rest, name) < PATH_MAX &&
            is_program(path))
            return true;
        rest += length + (rest[length] == ':');
    }
    return false;
}

/* Leads the program's process group, and ends it if lpscale is killed: `lifeline` then closes. */
static pid_t start_guard(const int lifeline[2], const private_folder *folder)
{
    pid_t guard = fork();
    if (guard > 0) setpgid(guard, guard);
    if (guard != 0) return guard;
    setpgid(0, 0);
    signal(SIGHUP, SIG_IGN);
    signal(SIGTSTP, SIG_IGN);
    close(lifeline[1]);
    for (char byte; read(lifeline[0], &byte, 1) < 0 && errno == EINTR;) continue;
    kill(0, SIGTSTP); /* so that it makes no more files */
    remove_folder(folder);
    kill(0, SIGKILL);
    _exit(EXIT_FAILED);
}

static volatile sig_atomic_t running_group; /* a handler takes no other state */

/* Ctrl-Z reaches only our own group. */
static void suspend_together(int number)
{
    kill(-running_group, number);
    raise(SIGSTOP);
    kill(-running_group, SIGCONT);
}

/* Returns an error number. */
static int start(const program *run, int output, pid_t group, pid_t *child)
{
    posix_spawn_file_actions_t files;
    posix_spawnattr_t settings;
    int error = posix_spawn_file_actions_init(&files);
    if (error) return error;
    error = posix_spawnattr_init(&settings);
    if (!error) {
        posix_spawnattr_setflags(&settings, POSIX_SPAWN_SETPGROUP);
        posix_spawnattr_setpgroup(&settings, group);
        error = posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
        if (!error) error = posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
        if (!error) error = posix_spawn_file_actions_adddup2(&files, output, STDERR_FILENO);
        if (!error) error = posix_spawn(child, run->path, &files, &settings, run->words, environ);
        posix_spawnattr_destroy(&settings);
    }
    posix_spawn_file_actions_destroy(&files);
    return error;
}

/* Returns false at the end of the output. */
static bool take_output(int from, bool shows_output, char *log)
{
    enum { CHUNK = LOG_SIZE / 2 };
    size_t used = strlen(log), kept = used < CHUNK ? used : CHUNK - 1;
    char chunk[CHUNK];
    ssize_t count = read(from, chunk, sizeof chunk);
    if (count <= 0) return count < 0 && errno == EINTR;
    if (shows_output) fwrite(chunk, 1, (size_t)count, stderr);
    memmove(log, log + used - kept, kept);
    memcpy(log + kept, chunk, (size_t)count);
    log[kept + (size_t)count] = '\0';
    return true;
}

/* What the program started may hold its output open, or it may close that early. */
static void watch(const program *run, pid_t child, int from, ending *result)
{
    struct pollfd output = {.fd = from, .events = POLLIN};
    double start = seconds_now();
    int status = 0;
    for (;;) {
        double seconds = seconds_now() - start;
        result->is_late = seconds > run->seconds;
        bool must_end = was_interrupted() || result->is_late;
        if (must_end) kill(-running_group, SIGKILL);
        if (waitpid(child, &status, must_end ? 0 : WNOHANG) != 0) break;
        if (!run->shows_output) show_progress("%s has run for %.0f s", run->words[0], seconds);
        if (poll(&output, 1, output.fd < 0 ? 1 : PATIENCE_MS) > 0 &&
            !take_output(from, run->shows_output, result->log))
            output.fd = -1;
    }
    kill(-running_group, SIGKILL);
    while (poll(&output, 1, 0) > 0 && take_output(from, run->shows_output, result->log)) continue;
    result->exit_status = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
    result->signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
}

int run_program(const program *run, const private_folder *folder, ending *result)
{
    int lifeline[2], output[2];
    *result = (ending){0};
    signal(SIGCHLD, SIG_DFL);
    pid_t child = 0, guard = pipe2(lifeline, O_CLOEXEC) == 0 ? start_guard(lifeline, folder) : -1;
    if (guard < 0) return failure("cannot run %s: %s", run->path, strerror(errno));
    running_group = guard;
    void (*before)(int) = signal(SIGTSTP, suspend_together);
    if (before == SIG_IGN) signal(SIGTSTP, SIG_IGN);

    int error = pipe2(output, O_CLOEXEC) == 0 ? 0 : errno;
    if (!error) {
        error = start(run, output[1], guard, &child);
        close(output[1]);
        if (!error) watch(run, child, output[0], result);
        close(output[0]);
    }
    signal(SIGTSTP, before);
    kill(guard, SIGKILL);
    waitpid(guard, NULL, 0);
    close(lifeline[0]);
    close(lifeline[1]);
    if (error) return failure("cannot run %s: %s", run->path, strerror(error));
    return was_interrupted() ? EXIT_FAILED : EXIT_DONE;
}

/* Solvers take quotes, percent signs and more in a path for their own syntax. */
int make_private_folder(private_folder *folder)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || !parent[0]) parent = "/tmp";
    snprintf(folder->path, FOLDER_SIZE, "%s%s/lpscale-XXXXXX", parent[0] == '/' ? "" : "./",
             parent);
    if (!mkdtemp(folder->path)) {
        folder->path[0] = '\0';
        return failure("%s: cannot make a temporary folder: %s; set TMPDIR to another place",
                       parent, strerror(errno));
    }
    int descriptor = is_plain_word(folder->path) ? -1 : open(folder->path, O_RDONLY | O_CLOEXEC);
    snprintf(folder->plain_path, FOLDER_SIZE, "/proc/%d/fd/%d/.", (int)getpid(), descriptor);
    if (descriptor < 0 || access(folder->plain_path, W_OK) != 0)
        memcpy(folder->plain_path, folder->path, FOLDER_SIZE);
    return EXIT_DONE;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    remove(path);
    return 0;
}

void remove_folder(const private_folder *folder)
{
    enum { OPEN_FOLDERS = 4 };
    if (folder->path[0]) nftw(folder->path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}
