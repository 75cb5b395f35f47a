/* The solvers that `solve` can run. */
#ifndef CLI_SOLVERS_H
#define CLI_SOLVERS_H

#include "process.h"

typedef struct solver solver;

/* One attempt's files. */
typedef struct {
    char model[PATH_MAX], solution[PATH_MAX], extra[PATH_MAX];
} solver_files;

typedef struct {
    const solver *kind;
    const char *name;
    char path[PATH_MAX];
} installed_solver;

/* These return the exit status. A name of NULL means the first that is installed and suits. */
int check_solver_name(const char *name);
int choose_solver(const char *name, const lpscale_lp *lp, installed_solver *chosen);

/* A solver that fails without an answer is no failure here: it leaves no solution file. */
int run_solver(const installed_solver *chosen, const solver_files *files, const arguments *given,
               ending *result);

#endif
