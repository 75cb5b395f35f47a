/* What the kernels are given, and what they give back.
 *
 * A sweep over the entries can *gather*, which gives each major line its new factor. The minor
 * lines get theirs in one of two ways:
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
    LOOK_AHEAD = 96       /* packed indices that are read past the last */
};

/* The rows or the columns. */
typedef struct {
    int64_t count;
    double *factors; /* the caller's r or s */
    const uint8_t *fixed;
    bool all_ones;  /* and `factors` has not been filled yet */
    double *maxima; /* the tallies of Ruiz's second pass, once that has asked for them */

    /* The rules that centre work on whole logarithms of the factors. */
    int64_t *logs;
    bool logs_are_newer; /* than the factors */
    uint8_t *is_centred; /* 0 for a fixed line, and for one in which no entry is active */

    int32_t *top_levels; /* what its cutoff for round-off follows from; see active.h */
} axis_state;

/* Arrays by line have room for this many. GROUP_WIDTH spare lines follow, whose logarithms are 0; a
 * packed entry that is to count for nothing names one of those. */
static inline int64_t whole_groups(int64_t count)
{
    return divide_up(count, GROUP_WIDTH) * GROUP_WIDTH;
}

/* Short lines of similar length, whose entries are interleaved one per lane. */
typedef struct {
    uint32_t line[GROUP_WIDTH];
    uint8_t count[GROUP_WIDTH]; /* of the active entries; 0 for a fixed line */
    uint8_t length;
    bool is_full; /* each count is the length */
} group;

/* A sum of whole logarithms as two numbers that are each exact, and the count of its terms. */
typedef struct {
    double high, low, count;
} long_sum;

/* A part's lines, copied for a method of many passes. For magnitudes it has the values, and leaves
 * the long lines in the caller's arrays. Its indices are doubled, so that one instruction can scale
 * them to a number or to a pair. For logarithms it has only each line's sum of them, which never
 * changes, and the indices of long lines follow those of the groups. */
typedef struct {
    group *groups;
    uint32_t *indices;
    double *values;
    int64_t *own_sums, *logs; /* by lane */
    struct long_line {
        segment at;
        const uint32_t *indices;
        long_sum own;
    } * long_lines; /* for logarithms, the part's pieces are the last of these */
    int64_t group_count, long_count;
} packing;

/* An entry that may still be a maximum in Ruiz's method; see kernels/candidates.h. */
typedef struct {
    uint32_t line, index;
    double magnitude;
} candidate;

/* Those in a part's whole lines form a chain of blocks, in order. All parts take their blocks from
 * one pool, so that no more fresh memory is touched than the candidates fill. */
enum { BLOCK_CANDIDATES = 4095, MOST_UNUSED_CANDIDATES = 768 };

typedef struct candidate_block {
    struct candidate_block *next;
    int64_t count;
    candidate items[BLOCK_CANDIDATES];
} candidate_block;

typedef struct {
    candidate_block *blocks; /* block p is the first of part p */
    _Atomic int64_t taken;
} candidate_pool;

/* What the passes of Ruiz do, from the second on. */
typedef enum { NO_CANDIDATES, KEEPS_MAXIMA, LISTS_CANDIDATES, READS_CANDIDATES } candidate_use;

/* The tally of a long line or of a piece of one, and the factor to scatter or write it with. */
typedef struct {
    double a, b, n, factor;
} piece_tally;

/* A set of tallies of the minor lines for each thread, and the totals that no pass changes. */
typedef struct {
    void *numbers;  /* doubles, or whole logarithms */
    int64_t stride; /* from one set to the next */
    bool paired;    /* a line has two numbers: `a`, and `b` or else the count */
    double *nonzeros;
    double *active_counts; /* of entries */
    int64_t *own_sums;
} tally_set;

/* What a kernel found. Findings of several parts or sweeps merge into one. */
typedef struct {
    double least_entry, greatest_entry; /* of the magnitudes of the nonzeros that were checked */
    double lowest_factor, highest_factor, largest_log;
    double largest_step; /* as a ratio of factors, or as a difference of logarithms */
    double most_active;  /* entries in a minor line */
    lpscale_totals totals, given_totals;
    lpscale_survey survey;
    int64_t round_off;
    bool invalid, has_zeros, may_have_round_off;
} kernel_result;

/* All that a kernel needs. It reads this, and writes only to the arrays that this points to. */
typedef struct {
    const plan *plan;
    axis_state major, minor;
    double min_factor, max_factor;
    const uint8_t *fixed_columns;
    bool is_checked, has_zeros, has_round_off; /* the entries */
    bool is_safe, has_set_factors;             /* see state.h */

    lpscale_rule gather, scatter;
    bool both;      /* a simultaneous step: scatter under the old factors */
    bool measure;   /* the change of the factors */
    double limit;   /* on the ratio of a new factor to the old; 0 for none */
    double power;   /* of the magnitudes that are gathered; 1 but for a step with alpha */
    double *scaled; /* NULL, or where the values are to go */
    bool summarize, logarithms, rounds;
    bool summarize_given; /* the logarithms of the values before scaling too */

    packing *packed; /* NULL, or one for each part */
    candidate_use candidate_use;
    candidate_pool *candidates;
    piece_tally *pieces;
    tally_set tallies;
    double *selection;     /* scratch for the medians of long lines, by entry */
    void *old_major;       /* scratch for a copy of the major factors or logarithms */
    int32_t *level_bounds; /* two for each line; see auto_rules.c */
} cpu_sweep;

/* One part's share of a kernel's work. */
typedef struct {
    int index;
    const part *part;
    void *tallies; /* its set */
    bool is_first; /* to use that set in this sweep, and so to clear it */
    kernel_result result;
} part_task;

typedef void kernel(const cpu_sweep *sweep, part_task *self);

/* Such a rule's first tallies of the minor lines are pairs of `a` and the count. */
static inline bool counts_nonzeros(lpscale_rule rule)
{
    return has_trait(rule, OF_MAGNITUDES) && has_trait(rule, USES_COUNT);
}

static inline lpscale_rule rule_of(const cpu_sweep *sweep)
{
    return sweep->gather ? sweep->gather : sweep->scatter;
}

static inline range share_of(const cpu_sweep *sweep, const part_task *self, int64_t count)
{
    return even_share(count, self->index, sweep->plan->part_count);
}

/* The kernels of a step, in the order in which they run. */
typedef struct {
    kernel *pack, *tally_pieces, *update_split_lines, *sweep_lines, *update_minor;
} step_kernels;

/* The vector code, compiled once per instruction set. */
typedef struct {
    const char *name;
    step_kernels of_magnitudes, of_logs;
    kernel *check_entries, *take_logs, *add_up_minor, *unpack_logs, *refresh_factors,
        *find_factor_range;
} kernel_set;

extern const kernel_set lps_portable_kernels, lps_avx2_kernels;

#endif
