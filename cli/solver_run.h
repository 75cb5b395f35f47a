/* A solver that is a program, as the library's callback. */
#ifndef CLI_SOLVER_RUN_H
#define CLI_SOLVER_RUN_H

#include "solvers.h"

typedef struct {
    lpscale_context *context; /* of its own: files in the private folder draw no warnings */
    const arguments *given;
    const private_folder *folder;
    const installed_solver *chosen;
    bool has_failed; /* and has said why */
} solver_run;

/* An lpscale_solver_callback, whose data is a solver_run. */
int run_solver(void *data, const lpscale_request *request, lpscale_reply *reply);

#endif
