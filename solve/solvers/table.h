/* The solvers that lpscale knows: one row of a table for each. */
#ifndef LPS_SOLVERS_TABLE_H
#define LPS_SOLVERS_TABLE_H

#include "model/solver_limits.h"

#include <lpscale/solvers.h>
#include <stdio.h>

enum { LPS_MOST_SOLVERS = 16, LPS_MOST_WORDS = 16, LPS_SETTING_WORDS = 6, LPS_MOST_HINTS = 8 };

/* What a model may have beyond a linear program. */
enum {
    LPS_INTEGERS = 1 << 0,
    LPS_SEMICONTINUOUS = 1 << 1,
    LPS_SEMI_INTEGERS = 1 << 2,
    LPS_NEGATIVE_SEMICONTINUOUS = 1 << 3,
    LPS_QUADRATIC_OBJECTIVE = 1 << 4,
    LPS_MIXED_QUADRATIC = 1 << 5,
    LPS_QUADRATIC_ROWS = 1 << 6,
    LPS_SETS = 1 << 7,
    LPS_INDICATORS = 1 << 8,
    LPS_HIGH_SEMICONTINUOUS = 1 << 9 /* the one part that scaling may remove */
};

/* The bits above, for the parts that the model has. */
unsigned lps_parts_of(const lpscale_lp *lp);
/* The name of the first of these parts, for a message. */
const char *lps_part_name(unsigned parts);

/* What a request may ask for, in the same terms for every solver. */
typedef enum {
    LPS_TIME,
    LPS_GAP,
    LPS_ABSOLUTE_GAP,
    LPS_THREADS,
    LPS_BASIS,
    LPS_START,
    LPS_BARE, /* no scaling or presolve of its own; only for lpscale_try_method */
    LPS_SETTINGS
} lps_setting;

/* A text in the log that tells how a run ended. It counts only if the solution does not. */
typedef struct {
    const char *text;
    lpscale_claim claim; /* LPSCALE_CLAIMS_STOPPED for a limit */
} lps_log_hint;

/* How a setting reaches a program: by words, or by a line in its file of options. There %v is the
 * value, or the file that holds it. */
typedef struct {
    const char *words[LPS_SETTING_WORDS + 1];
    const char *line;
    const char *users_word; /* if one of the user's words contains this, ours is left out */
} lps_setting_syntax;

/* How to run a program, and how to read what it leaves. Every program gets MPS. */
typedef struct {
    /* Its command line. %m is the model, %s the solution, %b the final basis and %x an extra file.
     * "..." stands for the settings and the user's options. */
    const char *words[LPS_MOST_WORDS];
    lps_setting_syntax settings[LPS_SETTINGS];

    /* A named option is a word with this prefix and one for its value, unless that is empty.
     * Without a prefix it is a line in the file of options, or failing that a command:
     * -c "set NAME VALUE". */
    const char *option_prefix;
    bool has_whole_seconds;   /* its time limit must be a whole number */
    const char *maximum_word; /* NULL if it reads the sense from the model's file */
    const char *options_word; /* that comes before the path of its file of options */
    const char *options;      /* what that file starts with; NULL if it gets none */

    void (*write_basis)(FILE *to, const lpscale_request *request);
    /* The text before its version in the log, and the first version that reads such a basis. */
    const char *basis_since[2];
    /* The constant's column is NULL, or in the model's file besides the others. */
    void (*write_start)(FILE *to, const lpscale_request *request, const char *constant_column);

    /* NULL, or it reads what the solution file lacks, from the extra file and the final basis. */
    void (*read_more)(const char *extra, const char *basis, const lpscale_lp *lp,
                      lpscale_reply *reply);
    /* The text before the last bound of a search in the log, for a minimum and for a maximum. */
    const char *bound_labels[2];
    /* NULL, or a regular expression whose last match in the log has the iterations as a group. */
    const char *iterations_pattern;
    const char *closed_label; /* NULL, or what it says of a search that has left no gap */
    lps_log_hint hints[LPS_MOST_HINTS];
} lps_program_syntax;

typedef struct {
    lpscale_solver_info info;
    unsigned parts;   /* of a model that it reads as they are meant */
    unsigned ignores; /* a bit for each lps_setting that it has no counterpart of */
    lps_number_limits limits;
    const char *solution_format;
    const lps_program_syntax *program; /* NULL for a package, which the caller runs */
} lps_known_solver;

/* From index 0 until NULL. */
const lps_known_solver *lps_known_solver_at(int index);

#endif
