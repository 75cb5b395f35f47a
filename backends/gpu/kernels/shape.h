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

#define IN_FIXED_COLUMN (-2 * BEYOND_LEVELS) /* in the place of a cutoff */

/* Bits of the fault word. */
#define BAD_MATRIX 1U
#define BAD_RANGE 2U

/* clang-format off */
#define EACH_KERNEL(X)                                                                     \
    X(check_offsets) X(check_entries) X(find_owners) X(gather_transpose) X(find_bins)      \
    X(count_chunks) X(sum_shares) X(scan_shares) X(count_digits) X(sort_by_digit)          \
    X(find_starts) X(reduce_lines) X(merge_chunks) X(rank_medians) X(select_medians)       \
    X(fill_ones) X(copy_factors) X(round_factors) X(compare_factors) X(summarize_entries)  \
    X(fold_totals) X(scale_entries) X(start_cutoffs) X(survey_entries)
/* clang-format on */

#endif
