/* The entries that Ruiz's method still needs after its second pass; see common/candidates.h.
 *
 * Each tile lists its own, in any order, in its share of two arrays. One has the magnitudes, and
 * the other each line above its index. A tile whose count is NOWHERE has no list. */

#define CANDIDATE_PARAMETERS \
    GLOBAL double *magnitudes, GLOBAL uint64_t *places, GLOBAL uint32_t *candidate_counts

/* Runs between the tally and the update of a pass, while the maxima of both axes are complete. */
KERNEL list_candidates(ORIENTATION_PARAMETERS, GLOBAL const uint32_t *status, uint32_t pass,
                       GLOBAL const uint64_t *own_maxima, GLOBAL const uint64_t *crossing_maxima,
                       CANDIDATE_PARAMETERS)
{
    SHARED uint32_t count;
    if (is_halted(status, pass)) return;
    const orientation a = THE_ORIENTATION;
    const bool can_drop = !status[HAS_EXTREMES];
    if (THREAD == 0) count = 0;
    BARRIER();

    FOR_BATCHES_OF_TILE (first, can_drop ? entries : 0) {
        const batch own = fetch_entries(&a, first);
        double least[BATCH];
        FOR_BATCH (i)
            least[i] = LEAST_CANDIDATE(from_bits(own_maxima[own.line[i]]),
                                       from_bits(crossing_maxima[own.index[i]]));
        FOR_BATCH (i) {
            double magnitude = fabs(own.value[i]);
            if (!is_nonzero(magnitude) || to_bits(magnitude) < to_bits(least[i])) continue;
            uint32_t slot = ATOMIC_INCREMENT(&count);
            if (slot >= CANDIDATES_PER_TILE) continue;
            uint32_t k = GROUP * CANDIDATES_PER_TILE + slot;
            magnitudes[k] = magnitude;
            places[k] = (uint64_t)own.line[i] << 32 | own.index[i];
        }
    }
    BARRIER();
    bool has_list = can_drop && count <= CANDIDATES_PER_TILE;
    if (THREAD == 0) candidate_counts[GROUP] = has_list ? count : NOWHERE;
    END_TOGETHER();
}

/* As fetch_entries. One beyond the end repeats the first, which changes no maximum. */
INLINE batch fetch_candidates(GLOBAL const double *magnitudes, GLOBAL const uint64_t *places,
                              uint32_t first, uint32_t end)
{
    batch own;
    FOR_BATCH (i) {
        uint32_t k = item_or_first(first, i, end);
        uint64_t place = places[k];
        own.value[i] = magnitudes[k];
        own.line[i] = (uint32_t)(place >> 32);
        own.index[i] = (uint32_t)place;
    }
    return own;
}
