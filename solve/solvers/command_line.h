/* The words with which a program is run, and the files of settings that they name. */
#ifndef LPS_SOLVERS_COMMAND_LINE_H
#define LPS_SOLVERS_COMMAND_LINE_H

#include "program.h"
#include "solve/arena.h"

typedef enum {
    LPS_MODEL_FILE,
    LPS_SOLUTION_FILE,
    LPS_BASIS_FILE, /* to start from, and then the final one */
    LPS_EXTRA_FILE, /* HiGHS's options, SCIP's statistics, or the binary solution of CLP and CBC */
    LPS_START_FILE,
    LPS_RUN_FILES
} lps_run_file;

typedef struct {
    const char *path[LPS_RUN_FILES];
    const char *constant_column; /* NULL, or the column that stands for the objective's constant */
} lps_run_files;

/* The program's argv, which ends with NULL. It is NULL itself when memory is out. */
char **lps_command_line(lps_arena *arena, const lps_installed_solver *solver,
                        const lpscale_request *request, const lps_run_files *files);

#endif
