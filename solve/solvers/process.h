/* Running another program, without a shell, and a private folder for its files. No signal handler
 * is touched, and any number of threads may do this at once. */
#ifndef LPS_SOLVERS_PROCESS_H
#define LPS_SOLVERS_PROCESS_H

#include "core/context.h"

#include <limits.h>

enum { LPS_LOG_SIZE = 16384, LPS_FOLDER_SIZE = PATH_MAX - 64 };

typedef struct {
    char path[LPS_FOLDER_SIZE];       /* "" until it is made */
    char plain_path[LPS_FOLDER_SIZE]; /* to the same place, for a program that is easily confused */
    int descriptor;                   /* that the plain path may rest on; otherwise -1 */
} lps_private_folder;

/* Only the user can enter it. */
lpscale_status lps_make_private_folder(lpscale_context *context, lps_private_folder *folder);
void lps_remove_folder(const lps_private_folder *folder);

bool lps_is_program(const char *path);
/* Writes the program's place, if a folder on the PATH has it. */
bool lps_find_program(const char *name, char path[PATH_MAX]);

typedef struct {
    const char *path;
    char *const *words;
    double seconds;                                                 /* after which it is killed */
    void (*on_output)(void *data, const char *text, size_t length); /* may be NULL */
    void *data;
} lps_process;

/* Starts as zeros. */
typedef struct {
    int exit_status, signal; /* the signal that ended it, or 0 */
    bool is_late;
    char head[256], log[LPS_LOG_SIZE]; /* the start and the end of what it printed */
} lps_process_end;

/* The program, and all that it starts, stops, resumes and dies with the caller. If the caller is
 * killed, the folder goes too. */
lpscale_status lps_run_process(lpscale_context *context, const lps_process *process,
                               const lps_private_folder *folder, lps_process_end *end);

#endif
