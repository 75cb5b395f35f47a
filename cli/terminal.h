/* Talking to the person at the terminal: progress, warnings, colour and Ctrl-C. */
#ifndef CLI_TERMINAL_H
#define CLI_TERMINAL_H

#include "command.h"

void attach_terminal(lpscale_context *context);
/* If a signal stopped the work, this ends the process by it, now that nothing is half written. */
void detach_terminal(void);
bool was_interrupted(void);
/* From now on a closed pipe stops the work as Ctrl-C does, so that there is time to tidy up. */
void stop_on_closed_pipe(void);

void mute_warnings(bool is_muted);

/* One line on a terminal, rewritten now and then. */
void show_progress(const char *format, ...) PRINTF(1);
void clear_progress(void);
/* What the progress is about, where one command does many things. It starts each such line. */
void set_progress_subject(const char *format, ...) PRINTF(1);
/* Passes a solver's output on to standard error. Progress is not shown between its lines. */
void show_log(void *unused, const char *text, size_t length);

typedef enum { PLAIN = 0, BOLD = 1, RED = 31, GREEN = 32, YELLOW = 33 } colour;
void print_coloured(FILE *to, colour shade, const char *text);

/* Text from a file, with its control characters made harmless. */
void print_name(FILE *to, const char *name);
/* A path in a command for the user to paste: quoted if need be, and never taken for an option. */
void print_path_for_shell(FILE *to, const char *path);

#endif
