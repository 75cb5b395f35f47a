/* The words with which a program is run, and the files of settings that they name. */
#ifndef LPS_SOLVERS_COMMAND_LINE_H
#define LPS_SOLVERS_COMMAND_LINE_H

#include "program.h"
#include "solve/arena.h"

typedef enum {
    LPS_MODEL_FILE,
    LPS_SOLUTION_FILE,
    LPS_BASIS_FILE,
    LPS_EXTRA_FILE,
    LPS_START_FILE,
    LPS_RUN_FILES
} lps_run_file;

typedef struct {
    const char *path[LPS_RUN_FILES];
    const char *constant_column; /* NULL, or the name under which the model's file has one */
} lps_run_files;

/* Ends with NULL, and is NULL when memory is out. */
char **lps_command_line(lps_arena *arena, const lps_installed_solver *solver,
                        const lpscale_request *request, const lps_run_files *files);

#endif
