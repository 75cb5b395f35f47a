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

/* An empty item of the PATH is skipped: it must not come to mean the working directory. */
bool find_program(const char *name, char path[PATH_MAX])
{
    for (const char *rest = getenv("PATH"); rest && *rest;) {
        int length = (int)strcspn(rest, ":");
        struct stat about;
        if (length && snprintf(path, PATH_MAX, "%.*s/%s", length, rest, name) < PATH_MAX &&
            stat(path, &about) == 0 && S_ISREG(about.st_mode) && access(path, X_OK) == 0)
            return true;
        rest += length + (rest[length] == ':');
    }
    return false;
}

/* In a process group of its own, which can be stopped as a whole. Returns an error number. */
static int start(const char *path, char *const *words, int output, pid_t *child)
{
    posix_spawn_file_actions_t files;
    posix_spawnattr_t settings;
    int error = posix_spawn_file_actions_init(&files);
    if (error) return error;
    error = posix_spawnattr_init(&settings);
    if (!error) {
        posix_spawnattr_setflags(&settings, POSIX_SPAWN_SETPGROUP);
        error = posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
        if (!error) error = posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
        if (!error) error = posix_spawn_file_actions_adddup2(&files, output, STDERR_FILENO);
        if (!error) error = posix_spawn(child, path, &files, &settings, words, environ);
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
static int watch(pid_t child, int from, bool shows_output, char *log)
{
    struct pollfd output = {.fd = from, .events = POLLIN};
    int status = 0;
    for (bool has_ended = false; !has_ended;) {
        if (was_interrupted()) kill(-child, SIGKILL);
        has_ended = waitpid(child, &status, was_interrupted() ? 0 : WNOHANG) != 0;
        while (poll(&output, 1,
                    has_ended       ? 0
                    : output.fd < 0 ? 1
                                    : PATIENCE_MS) > 0 &&
               !was_interrupted())
            if (!take_output(from, shows_output, log)) output.fd = -1;
    }
    return status;
}

int run_program(const char *path, char *const *words, bool shows_output, ending *result)
{
    int ends[2];
    pid_t child = 0;
    *result = (ending){0};
    if (pipe(ends) != 0) return failure("cannot run %s: %s", path, strerror(errno));
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    signal(SIGCHLD, SIG_DFL);
    int error = start(path, words, ends[1], &child);
    close(ends[1]);
    int status = error ? 0 : watch(child, ends[0], shows_output, result->log);
    close(ends[0]);
    if (error) return failure("cannot run %s: %s", path, strerror(error));
    result->exit_status = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
    result->signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    return was_interrupted() ? EXIT_FAILED : EXIT_DONE;
}

int make_private_folder(char folder[FOLDER_SIZE])
{
    const char *parent = getenv("TMPDIR");
    if (!parent || !parent[0]) parent = "/tmp";
    snprintf(folder, FOLDER_SIZE, "%s%s/lpscale-XXXXXX", parent[0] == '/' ? "" : "./", parent);
    if (mkdtemp(folder)) return EXIT_DONE;
    folder[0] = '\0';
    return failure("%s: cannot make a temporary folder: %s; set TMPDIR to another place", parent,
                   strerror(errno));
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    remove(path);
    return 0;
}

void remove_folder(const char *folder)
{
    enum { OPEN_FOLDERS = 4 };
    if (folder[0]) nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}
