/* Solving with a solver that lpscale knows by name: a program on the PATH, or a package that the
 * caller runs in its own process. lpscale knows what each takes, and never hands one a model of
 * which it would drop or misread a part. */
#ifndef LPSCALE_SOLVERS_H
#define LPSCALE_SOLVERS_H

#include <lpscale/solve.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Owned by the library, and so free to grow at its end. */
typedef struct lpscale_solver_info {
    const char *name;
    const char *alias;   /* NULL, or another name that finds it */
    const char *install; /* a command that installs it */
    int is_program;      /* otherwise it is a Python package */
} lpscale_solver_info;

/* In the order of preference, from index 0 until NULL. */
LPSCALE_API const lpscale_solver_info *lpscale_solver_at(int index);

typedef struct lpscale_solver_choice {
    size_t size;
    /* A name, or the path of a program whose name starts with one. For NULL, the installed solvers
     * that take the model are tried in turn, as long as they refuse it. */
    const char *name;
    /* The user's options. With any, only the first solver is tried. Words go to a program as they
     * are. Named options are a name and a value each, which a program gets in its own syntax, and
     * which the caller hands to a package itself, as far as the request names them. They are in
     * the units and the sense of the model; docs/solve.md says which runs get them. */
    const char *const *words, *const *named_options;
    int word_count, named_option_count;
    /* NULL, or it receives what a program prints, as it runs. */
    void (*on_log)(void *data, const char *text, size_t length);
    /* Both NULL if the caller runs no packages. The second is as lpscale_solver_callback. */
    int (*has_package)(void *data, const char *name);
    int (*run_package)(void *data, const char *name, const lpscale_request *request,
                       lpscale_reply *reply);
    void *data;
} lpscale_solver_choice;

/* Fails with LPSCALE_ERROR_ARGUMENT, and lists the solvers, if the choice names none of them. */
LPSCALE_API lpscale_status lpscale_check_solver(lpscale_context *context,
                                                const lpscale_solver_choice *choice);

/* As lpscale_solve. `choice` may be NULL. It fails with LPSCALE_ERROR_UNSUPPORTED if the solver
 * does not take the model, and with LPSCALE_ERROR_BACKEND if it is not installed.
 *
 * A program runs without a shell, with its files in a private folder under TMPDIR. It stops,
 * resumes and dies with the calling process, and the folder goes too. While it runs, the context's
 * progress callback is called, and may cancel. Several threads may solve at once, each with its
 * context. */
LPSCALE_API lpscale_status lpscale_solve_with(lpscale_context *context, const lpscale_model *model,
                                              const lpscale_solver_choice *choice,
                                              const lpscale_solve_options *options,
                                              lpscale_result **result);

/* What a scaling does to a solver, by the measures of Elble and Sahinidis. */
typedef struct lpscale_trial {
    size_t size;
    lpscale_outcome verdict; /* on the solver's own answer, in the original model */
    int proved;              /* if not, a verdict of infeasible or unbounded is only its claim */
    lpscale_stop stop;
    lpscale_claim claim;
    int64_t iterations; /* -1 if the solver does not say */
    double seconds;     /* of its run, with the files that it reads and writes */
    /* An estimate of the scaled optimal basis's condition number in the 1-norm, which is never too
     * high. NaN if the solver gives no such basis. */
    double condition;
    char reason[768]; /* for the verdict, as a sentence */
} lpscale_trial;

static inline lpscale_trial lpscale_empty_trial(void)
{
    lpscale_trial trial;
    LPSCALE_INIT(trial);
    return trial;
}

/* Scales the model by the options' method, and runs the solver once, with its own scaling and
 * presolve off. The choice's options come after ours, and so may switch them on again. Nothing is
 * corrected. Only programs are chosen; otherwise it fails as lpscale_solve_with does. */
LPSCALE_API lpscale_status lpscale_try_method(lpscale_context *context, const lpscale_model *model,
                                              const lpscale_solver_choice *choice,
                                              const lpscale_solve_options *options,
                                              lpscale_trial *trial);

#ifdef __cplusplus
}
#endif

#endif
