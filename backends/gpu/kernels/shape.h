/* How work is divided, as both the kernels and their host must know it. */
#ifndef LPS_GPU_SHAPE_H
#define LPS_GPU_SHAPE_H

#define LARGEST_GROUP 256 /* threads; a group's size is a power of two */
#define TILE 2048         /* items that a group takes in a flat loop or a sort */
#define CHUNK 4096        /* entries that a group takes in a reduction */

/* Bin b holds the lines of up to BIN_LENGTH(b) entries, and gives each 2^b threads if a group has
 * as many. Longer lines are cut into chunks. Empty and fixed lines need no work. */
#define BIN_LENGTH(bin) (4U << (bin))
#define HUGE_BIN 11
#define IDLE_BIN 12
#define BINS 13
/* The table of an axis: where each bin starts among the sorted lines, then among the groups. */
#define FIRST_LINE(bin) (bin)
#define FIRST_GROUP(bin) (BINS + (bin))
#define TABLE_SIZE (2 * BINS)

/* Lines up to this length find their median by ranking, in local memory. */
#define RANKED_LENGTH(group_size) \
    ((group_size) >= 64 ? 256U : (group_size) >= 8 ? 4U * (group_size) : 32U)

/* A sort needs a counter for each thread and digit, so small groups can afford wide digits. */
#define DIGIT_BITS(group_size) ((group_size) > 16 ? 4 : 8)

#define TOTALS_SIZE 6 /* doubles: those of lpscale_totals, and one more maximum */
#define TALLY_SIZE 3

/* The words of the status. Those before the checksums hold the first place of a fault, or NOWHERE.
 * `copy` is 1 for a caller's transposed copy. Kernels do nothing while the matrix is bad or a stage
 * has converged, so the host need not wait to learn of either. */
#define BAD_OFFSET(copy) (copy)
#define BAD_ENTRY(copy) (2 + (copy))
#define BAD_FACTOR(axis) (4 + (axis))
#define BAD_SCALED 6
#define BAD_NUMBER(vector) (7 + (vector)) /* for each of the five vectors of a program */
#define FAULT_WORDS 12
#define CHECKSUM(copy) (FAULT_WORDS + (copy))
#define HAS_EXTREMES 14 /* some entry or factor is so far from 1 that a product may not fit */
/* How many passes have moved a factor by their tolerance or more. A pass raises one of two words,
 * and reads the other, which the pass before it raised. */
#define MOVING_PASSES(pass) (15 + (pass) % 2)
#define STATUS_SIZE 17
#define NOWHERE 0xffffffffU

/* Bits that say how a caller's integers differ from the kernels' own, into which they
 * are copied. */
#define IS_WIDE 1U
#define COUNTS_FROM_ONE 2U

/* Bits that say what scale_entries and scale_vectors do. */
#define CHECKS 1U
#define WRITES 2U

/* For the median of a huge line: 8 words, and a counter for each byte. */
#define SELECTION_SIZE 264

/* clang-format off */
#define EACH_KERNEL(X)                                                                        \
    X(start_lines) X(check_entries) X(find_owners) X(gather_transpose) X(find_bins)           \
    X(lay_out_bins) X(sum_shares) X(scan_shares) X(count_digits) X(sort_by_digit)             \
    X(find_starts) X(reduce_lines) X(merge_chunks) X(reduce_levels) X(merge_level_chunks)     \
    X(rank_medians) X(select_medians) X(count_huge_bytes) X(choose_huge_bytes)                \
    X(find_next_above) X(update_huge_medians) X(tally_extremes) X(update_by_extremes)            \
    X(fill_ones) X(copy_factors) X(round_factors) X(compare_factors) X(summarize_entries)     \
    X(fold_totals) X(judge_variance) X(scale_entries) X(start_cutoffs) X(survey_entries)      \
    X(sum_norm_terms) X(find_scalars) X(scale_vectors) X(map_numbers)
/* clang-format on */

#endif
