/* What the kernels are given, and what they give back.
 *
 * A line's new factor follows from its *tally*: up to two statistics `a` and `b` of its entries,
 * such as their maximum or their sum, and their count `n` (see backends/common/rules.h).
 *
 * A *sweep* is one run over the entries. It can *gather*, which tallies each major line and gives
 * it its new factor. The minor lines get theirs in one of two ways:
 * - The sweep goes on to *scatter*: each part tallies the minor lines while its entries are still
 *   in the cache. That needs no copy, but a set of tallies for every thread.
 * - A second sweep gathers over a transposed copy, which needs no tallies. */
#ifndef LPS_CPU_KERNELS_H
#define LPS_CPU_KERNELS_H

#include "plan.h"

#include <math.h>

enum {
    GROUP_WIDTH = 8,      /* lines in a packed group */
    PACKED_WINDOW = 1024, /* lines that are sorted by length together */
    PACKED_LENGTH = 255,  /* of the longest line in a group */
    LOOK_AHEAD = 96       /* packed indices that prefetching reads past the last */
};

/* ---- Rows and columns ------------------------------------------------------------------------ */

/* The rows or the columns. */
typedef struct {
    int64_t count;
    double *factors;      /* the caller's r or s */
    const uint8_t *fixed; /* NULL, or nonzero for each line that must keep its factor */
    bool all_ones;        /* every factor is 1, and `factors` has not been filled yet */
    double *maxima;       /* the tallies of Ruiz's second pass, once that has asked for them */

    /* The rules that centre work on the logarithms of the factors, as integers. */
    int64_t *logs;
    bool logs_are_newer; /* than the factors */
    uint8_t *is_centred; /* 0 for a fixed line, and for one in which no entry is active */

    int32_t *top_levels; /* from which the cutoffs for round-off follow; see active.h */
} axis_state;

/* The count, rounded up to a multiple of GROUP_WIDTH. The backend's arrays by line have room for so
 * many, so that a loop over vectors needs no special case at their end. */
static inline int64_t whole_groups(int64_t count)
{
    return divide_up(count, GROUP_WIDTH) * GROUP_WIDTH;
}

/* Tallies and logarithms have a further group of spare lines, whose logarithms are 0. A packed
 * entry that is to count for nothing names one of those. */
static inline int64_t with_spare_lines(int64_t count)
{
    return whole_groups(count) + GROUP_WIDTH;
}

/* ---- Packed lines; see kernels/pack.h -------------------------------------------------------- */

/* Short lines of similar length, one in each of GROUP_WIDTH *lanes*, which may span several
 * vectors. Their entries are interleaved: a lane's entry k is in *slot* k * GROUP_WIDTH + lane. */
typedef struct {
    uint32_t line[GROUP_WIDTH];
    uint8_t count[GROUP_WIDTH]; /* of the active entries; 0 for a fixed line */
    uint8_t length;             /* of the longest line, to which the others are padded */
    bool is_full;               /* each count is the length */
} group;

/* A sum of integer logarithms that may outgrow 64 bits, as high + low with each part exact, and the
 * count of its terms. */
typedef struct {
    double high, low, count;
} long_sum;

/* A line that is too long for a group, or a piece of a split line. */
typedef struct {
    segment at;
    const uint32_t *indices; /* packed; only for logarithms */
    long_sum entry_logs;     /* the sum of log |a| over its entries; likewise */
} long_line;

/* A part's lines, copied for a method of many passes. There are two kinds.
 * - For magnitudes, it holds the groups' values and leaves long lines in the caller's arrays. Its
 *   indices are doubled, so that one instruction can scale them to a number or to a pair.
 * - For logarithms, it holds no values but each line's sum of log |a|, which never changes. The
 *   indices of the long lines follow those of the groups. */
typedef struct {
    group *groups;
    uint32_t *indices;       /* by slot */
    double *values;          /* by slot */
    int64_t *entry_log_sums; /* by lane */
    int64_t *logs;           /* of the factors, by lane */
    long_line *long_lines;   /* for logarithms, the part's pieces are the last of these */
    int64_t group_count, long_count;
} packing;

/* ---- Candidates; see kernels/candidates.h ---------------------------------------------------- */

/* An entry that may still be a maximum in Ruiz's method. */
typedef struct {
    uint32_t line, index; /* its major and its minor line */
    double magnitude;
} candidate;

enum {
    BLOCK_CANDIDATES = 4095,     /* so that a block takes 64 KiB */
    MOST_UNUSED_CANDIDATES = 768 /* places in a block that is not the last of its chain */
};

/* The candidates in a part's whole lines form a chain of blocks, in order. */
typedef struct candidate_block {
    struct candidate_block *next;
    int64_t count;
    candidate items[BLOCK_CANDIDATES];
} candidate_block;

/* All parts take their blocks from one pool, so that no more fresh memory is touched than the
 * candidates fill. */
typedef struct {
    candidate_block *blocks; /* block p is the first of part p */
    _Atomic int64_t taken;
} candidate_pool;

typedef enum {
    NO_CANDIDATES,
    KEEPS_MAXIMA,     /* Ruiz's second pass */
    LISTS_CANDIDATES, /* the third, which then reads the list too */
    READS_CANDIDATES  /* all later ones */
} candidate_use;

/* ---- Tallies --------------------------------------------------------------------------------- */

/* What is known of a long line, or of a piece of one. The rules that centre keep a long_sum in `a`,
 * `b` and `n`; packing for them leaves the least magnitude, the greatest and the count there. */
typedef struct {
    double a, b, n;
    double factor; /* or its logarithm, under which the entries are scattered or written */
} piece_tally;

/* A set of tallies of the minor lines for each thread, and the totals that no pass changes. */
typedef struct {
    void *numbers;  /* doubles, or integer logarithms */
    int64_t stride; /* numbers from one set to the next */
    bool paired;    /* a line has two numbers: `a`, and `b` or else the count */

    /* By minor line. */
    double *nonzero_counts;
    double *active_counts;
    int64_t *entry_log_sums;
} tally_set;

static inline int64_t numbers_per_set(int64_t minor_count, bool paired)
{
    return with_spare_lines(minor_count) * (paired ? 2 : 1);
}

/* Such a rule's first tallies of the minor lines are pairs of `a` and the count. */
static inline bool counts_nonzeros(lpscale_rule rule)
{
    return has_trait(rule, OF_MAGNITUDES) && has_trait(rule, USES_COUNT);
}

/* ---- A kernel -------------------------------------------------------------------------------- */

/* What a kernel found. Findings of several parts or sweeps merge into one. */
typedef struct {
    double least_entry, greatest_entry; /* of the magnitudes of the nonzeros that were checked */
    double lowest_factor, highest_factor;
    double largest_log;  /* of the factors, in magnitude */
    double largest_step; /* as a ratio of factors, or as a difference of logarithms */
    double most_active;  /* entries in a minor line */
    lpscale_totals totals, given_totals; /* after and before scaling */
    lpscale_survey survey;
    int64_t round_off_count;
    bool invalid; /* an index is out of range, or a value is not finite */
    bool has_zeros, may_have_round_off;
} kernel_result;

/* All that a kernel needs. It reads this, and writes only to the arrays that this points to. */
typedef struct {
    /* The state of the backend; see state.h. */
    const plan *plan;
    axis_state major, minor;
    double min_factor, max_factor;
    const uint8_t *fixed_columns;
    bool is_checked, has_zeros, has_round_off; /* the entries */
    bool in_safe_range, has_set_factors;

    /* What the sweep is to do. */
    lpscale_rule gather;  /* the rule that updates the major lines, if any */
    lpscale_rule scatter; /* the rule that the minor lines are tallied for, if any */
    bool simultaneous;    /* both axes move at once, so it scatters under the old factors */
    bool measures_step;   /* finds `largest_step` */
    double limit;         /* on the ratio of a new factor to the old; 0 for none */
    double power;         /* of the magnitudes that are gathered; 1 but for a step with alpha */
    double *scaled;       /* NULL, or where the scaled values are to go */
    bool summarize;       /* finds the `totals` of the scaled magnitudes */
    bool logarithms;      /* where the sums are of their logarithms */
    bool rounds;          /* the factors to powers of two; only for refresh_factors */
    bool summarize_given; /* adds up the logarithms of the values before scaling too */

    /* Its memory. */
    packing *packed; /* NULL, or one for each part */
    candidate_use candidate_use;
    candidate_pool *candidates;
    piece_tally *pieces; /* one for each piece of the plan */
    tally_set tallies;
    double *selection;     /* scratch for the medians of long lines, by entry */
    void *old_major;       /* scratch for a copy of the major factors or logarithms */
    int32_t *level_bounds; /* two for each line; see auto_rules.c */
} cpu_sweep;

/* One part's share of a kernel's work. */
typedef struct {
    int index;
    const part *part;
    void *tallies; /* the set that it scatters to */
    bool is_first; /* to use that set in this sweep, and so to clear it */
    kernel_result result;
} part_task;

/* Runs once for each part, side by side. */
typedef void kernel(const cpu_sweep *sweep, part_task *self);

static inline lpscale_rule rule_of(const cpu_sweep *sweep)
{
    return sweep->gather ? sweep->gather : sweep->scatter;
}

/* For a kernel that works on an array of `count` items, and not on its part's entries. */
static inline range share_of(const cpu_sweep *sweep, const part_task *self, int64_t count)
{
    return even_share(count, self->index, sweep->plan->part_count);
}

/* The kernels of a step, in the order in which they run. */
typedef struct {
    kernel *pack;               /* copies the lines, once for many passes */
    kernel *tally_pieces;       /* gathers over each piece of a split line */
    kernel *update_split_lines; /* merges those tallies into factors */
    kernel *sweep_lines;        /* gathers over whole lines; scatters or writes all entries */
    kernel *update_minor;       /* merges the threads' tallies into factors */
} step_kernels;

/* The vector code, compiled once per instruction set. */
typedef struct {
    const char *name;
    step_kernels of_magnitudes, of_logs;
    kernel *check_entries;
    kernel *take_logs;
    kernel *add_up_minor;
    kernel *unpack_logs;
    kernel *refresh_factors;
    kernel *find_factor_range;
} kernel_set;

extern const kernel_set lps_portable_kernels, lps_avx2_kernels;

#endif
