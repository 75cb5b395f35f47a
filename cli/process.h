/* Running another program, without a shell, and a private folder for its files. */
#ifndef CLI_PROCESS_H
#define CLI_PROCESS_H

#include "command.h"

#include <limits.h>

enum { LOG_SIZE = 2048, FOLDER_SIZE = PATH_MAX - 64 };

/* Writes the program's place, if a folder on the PATH has it. */
bool find_program(const char *name, char path[PATH_MAX]);

typedef struct {
    int exit_status, signal; /* the signal that ended it, or 0 */
    char log[LOG_SIZE];      /* the end of what it printed */
} ending;

/* Ctrl-C stops the program and all that it started. Returns the exit status of this command. */
int run_program(const char *path, char *const *words, bool shows_output, ending *result);

/* Only the user can enter it. Returns the exit status of this command. */
int make_private_folder(char folder[FOLDER_SIZE]);
void remove_folder(const char *folder);

#endif
