/* Running another program, without a shell. No signal handler is touched, and any number of threads
 * may do this at once. */
#ifndef LPS_SOLVERS_PROCESS_H
#define LPS_SOLVERS_PROCESS_H

#include "folder.h"

enum { LPS_HEAD_SIZE = 256, LPS_LOG_SIZE = 16384 };

/* Whether it is a file that the user may execute. */
bool lps_is_program(const char *path);
/* Writes the program's path, if a folder on the PATH has it. */
bool lps_find_program(const char *name, char path[PATH_MAX]);

typedef struct {
    const char *path;
    char *const *words;                                             /* its argv */
    double seconds;                                                 /* after which it is killed */
    void (*on_output)(void *data, const char *text, size_t length); /* may be NULL */
    void *data;
} lps_process;

/* How a program has ended. Starts as zeros. */
typedef struct {
    int exit_status;
    int signal;               /* that ended it, or 0 */
    bool is_late;             /* it was killed since its seconds were over */
    char head[LPS_HEAD_SIZE]; /* the start of what it printed */
    char log[LPS_LOG_SIZE];   /* and the end */
} lps_process_end;

/* Runs the program to its end. It, and all that it starts, stops, resumes and dies with the caller.
 * If the caller is killed, the folder goes too. */
lpscale_status lps_run_process(lpscale_context *context, const lps_process *process,
                               const lps_private_folder *folder, lps_process_end *end);

#endif
