/* Running another program, without a shell, and a private folder for its files. */
#ifndef CLI_PROCESS_H
#define CLI_PROCESS_H

#include "command.h"

#include <limits.h>

enum { LOG_SIZE = 16384, FOLDER_SIZE = PATH_MAX - 64 };

typedef struct {
    char path[FOLDER_SIZE];
    char plain_path[FOLDER_SIZE]; /* to the same place, for a program that is easily confused */
} private_folder;

/* Only the user can enter it. Returns the exit status of this command. */
int make_private_folder(private_folder *folder);
void remove_folder(const private_folder *folder);

bool is_program(const char *path);
/* Writes the program's place, if a folder on the PATH has it. */
bool find_program(const char *name, char path[PATH_MAX]);

typedef struct {
    const char *path;
    char *const *words;
    double seconds; /* after which it is killed */
    bool shows_output;
} program;

typedef struct {
    int exit_status, signal; /* the signal that ended it, or 0 */
    bool is_late;
    char log[LOG_SIZE]; /* the end of what it printed */
} ending;

/* The program, and all that it starts, stops, resumes and dies with lpscale. If lpscale is killed,
 * the folder goes too. Returns the exit status of this command. */
int run_program(const program *run, const private_folder *folder, ending *result);

#endif
