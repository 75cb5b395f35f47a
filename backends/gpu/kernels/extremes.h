/* The rules that need only a maximum and a minimum, without a transpose.
 *
 * Positive doubles are ordered like their bits, so an atomic maximum of integers is exact in any
 * order. A line has a word for the bits of its maximum, and if wanted a second for the inverted
 * bits of its minimum. Both start as 0, which a magnitude of 0 leaves as it is.
 *
 * A group first gathers what it can in local memory. So a line with many entries costs one global
 * atomic for each group. The *own* lines are those whose entries lie together. */

#define CACHED_LINES 256U /* of each axis */
#define MAXIMUM 0U
#define MINIMUM 1U

typedef struct {
    GLOBAL uint64_t *words;
    LOCAL uint64_t *cached; /* two words for each slot */
    bool wants_min;
} extremes;

INLINE GLOBAL uint64_t *words_of(GLOBAL uint64_t *words, uint32_t line, bool wants_min)
{
    return words + (wants_min ? 2 * line : line);
}

INLINE uint64_t inverted(uint64_t bits)
{
    return bits ? ~bits : 0;
}

INLINE void raise_line(extremes to, uint32_t line, uint64_t max, uint64_t inverted_min)
{
    GLOBAL uint64_t *words = words_of(to.words, line, to.wants_min);
    RAISE_TO(words + MAXIMUM, max);
    if (to.wants_min) RAISE_TO(words + MINIMUM, inverted_min);
}

/* ---- The own lines --------------------------------------------------------------------------- */

/* What a thread has met of one line without a break. */
typedef struct {
    uint32_t line;
    uint64_t max, inverted_min;
} run_of_entries;

/* The own lines of a tile are neighbours, so the first ones have a slot each. If there are more,
 * they are short, and few atomics meet. */
INLINE void end_run(extremes to, uint32_t first_line, run_of_entries run)
{
    if (!run.max) return;
    uint32_t slot = run.line - first_line;
    if (slot >= CACHED_LINES) {
        raise_line(to, run.line, run.max, run.inverted_min);
        return;
    }
    RAISE_TO(to.cached + 2 * slot + MAXIMUM, run.max);
    if (to.wants_min) RAISE_TO(to.cached + 2 * slot + MINIMUM, run.inverted_min);
}

INLINE void tally_own_lines(extremes to, uint32_t first_line, const batch *own,
                            const uint64_t *bits, run_of_entries *run)
{
    FOR_BATCH (i) {
        if (own->line[i] != run->line) {
            end_run(to, first_line, *run);
            run->line = own->line[i];
            run->max = 0;
            run->inverted_min = 0;
        }
        if (bits[i] > run->max) run->max = bits[i];
        if (bits[i] && ~bits[i] > run->inverted_min) run->inverted_min = ~bits[i];
    }
}

/* ---- The crossing lines ---------------------------------------------------------------------- */

/* A slot belongs to the first line that claims it. */
INLINE bool claim_slot(LOCAL uint32_t *owners, uint32_t line)
{
    uint32_t owner = ATOMIC_SWAP_IF(&owners[line % CACHED_LINES], NOWHERE, line);
    return owner == NOWHERE || owner == line;
}

/* A line without a slot looks at its word before it raises it. `word` is MAXIMUM or MINIMUM. */
INLINE void raise_crossing_lines(extremes to, uint32_t word, const batch *own, const uint64_t *bits,
                                 const bool *has_slot)
{
    uint64_t reached[BATCH];
    FOR_BATCH (i) {
        reached[i] = 0;
        if (!has_slot[i])
            reached[i] = KNOWN_TO_REACH(words_of(to.words, own->index[i], to.wants_min) + word);
    }
    FOR_BATCH (i)
        if (has_slot[i]) RAISE_TO(to.cached + 2 * (own->index[i] % CACHED_LINES) + word, bits[i]);
    FOR_BATCH (i)
        if (!has_slot[i] && bits[i] > reached[i])
            RAISE_TO(words_of(to.words, own->index[i], to.wants_min) + word, bits[i]);
}

INLINE void tally_crossing_lines(extremes to, LOCAL uint32_t *owners, const batch *own,
                                 uint64_t *bits)
{
    bool has_slot[BATCH];
    FOR_BATCH (i) has_slot[i] = claim_slot(owners, own->index[i]);
    raise_crossing_lines(to, MAXIMUM, own, bits, has_slot);
    if (!to.wants_min) return;
    FOR_BATCH (i) bits[i] = inverted(bits[i]);
    raise_crossing_lines(to, MINIMUM, own, bits, has_slot);
}

/* ---- A pass ---------------------------------------------------------------------------------- */

INLINE void write_back(extremes from, uint32_t slot, uint32_t line)
{
    LOCAL const uint64_t *cached = from.cached + 2 * slot;
    if (cached[MAXIMUM]) raise_line(from, line, cached[MAXIMUM], cached[MINIMUM]);
}

/* Tallies |a| times the factor of the other axis, for the own lines, the crossing ones, or both. */
KERNEL tally_extremes(ORIENTATION_PARAMETERS, GLOBAL const uint32_t *status, uint32_t pass,
                      GLOBAL const double *own_factors, GLOBAL const double *crossing_factors,
                      GLOBAL uint64_t *own_words, GLOBAL uint64_t *crossing_words, uint32_t for_own,
                      uint32_t for_crossing, uint32_t wants_min, CANDIDATE_PARAMETERS,
                      uint32_t has_candidates)
{
    SHARED uint64_t own_cache[2 * CACHED_LINES], crossing_cache[2 * CACHED_LINES];
    SHARED uint32_t owners[CACHED_LINES];
    const uint32_t first_line = first_line_of(map[GROUP * (TILE / MAPPED)]);
    if (is_halted(status, pass)) return;
    const orientation a = THE_ORIENTATION;
    const extremes own_lines = {own_words, own_cache, wants_min != 0};
    const extremes crossing_lines = {crossing_words, crossing_cache, wants_min != 0};
    for (uint32_t slot = THREAD; slot < CACHED_LINES; slot += GROUP_SIZE) {
        owners[slot] = NOWHERE;
        own_cache[2 * slot] = own_cache[2 * slot + 1] = 0;
        crossing_cache[2 * slot] = crossing_cache[2 * slot + 1] = 0;
    }
    BARRIER();

    const uint32_t listed = has_candidates ? candidate_counts[GROUP] : NOWHERE;
    const bool has_list = listed != NOWHERE;
    const uint32_t begin = GROUP * (has_list ? CANDIDATES_PER_TILE : TILE);
    const uint32_t end = has_list ? begin + listed : lesser(begin + TILE, entries);
    run_of_entries run = {0, 0, 0};
    FOR_BATCHES (first, begin, end) {
        const batch own =
            has_list ? fetch_candidates(magnitudes, places, first, end) : fetch_entries(&a, first);

        /* All factors are asked for before any is used. */
        double by_crossing[BATCH] = {0}, by_own[BATCH] = {0};
        if (for_own)
            FOR_BATCH (i) by_crossing[i] = crossing_factors[own.index[i]];
        if (for_crossing)
            FOR_BATCH (i) by_own[i] = own_factors[own.line[i]];

        uint64_t bits[BATCH];
        if (for_own) {
            FOR_BATCH (i) bits[i] = to_bits(fabs(own.value[i]) * by_crossing[i]);
            tally_own_lines(own_lines, first_line, &own, bits, &run);
        }
        if (for_crossing) {
            FOR_BATCH (i) bits[i] = to_bits(fabs(own.value[i]) * by_own[i]);
            tally_crossing_lines(crossing_lines, owners, &own, bits);
        }
    }
    end_run(own_lines, first_line, run);
    BARRIER();

    for (uint32_t slot = THREAD; slot < CACHED_LINES; slot += GROUP_SIZE) {
        write_back(own_lines, slot, first_line + slot);
        write_back(crossing_lines, slot, owners[slot]);
    }
    END_TOGETHER();
}

#define EXTREMES_PARAMETERS(factors, count, words, fixed, has_fixed)                             \
    GLOBAL double *factors, uint32_t count, GLOBAL uint64_t *words, GLOBAL const uint8_t *fixed, \
        uint32_t has_fixed

/* It also clears the words for the next pass. */
INLINE void update_lines(int rule, const factor_target *to, uint32_t count,
                         GLOBAL uint64_t *all_words, GLOBAL const uint8_t *fixed,
                         uint32_t has_fixed)
{
    const bool wants_min = rule == LPSCALE_RULE_MIN_MAX;
    FOR_STRIP (line, count) {
        GLOBAL uint64_t *words = words_of(all_words, line, wants_min);
        uint64_t max = words[MAXIMUM];
        uint64_t inverted_min = wants_min ? words[MINIMUM] : 0;
        if (max && !(has_fixed && fixed[line])) {
            tally t = make_tally(from_bits(max), -from_bits(~inverted_min), 0);
            double factor = update_factor(rule, to, line, t);
            if (to_bits(factor) <= to_bits(to->step.lowest))
                ATOMIC_OR(&to->status[HAS_EXTREMES], 1U);
        }
        words[MAXIMUM] = 0;
        if (wants_min) words[MINIMUM] = 0;
    }
}

/* One launch serves both axes. One that the step leaves alone has the count 0. */
KERNEL update_by_extremes(STEP_PARAMETERS, uint32_t rule_number,
                          EXTREMES_PARAMETERS(r, rows, row_words, fixed_rows, has_fixed_rows),
                          EXTREMES_PARAMETERS(s, columns, column_words, fixed_columns,
                                              has_fixed_columns))
{
    BEGIN_STEP();
    const factor_target to_rows = TARGET_FOR(r, 0U), to_columns = TARGET_FOR(s, 1U);
    update_lines((int)rule_number, &to_rows, rows, row_words, fixed_rows, has_fixed_rows);
    update_lines((int)rule_number, &to_columns, columns, column_words, fixed_columns,
                 has_fixed_columns);
    END_STEP();
}
