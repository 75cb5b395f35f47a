/* For plugin authors. A backend NAME is a shared object `lpscale-NAME.so` that exports
 * lpscale_backend_entry. It does not link the library, and knows no sequence of steps: only the
 * rules for one line, and three more rules and two calls that serve "auto".
 *
 * The calls on a state come one at a time, in this order:
 *     open { load { any primitive } [ finish ] release } close
 * A call that fails writes its cause to the fault. Release follows every load, even a
 * failed one. */
#ifndef LPSCALE_BACKEND_H
#define LPSCALE_BACKEND_H

#include <lpscale/device.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Changes only if the table or its structs change other than by growing at their ends. */
#define LPSCALE_BACKEND_VERSION 1

/* Changes whenever the rules and calls that serve "auto" do, which any release may. They are
 * defined to the bit by backends/common/levels.h in that release's sources. A plugin that copies
 * them should write this number out, so that a newer header cannot change it. */
#define LPSCALE_AUTO_VERSION 1

typedef struct lpscale_fault {
    char text[2048];
} lpscale_fault;

typedef struct lpscale_backend_device {
    size_t size;
    char name[256];
    char reason[256]; /* why the device cannot run; "" if it can */
    uint64_t memory;
    lpscale_device_kind kind;
} lpscale_backend_device;

/* As in lpscale_report. All but `size` starts as zeros. */
typedef struct lpscale_usage {
    size_t size;
    double largest_share;
    double shared_seconds;   /* that the calling thread spent in work that threads share */
    double parallel_seconds; /* of that work, added over the threads */
    uint64_t workspace_bytes;
    int threads;
    int has_times; /* the four below, by the device's own clock */
    double upload_seconds, setup_seconds, pass_seconds, download_seconds;
} lpscale_usage;

/* What a program's bound factor and objective factor are to be. */
typedef enum lpscale_scalars {
    LPSCALE_SCALARS_ONE = 0,
    LPSCALE_SCALARS_BY_NORMS = 1, /* as backends/common/vector_rules.h defines them */
    LPSCALE_SCALARS_ROUNDED = 2   /* the same, rounded as `round` does */
} lpscale_scalars;

/* Stays valid from load to release. The core has checked the sizes and the first and last offset.
 * The plugin checks the other offsets, the indices and the values before it relies on them, at the
 * latest in finish, and answers LPSCALE_ERROR_MATRIX; the core then finds and names the entry. */
typedef struct lpscale_problem {
    size_t size;
    const lpscale_matrix *matrix; /* whole, and counting from 0 unless it is on a device */
    int64_t entries;
    const uint8_t *fixed_rows, *fixed_columns; /* may be NULL */
    double min_factor, max_factor;             /* 0 and infinity if there are no limits */
    double *r, *s;          /* finish leaves the factors here; until then, the plugin's to use */
    double *scaled;         /* NULL, or where finish leaves the values; may be matrix->values */
    double *upload_seconds; /* NULL unless times are wanted: then set it, and finish each call's
                               work before returning; or else give the times in `usage` */
    int threads;
    int reserved;
    lpscale_usage *usage; /* NULL unless it is wanted: then finish may fill it in */

    /* Only for a state from `attach`. Then `matrix` is this one's, and the core has not seen its
     * arrays. The results go to the device, and the fault must name a bad entry. */
    const lpscale_device_matrix *on_device;

    /* If that has a program, finish scales its vectors too, and sets its two scalars. */
    lpscale_scalars scalars;

    /* The library's threads, for work on the host. Unless it is NULL, `run_shares` calls `run` for
     * each share from 0 to count - 1 side by side, where `count` is at most `host_threads`. */
    int host_threads;
    void (*run_shares)(int count, void (*run)(const void *job, int share), const void *job);
} lpscale_problem;

/* How a line's factor follows from x, the magnitudes of its n nonzeros, each multiplied by the
 * factor of the line that crosses it there. */
typedef enum lpscale_rule {
    LPSCALE_RULE_NONE = 0,      /* in hints only */
    LPSCALE_RULE_MAX = 1,       /* 1 / max x */
    LPSCALE_RULE_MIN_MAX = 2,   /* 1 / sqrt(max x * min x) */
    LPSCALE_RULE_SUM = 3,       /* 1 / sum x */
    LPSCALE_RULE_MEAN = 4,      /* n / sum x */
    LPSCALE_RULE_NORM2 = 5,     /* 1 / sqrt(sum x^2) */
    LPSCALE_RULE_DEBUCHET1 = 6, /* (sum 1/x / sum x)^(1/2) */
    LPSCALE_RULE_DEBUCHET2 = 7, /* (sum 1/x^2 / sum x^2)^(1/4) */
    LPSCALE_RULE_LOG_MEAN = 8,  /* exp(-(sum log x) / n) */
    LPSCALE_RULE_MEDIAN = 9,    /* 1 / median x */
    /* The rules of "auto", only for a table that has `survey`. They work on levels, which are
     * logarithms as small integers; backends/common/levels.h defines each to the bit. Their
     * `change` is the largest difference of levels, and their axis is never LPSCALE_BOTH.
     * lpscale_survey says when an entry is "active" or "endangered". */
    LPSCALE_RULE_LEVEL_MEAN = 10, /* as LOG_MEAN, over the active entries */
    LPSCALE_RULE_LIFT = 11,   /* a row that has only small entries in fixed columns is scaled up */
    LPSCALE_RULE_PROTECT = 12 /* towards 1, until no entry of the line is endangered */
} lpscale_rule;

typedef enum lpscale_axis {
    LPSCALE_ROWS = 0,
    LPSCALE_COLUMNS = 1,
    LPSCALE_BOTH = 2 /* both from the old factors; each becomes sqrt(old) * sqrt(the rule's) */
} lpscale_axis;

typedef struct lpscale_step {
    size_t size;
    lpscale_axis axis;
    lpscale_rule rule;
    /* Hints, which a plugin may ignore. */
    lpscale_rule next_rule; /* likely to run next, on the other axis */
    int passes_ahead;       /* how many more passes are likely */
    int is_last;            /* only finish follows, so the scaled values may be written already */
    int summary_follows;    /* summarize follows, without logarithms */

    /* The rest are no hints. */
    double tolerance; /* unless 0, end_pass asks whether the change was below this */

    /* These two are 0 unless the table has LPSCALE_TAKES_VARIANTS. */
    double limit; /* unless 0, each factor stays between old / limit and old * limit */
    /* Pock and Chambolle's alpha, less 1, for LPSCALE_RULE_SUM on both axes. With p = 2 - alpha
     * for a row and p = alpha for a column, the rule is 1 / (old^(p - 1) * sum x^p). */
    double alpha_minus_one;
} lpscale_step;

/* The end of a pass, for a device that decides by itself when a stage has converged. It has if
 * the variance of the magnitudes is below `variance`, or, when that is 0, if the steps since the
 * last end stayed below their tolerances. From then on the plugin ignores `reduce`, until it has
 * given an answer. So the core can queue several passes without waiting for each. */
typedef struct lpscale_pass_end {
    size_t size;
    double variance;
    int wants_answer;
    int passes, has_converged; /* the answer, for the passes since the last one */
    int reserved;
    /* The stage ends here, so `reduce` works again even if no answer is wanted. With this, the core
     * stops a stage at a fixed point without a wait: it gives the steps the tolerance DBL_MIN. */
    int is_last;
    int reserved_2;
} lpscale_pass_end;

/* Over the nonzeros of the matrix as scaled so far. */
typedef struct lpscale_totals {
    double count, min, max;
    double sum, sum_of_squares; /* of the magnitudes, or of their base-2 logarithms */
} lpscale_totals;

/* Levels of the nonzeros as scaled so far. An entry is active unless it is in a fixed column or has
 * been ignored as round-off. The least of no entries is above every level, the greatest below.
 * Will not grow. */
typedef struct lpscale_survey {
    int least, greatest, least_steering; /* the last is of the active entries alone */
    int is_endangered; /* whether the factors take some entry past a solver's limit */
} lpscale_survey;

/* Bits for the fields of other structs that a plugin honours. The core sets no others. */
enum {
    LPSCALE_TAKES_VARIANTS = 1,  /* a step's limit and alpha */
    LPSCALE_TAKES_ALLOCATOR = 2, /* a device matrix's allocate and deallocate */
    LPSCALE_TAKES_PROGRAM = 4,   /* a device matrix's program and value_bytes; needs `map` */
    LPSCALE_TAKES_LAST_PASS = 8  /* a pass end's is_last */
};

/* mapped_k = ((given_k * factor_k) * multiplier) / divisor, for arrays on a device. */
typedef struct lpscale_mapping {
    size_t size;
    int64_t count;
    const void *given;
    void *mapped;        /* may be `given` */
    const void *factors; /* doubles; NULL for ones */
    double multiplier, divisor;
    int divides;     /* if nonzero, given_k / factor_k takes the place of the product */
    int value_bytes; /* of the given and the mapped numbers */
} lpscale_mapping;

typedef struct lpscale_backend {
    uint32_t version; /* LPSCALE_BACKEND_VERSION */
    uint32_t size;    /* sizeof(lpscale_backend) */

    /* Fails, saying why, if there is no device at all. */
    lpscale_status (*count_devices)(int *count, lpscale_fault *fault);
    lpscale_status (*describe)(int device, lpscale_backend_device *about, lpscale_fault *fault);
    lpscale_status (*open)(int device, void **state, lpscale_fault *fault);
    void (*close)(void *state);

    /* Takes a matrix, with every factor 1. */
    lpscale_status (*load)(void *state, const lpscale_problem *problem, lpscale_fault *fault);
    void (*release)(void *state);

    /* Gives every line of the axis that is neither fixed nor empty its new factor, held within the
     * limits. `change`, unless NULL, receives the largest max(new/old, old/new) - 1. A factor that
     * is not positive and finite is LPSCALE_ERROR_RANGE, at the latest in finish. */
    lpscale_status (*reduce)(void *state, const lpscale_step *step, double *change,
                             lpscale_fault *fault);

    /* Rounds each factor m * 2^e, 1/2 <= m < 1, to 2^e if m >= 0.707 and otherwise to 2^(e-1), then
     * doubles or halves it if that left the limits. A fixed line keeps its factor. */
    lpscale_status (*round)(void *state, lpscale_fault *fault);

    lpscale_status (*summarize)(void *state, int logarithms, lpscale_totals *totals,
                                lpscale_fault *fault);

    /* Delivers r, s and the values (a_ij * r_i) * s_j. If a nonzero would become 0 or infinite it
     * delivers r and s only, and answers LPSCALE_ERROR_RANGE. */
    lpscale_status (*finish)(void *state, lpscale_fault *fault);

    /* The table of release 1.0 ends here. Each group below may be NULL, or lie beyond `size`. */

    /* Replace or fetch the factors of the rows or the columns, fixed ones too. The array may be the
     * problem's own. To set NULL is to set ones. */
    lpscale_status (*set_factors)(void *state, lpscale_axis axis, const double *factors,
                                  lpscale_fault *fault);
    lpscale_status (*get_factors)(void *state, lpscale_axis axis, double *factors,
                                  lpscale_fault *fault);

    /* With the group above and its three rules, these run "auto". Without them the core runs it on
     * the host, or refuses it for a device's arrays. `ignore_round_off` finds the round-off among
     * the entries as they were given, counts it, and makes it inactive. */
    lpscale_status (*survey)(void *state, lpscale_survey *survey, lpscale_fault *fault);
    lpscale_status (*ignore_round_off)(void *state, int64_t *count, lpscale_fault *fault);

    /* Each of the rest stands alone. */

    /* Frees the workspace, while no matrix is loaded. */
    void (*trim)(void *state);

    /* The device that the calling thread has chosen by the device's own API, or -1. */
    int (*current_device)(void);

    /* As `open`, for the device that holds a caller's arrays. `*state` is NULL or from an earlier
     * attach, and is then kept or else closed. It is NULL or open after a failure too. */
    lpscale_status (*attach)(const lpscale_device_matrix *a, void **state, lpscale_fault *fault);

    /* As `summarize` with logarithms, but the totals need not arrive before the end of finish.
     * It is called twice for a matrix, if at all: just after load, and just before finish. */
    lpscale_status (*summarize_later)(void *state, lpscale_totals *totals, lpscale_fault *fault);

    lpscale_status (*end_pass)(void *state, lpscale_pass_end *end, lpscale_fault *fault);

    uint32_t features; /* LPSCALE_TAKES_ bits */

    /* The LPSCALE_AUTO_VERSION whose rules the plugin has, where 0 means 1. For any other than its
     * own, the core acts as if the plugin lacked them. */
    uint32_t auto_version;

    /* For a state that has just been attached to `where`, while no matrix is loaded. The work goes
     * to that one's queue, and is done on return. */
    lpscale_status (*map)(void *state, const lpscale_device_matrix *where,
                          const lpscale_mapping *mapping, lpscale_fault *fault);
} lpscale_backend;

#ifdef _WIN32
__declspec(dllexport)
#endif
    LPSCALE_API const lpscale_backend *lpscale_backend_entry(void);

#ifdef __cplusplus
}
#endif

#endif
