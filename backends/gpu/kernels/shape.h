/* How work is divided, as both the kernels and their host must know it. */
#ifndef LPS_GPU_SHAPE_H
#define LPS_GPU_SHAPE_H

#define LARGEST_GROUP 256 /* threads; a group's size is a power of two */
#define TILE 2048         /* items that a group takes in a flat loop or a sort */
#define CHUNK 4096        /* entries of a huge line that a group takes */
#define MAPPED 32U        /* entries that one word of a map describes; see entries.h */

/* Items that a group takes where each is a long chain of work: on a GPU, one for each thread. */
#define STRIP(group_size) ((group_size) >= 64 ? (group_size) : TILE)

/* Of Ruiz's method, that a tile has room for. With more, it reads its own entries instead. */
#define CANDIDATES_PER_TILE (TILE / 2)

/* ---- Bins ------------------------------------------------------------------------------------ */

/* Bin b holds the lines of up to BIN_LENGTH(b) entries, and gives each 2^b threads if a group has
 * as many. Longer lines are cut into chunks. Empty and fixed lines need no work. */
#define BIN_LENGTH(bin) (4U << (bin))
#define HUGE_BIN 11
#define IDLE_BIN 12
#define BINS 13
#define BIN_BITS 4

/* The table of an axis says where each bin starts among the sorted lines, and among the groups. It
 * ends with how many entries a group takes from a bin. */
#define FIRST_LINE(bin) (bin)
#define FIRST_GROUP(bin) (BINS + (bin))
#define ENTRIES_PER_GROUP (2 * BINS)
#define TABLE_SIZE (2 * BINS + 1)

/* Lines up to this length find their median by ranking, in local memory. */
#define RANKED_LENGTH(group_size) \
    ((group_size) >= 64 ? 256U : (group_size) >= 8 ? 4U * (group_size) : 32U)

/* For the median of a huge line: 8 words, and a counter for each byte. */
#define SELECTION_SIZE 264

#define MOST_DIGIT_BITS 8 /* that one pass of a sort takes */
#define TOTALS_SIZE 6     /* doubles: those of lpscale_totals, and one more maximum */
#define TALLY_SIZE 3

/* ---- The status ------------------------------------------------------------------------------ */

/* Its first words hold the first place of a fault, or NOWHERE. `copy` is 1 for a caller's
 * transposed copy. Kernels do nothing while the matrix is bad or a stage has converged, so the host
 * need not wait to learn of either. */
#define BAD_OFFSET(copy) (copy)
#define BAD_ENTRY(copy) (2 + (copy))
#define BAD_FACTOR(axis) (4 + (axis))
#define BAD_SCALED 6
#define BAD_NUMBER(vector) (7 + (vector)) /* for each of the five vectors of a program */
#define FAULT_WORDS 12
#define NOWHERE 0xffffffffU

#define CHECKSUM(copy) (FAULT_WORDS + (copy))

/* Some entry or factor may be so far from 1 that a product does not fit, or a factor is at its
 * lower limit. */
#define HAS_EXTREMES 14

/* How many passes have moved a factor by their tolerance or more. A pass raises one of two words,
 * and reads the other, which the pass before it raised. */
#define MOVING_PASSES(pass) (15 + (pass) % 2)
#define STATUS_SIZE 17

/* ---- Arguments ------------------------------------------------------------------------------- */

/* Bits that say how a caller's integers differ from the kernels' own, into which they
 * are copied. */
#define IS_WIDE 1U
#define COUNTS_FROM_ONE 2U

/* Bits that say what scale_entries and scale_vectors do. */
#define CHECKS 1U
#define WRITES 2U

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
