/* How work is divided, as both the kernels and their host must know it. */
#ifndef LPS_GPU_SHAPE_H
#define LPS_GPU_SHAPE_H

/* For constant expressions, such as the size of an array. */
#define CONSTANT_MIN(a, b) ((a) < (b) ? (a) : (b))
#define CONSTANT_MAX(a, b) ((a) > (b) ? (a) : (b))

/* ---- What one group takes -------------------------------------------------------------------- */

#define LARGEST_GROUP 256 /* threads; a group's size is a power of two */
#define TILE 2048         /* items that a group takes in a flat loop or a sort */
#define CHUNK 4096        /* entries of a huge line that a group takes */

/* Items that a group takes where each is a long chain of work. On a GPU that is one for each
 * thread. A small group, such as a CPU's, takes a whole tile. */
#define STRIP(group_size) ((group_size) >= 64 ? (group_size) : TILE)

/* ---- Bins ------------------------------------------------------------------------------------ */

/* Lines are sorted into bins by their length, so that each gets as many threads as it can keep
 * busy. Those threads are its *lanes*.
 *
 *     bin        entries in a line    lanes
 *     0          1 to 4               1
 *     1          5 to 8               2
 *     b <= 10    up to 4 * 2^b        2^b, or the whole group if that is smaller
 *     HUGE_BIN   more than CHUNK      a whole group for each chunk
 *     IDLE_BIN   an empty or a fixed line, which needs no work */
#define FIRST_BIN_LENGTH_LOG2 2
#define BIN_LENGTH(bin) ((1U << FIRST_BIN_LENGTH_LOG2) << (bin))
#define HUGE_BIN 11
#define IDLE_BIN 12
#define BINS 13
#define BIN_BITS 4 /* that hold the number of a bin */

/* Indices into the *bin table* of an axis. It says where each bin starts among the sorted lines,
 * and among the groups of a launch. It ends with how many entries a group takes from a bin. */
#define FIRST_LINE(bin) (bin)
#define FIRST_GROUP(bin) (BINS + (bin))
#define ENTRIES_PER_GROUP (2 * BINS)
#define TABLE_SIZE (2 * BINS + 1)

/* ---- Sizes for single kernels ---------------------------------------------------------------- */

#define ENTRIES_PER_MAP_WORD 32U /* see entries.h */
#define MOST_DIGIT_BITS 8        /* that one pass of a sort takes; see sort.h */
#define TOTALS_SIZE 6            /* doubles: those of lpscale_totals, and one more maximum */

/* The candidates of Ruiz's method that a tile has room for; see candidates.h. A tile with more goes
 * on reading all its entries. */
#define CANDIDATES_PER_TILE (TILE / 2)

/* Lines up to this length find their median by ranking, in local memory. It is the length that
 * fills a group's lanes, held between 32 and 256. */
#define RANKED_LENGTH(group_size) \
    CONSTANT_MIN(CONSTANT_MAX(BIN_LENGTH(0) * (group_size), 32U), 256U)

/* The words for the median of a huge line: a header, and a counter for each value of a byte. */
#define BYTE_VALUES 256U
#define SELECTION_HEADER_SIZE 8
#define SELECTION_SIZE (SELECTION_HEADER_SIZE + BYTE_VALUES)

/* ---- The status ------------------------------------------------------------------------------ */

/* The status is an array of STATUS_SIZE words on the device. The kernels of a pass do nothing while
 * it shows a bad matrix or a converged stage, so the host need not wait to learn of either. */

/* The values of `copy` below. A caller may give the matrix in both orientations. */
#define MAIN_COPY 0
#define TRANSPOSED_COPY 1

/* The values of an lpscale_axis, whose header OpenCL C does not see. */
#define ROW_AXIS 0U
#define COLUMN_AXIS 1U

/* Each of the first words holds the least index at which a fault was found, or NOWHERE. */
#define BAD_OFFSET(copy) (copy)           /* an offset is out of order */
#define BAD_ENTRY(copy) (2 + (copy))      /* an index is out of range, or a value is not finite */
#define BAD_FACTOR(axis) (4 + (axis))     /* a factor is not positive and finite */
#define BAD_SCALED 6                      /* a nonzero would become zero or infinite */
#define BAD_NUMBER(vector) (7 + (vector)) /* in one of the five vectors of a program */
#define FAULT_WORDS 12
#define NOWHERE 0xffffffffU

/* A sum over the entries of a copy. It is the same for both if they hold the same matrix. */
#define CHECKSUM(copy) (FAULT_WORDS + (copy))

/* Not 0 if some entry or factor may be so far from 1 that a product does not fit, or a factor is at
 * its lower limit. Then the scaled values need a check, and Ruiz's method drops no entries. */
#define IS_NEAR_LIMITS 14

/* How many passes have moved a factor by their tolerance or more. There are two such words, so that
 * a pass can raise one while all its threads read the other, which the pass before it raised. */
#define MOVING_PASSES(pass) (15 + (pass) % 2)
#define STATUS_SIZE 17

/* ---- Arguments ------------------------------------------------------------------------------- */

/* The kernels' own offsets and indices have 32 bits and count from 0. The bits of a `form` say how
 * a caller's differ from those, into which they are then copied. */
#define OWN_FORM 0U
#define IS_WIDE 1U /* 64 bits */
#define COUNTS_FROM_ONE 2U

/* Bits that say what scale_entries and scale_vectors do. */
#define CHECKS 1U
#define WRITES 2U

/* The places of a program's two scalars in their array. */
#define BOUND_SCALAR 0
#define OBJECTIVE_SCALAR 1
#define SCALAR_COUNT 2

/* clang-format off */
#define EACH_KERNEL(X)                                                                        \
    X(start_lines) X(map_entries) X(check_entries)                                            \
    X(count_digits) X(scan_counts) X(sort_by_digit) X(find_starts) X(gather_transpose)        \
    X(find_bins) X(lay_out_bins)                                                              \
    X(reduce_magnitudes) X(reduce_logs) X(merge_chunks)                                       \
    X(reduce_levels) X(merge_level_chunks)                                                    \
    X(tally_extremes) X(list_candidates) X(update_by_extremes)                                \
    X(rank_medians) X(select_medians) X(count_huge_bytes) X(choose_huge_bytes)                \
    X(find_next_above) X(update_huge_medians)                                                 \
    X(fill_ones) X(copy_factors) X(round_factors) X(scale_entries)                            \
    X(compare_factors) X(summarize_entries) X(fold_totals) X(judge_variance)                  \
    X(start_cutoffs) X(survey_entries)                                                        \
    X(sum_norm_terms) X(find_scalars) X(scale_vectors) X(map_numbers)
/* clang-format on */

#endif
