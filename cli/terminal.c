#include "terminal.h"

#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static const double first_progress_seconds = 0.5, progress_seconds = 0.1;

static volatile sig_atomic_t stopping_signal;
static bool shows_progress, has_progress_line, are_warnings_muted;
static double next_progress;
static char last_message[4096], progress_subject[64];

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool is_capable_terminal(FILE *stream)
{
    const char *kind = getenv("TERM");
    return isatty(fileno(stream)) && !(kind && strcmp(kind, "dumb") == 0);
}

void clear_progress(void)
{
    if (has_progress_line) fputs("\r\033[K", stderr);
    has_progress_line = false;
}

void show_progress(const char *format, ...)
{
    if (!shows_progress || seconds_now() < next_progress) return;
    next_progress = seconds_now() + progress_seconds;
    has_progress_line = true;
    va_list values;
    va_start(values, format);
    fputs("\r\033[Klpscale: ", stderr);
    if (progress_subject[0]) fprintf(stderr, "%s: ", progress_subject);
    vfprintf(stderr, format, values);
    va_end(values);
}

void set_progress_subject(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    vsnprintf(progress_subject, sizeof progress_subject, format, values);
    va_end(values);
}

void show_log(void *unused, const char *text, size_t length)
{
    (void)unused;
    clear_progress();
    shows_progress = false;
    fwrite(text, 1, length, stderr);
}

static int on_progress(void *data, const char *task, double fraction)
{
    (void)data;
    show_progress(fraction < 0 ? "%s..." : "%s %.0f%%", task, 100 * fraction);
    return stopping_signal;
}

void mute_warnings(bool is_muted)
{
    are_warnings_muted = is_muted;
}

static void on_warning(void *data, const char *message)
{
    (void)data;
    if (are_warnings_muted) return;
    clear_progress();
    fprintf(stderr, "lpscale: %s ", message);
    print_coloured(stderr, YELLOW, "[warning]");
    fputc('\n', stderr);
}

static void on_signal(int number)
{
    stopping_signal = number;
}

/* A signal that the caller has us ignore, as nohup does, stays ignored. */
static void stop_on(int number, int flags)
{
    struct sigaction before;
    if (sigaction(number, NULL, &before) != 0 || before.sa_handler == SIG_IGN) return;
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = flags};
    sigaction(number, &action, NULL);
}

void attach_terminal(lpscale_context *context)
{
    /* With SA_RESETHAND, a second signal ends the process at once. */
    static const int stopping[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t k = 0; k < COUNT(stopping); k++) stop_on(stopping[k], (int)SA_RESETHAND);
    signal(SIGXFSZ, SIG_IGN);
    shows_progress = is_capable_terminal(stderr);
    next_progress = seconds_now() + first_progress_seconds;
    lpscale_on_progress(context, on_progress, NULL);
    lpscale_on_warning(context, on_warning, NULL);
}

void stop_on_closed_pipe(void)
{
    stop_on(SIGPIPE, 0);
}

bool was_interrupted(void)
{
    return stopping_signal != 0;
}

void detach_terminal(void)
{
    clear_progress();
    if (!stopping_signal) return;
    signal(stopping_signal, SIG_DFL);
    raise(stopping_signal);
}

static void print_error(const char *format, va_list values)
{
    clear_progress();
    vsnprintf(last_message, sizeof last_message, format, values);
    fprintf(stderr, "lpscale: %s\n", last_message);
}

const char *last_failure(void)
{
    return last_message;
}

int failure(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    print_error(format, values);
    va_end(values);
    return EXIT_FAILED;
}

int library_failure(const lpscale_context *context)
{
    return failure("%s", lpscale_message(context));
}

int usage_error(const subcommand *command, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    print_error(format, values);
    va_end(values);
    fprintf(stderr, "See 'lpscale %s%s--help'.\n", command ? command->name : "",
            command ? " " : "");
    return EXIT_USAGE;
}

void print_coloured(FILE *to, colour shade, const char *text)
{
    const char *refusal = getenv("NO_COLOR");
    if (is_capable_terminal(to) && !(refusal && refusal[0]))
        fprintf(to, "\033[%dm%s\033[0m", (int)shade, text);
    else
        fputs(text, to);
}

static bool is_control(unsigned char character)
{
    return character < ' ' || character == 0x7f;
}

void print_name(FILE *to, const char *name)
{
    for (; *name; name++) fputc(is_control((unsigned char)*name) ? '?' : *name, to);
}

static bool is_plain_word(const char *word)
{
    const char *safe = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_./:,+-";
    return word[strspn(word, safe)] == '\0';
}

/* A path goes as it is, or in '...', or with control characters in $'...', which takes escapes. */
void print_path_for_shell(FILE *to, const char *path)
{
    const unsigned char *text = (const unsigned char *)path;
    bool has_controls = false;
    for (const unsigned char *at = text; *at; at++)
        if (is_control(*at)) has_controls = true;
    const char *quote = is_plain_word(path) ? "" : "'";

    if (has_controls) fputc('$', to);
    fputs(quote, to);
    if (path[0] == '-' && path[1]) fputs("./", to);
    for (const unsigned char *at = text; *at; at++) {
        if (has_controls && (is_control(*at) || *at == '\\' || *at == '\''))
            fprintf(to, "\\%03o", *at);
        else if (*at == '\'')
            fputs("'\\''", to);
        else
            fputc(*at, to);
    }
    fputs(quote, to);
}
