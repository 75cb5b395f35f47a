/* The *candidates*: the entries that may still be a maximum in Ruiz's method after its second pass.
 * common/candidates.h shows why the later passes can skip the others.
 *
 * Each tile lists its candidates, in any order, in its CANDIDATES_PER_TILE slots of two arrays:
 * `magnitudes` has their |a|, and `coordinates` their line and index as the halves of a word. A
 * tile whose count is NO_LIST has no list, and goes on reading all its entries. */

#define CANDIDATE_PARAMETERS \
    GLOBAL double *magnitudes, GLOBAL uint64_t *coordinates, GLOBAL uint32_t *candidate_counts
#define NO_LIST NOWHERE

/* One group for each tile. It runs between the tally and the update of a pass, while the maxima of
 * both axes are complete; see extremes.h. */
KERNEL list_candidates(ORIENTATION_PARAMETERS, GLOBAL const uint32_t *status, uint32_t pass,
                       GLOBAL const uint64_t *own_maxima, GLOBAL const uint64_t *crossing_maxima,
                       CANDIDATE_PARAMETERS)
{
    SHARED uint32_t count;
    if (is_halted(status, pass)) return;
    const orientation matrix = THE_ORIENTATION;
    const bool can_drop = !status[IS_NEAR_LIMITS];
    const uint32_t entries_to_read = can_drop ? entry_count : 0;
    if (THREAD == 0) count = 0;
    BARRIER();

    FOR_BATCHES_OF_TILE (first, entries_to_read) {
        /* A candidate has |a_ij| >= t_i t_j, the product of the maxima of its two lines. */
        const entry_batch batch = fetch_entries(&matrix, first);
        double threshold[BATCH];
        FOR_BATCH (i) {
            double own_max = from_bits(own_maxima[batch.line[i]]);
            double crossing_max = from_bits(crossing_maxima[batch.index[i]]);
            threshold[i] = LEAST_CANDIDATE(own_max, crossing_max);
        }

        FOR_BATCH (i) {
            double magnitude = fabs(batch.value[i]);
            if (!is_nonzero(magnitude) || to_bits(magnitude) < to_bits(threshold[i])) continue;

            /* The count goes on beyond the last slot, and so shows that the list is not whole. */
            uint32_t slot = ATOMIC_INCREMENT(&count);
            if (slot >= CANDIDATES_PER_TILE) continue;
            uint32_t k = GROUP * CANDIDATES_PER_TILE + slot;
            magnitudes[k] = magnitude;
            coordinates[k] = join_halves(batch.line[i], batch.index[i]);
        }
    }
    BARRIER();

    bool has_list = can_drop && count <= CANDIDATES_PER_TILE;
    if (THREAD == 0) candidate_counts[GROUP] = has_list ? count : NO_LIST;
    END_TOGETHER();
}

/* As fetch_entries. One beyond the end repeats the first, which changes no maximum. */
INLINE entry_batch fetch_candidates(GLOBAL const double *magnitudes,
                                    GLOBAL const uint64_t *coordinates, uint32_t first,
                                    uint32_t end)
{
    entry_batch batch;
    FOR_BATCH (i) {
        uint32_t k = item_or_first(first, i, end);
        uint64_t line_and_index = coordinates[k];
        batch.value[i] = magnitudes[k];
        batch.line[i] = upper_half(line_and_index);
        batch.index[i] = lower_half(line_and_index);
    }
    return batch;
}
