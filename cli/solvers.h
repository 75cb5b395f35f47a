/* The solvers that `solve` can run: one row of a table for each. */
#ifndef CLI_SOLVERS_H
#define CLI_SOLVERS_H

#include "process.h"

enum { MOST_SOLVERS = 8, MOST_WORDS = 16, MOST_HINTS = 8 };

/* A line of the log that tells how a run ended. It is heeded only if the result does not tell. */
typedef struct {
    const char *text;
    lpscale_claim claim; /* LPSCALE_CLAIMS_STOPPED for a limit */
} hint;

/* In all words, %m is the model, %s the solution, %b the basis, %x an extra file, and %t the
 * seconds.
 * "..." stands for the user's options. Every solver gets portable MPS. */
typedef struct {
    const char *name, *alias, *install;
    unsigned parts;     /* of a model that it reads as they are meant */
    const char *format; /* of its solutions */
    const char *words[MOST_WORDS];
    const char *time_words[3], *time_option; /* unless the user's words hold that option */
    const char *settings_option, *settings;  /* for the extra file, likewise */
    const char *basis_words[3];
    void (*write_basis)(FILE *to, const lpscale_request *request);
    /* For what the solution file lacks, from the extra file and the basis. */
    void (*read_more)(const char *extra, const char *basis, const lpscale_lp *lp,
                      lpscale_reply *reply);
    const char *primal_bound, *dual_bound; /* their labels in the log's last report */
    hint hints[MOST_HINTS];
} solver;

typedef struct {
    const solver *kind;
    char path[PATH_MAX];
} installed_solver;

typedef struct {
    char text[128];
} name_list;
name_list solver_names(void);

/* These return the exit status. A name may be a path. Without one, all installed solvers that suit
 * the model are chosen, in the order of the table. */
int check_solver_name(const char *name);
int choose_solvers(const char *name, const lpscale_lp *lp, installed_solver *chosen, int *count);

/* NULL, or a part of the model that the solver would drop or misread. */
const char *part_misread_by(const solver *kind, const lpscale_lp *lp);

#endif
