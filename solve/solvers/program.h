/* One run of a solver that is a program: its files, its command line, and its answer. */
#ifndef LPS_SOLVERS_PROGRAM_H
#define LPS_SOLVERS_PROGRAM_H

#include "folder.h"
#include "options.h"

/* A solver, for the length of one solve. */
typedef struct {
    lpscale_context *context;
    const lpscale_solver_choice *choice;
    lps_private_folder *folder;   /* is made by the first run that needs it */
    const lps_known_solver *kind; /* its row of the table */
    lps_users_options options;
    const lpscale_solver_choice *suitable; /* the choice, with the options for the present run */
    char path[PATH_MAX];                   /* of a program */
    bool runs_bare;                        /* without its own scaling and presolve */
    bool is_too_old_for_bases;
    unsigned warned; /* a bit for each lps_setting that the user was told it ignores */

    /* A failure that has ended the solve. */
    lpscale_status status;
    char message[LPS_MESSAGE_SIZE];
} lps_installed_solver;

/* Fails only if the program cannot be run at all, or if the user cancels. If the program refuses
 * the model or crashes, the reply says so. */
lpscale_status lps_run_program_on(lps_installed_solver *solver, const lpscale_request *request,
                                  lpscale_reply *reply);

#endif
