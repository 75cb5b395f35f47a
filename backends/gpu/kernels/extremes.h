/* The rules that need only a maximum and a minimum, without a transpose. A step takes two launches:
 * tally_extremes reads each entry once, for its row, its column or both, and update_by_extremes
 * turns the tallies into factors.
 *
 * Positive doubles are ordered like their bits, so an atomic maximum of integers is exact in any
 * order. A line has a word for the bits of its maximum, and if wanted a second for the inverted
 * bits of its minimum, which makes that a maximum too. Both start as 0, which a magnitude of 0
 * leaves as it is.
 *
 * A group first gathers what it can in a cache in local memory. So a line with many entries costs
 * one global atomic for each group. The *own* lines are those whose entries lie together, such as
 * the rows of a CSR matrix. The *crossing* lines are those of the other axis. */

#define CACHED_LINES 256U /* of each axis */

/* The two words of a line. */
#define MAX_WORD 0U
#define MIN_WORD 1U
#define WORDS_PER_LINE 2U

/* The tallies of one axis, as a group sees them. */
typedef struct {
    GLOBAL uint64_t *words; /* of all lines, which have a MIN_WORD only if it is wanted */
    LOCAL uint64_t *cache;  /* both words, for each of CACHED_LINES slots */
    bool wants_min;
} extremes;

INLINE GLOBAL uint64_t *words_of_line(GLOBAL uint64_t *words, uint32_t line, bool wants_min)
{
    return words + (wants_min ? WORDS_PER_LINE * line : line);
}

INLINE LOCAL uint64_t *words_of_slot(extremes axis, uint32_t slot)
{
    return axis.cache + WORDS_PER_LINE * slot;
}

/* What a magnitude offers to a MIN_WORD. Zero is no minimum, and so stays 0. */
INLINE uint64_t inverted(uint64_t bits)
{
    return bits != 0 ? ~bits : 0;
}

/* Raises a line's words in global memory. */
INLINE void raise_line(extremes axis, uint32_t line, uint64_t max, uint64_t inverted_min)
{
    GLOBAL uint64_t *words = words_of_line(axis.words, line, axis.wants_min);
    ATOMIC_MAX_64(words + MAX_WORD, max);
    if (axis.wants_min) ATOMIC_MAX_64(words + MIN_WORD, inverted_min);
}

/* ---- The own lines --------------------------------------------------------------------------- */

/* The extremes of what a thread has met of one line without a break. They stay in registers, and
 * need no atomic, until the line changes. */
typedef struct {
    uint32_t line;
    uint64_t max, inverted_min;
} run_of_entries;

/* Hands a run over. The own lines of a tile are neighbours, so those from its `first_line` on have
 * a slot each. If there are more lines than slots, they are short, and few atomics meet. */
INLINE void end_run(extremes own, uint32_t first_line, run_of_entries run)
{
    if (run.max == 0) return;
    uint32_t slot = run.line - first_line;
    if (slot >= CACHED_LINES) {
        raise_line(own, run.line, run.max, run.inverted_min);
        return;
    }
    ATOMIC_MAX_64(words_of_slot(own, slot) + MAX_WORD, run.max);
    if (own.wants_min) ATOMIC_MAX_64(words_of_slot(own, slot) + MIN_WORD, run.inverted_min);
}

/* Tallies |a| times the crossing line's factor. */
INLINE void tally_own_lines(extremes own, uint32_t first_line, const entry_batch *batch,
                            const double *crossing_factor, run_of_entries *run)
{
    uint64_t bits[BATCH];
    FOR_BATCH (i) bits[i] = to_bits(fabs(batch->value[i]) * crossing_factor[i]);
    FOR_BATCH (i) {
        if (batch->line[i] != run->line) {
            end_run(own, first_line, *run);
            run->line = batch->line[i];
            run->max = 0;
            run->inverted_min = 0;
        }
        if (bits[i] > run->max) run->max = bits[i];
        if (bits[i] != 0 && ~bits[i] > run->inverted_min) run->inverted_min = ~bits[i];
    }
}

/* ---- The crossing lines ---------------------------------------------------------------------- */

/* They may lie anywhere, so their cache is direct-mapped. */
INLINE uint32_t slot_of_crossing(uint32_t line)
{
    return line % CACHED_LINES;
}

/* Whether the line has its slot. That belongs to the first line that claims it, for good. */
INLINE bool claim_slot(LOCAL uint32_t *owners, uint32_t line)
{
    uint32_t owner = ATOMIC_COMPARE_AND_SWAP(&owners[slot_of_crossing(line)], NOWHERE, line);
    return owner == NOWHERE || owner == line;
}

/* Raises the MAX_WORD or the MIN_WORD of each entry's crossing line to the entry's `bits`. */
INLINE void raise_crossing_lines(extremes crossing, uint32_t word, const entry_batch *batch,
                                 const uint64_t *bits, const bool *has_slot)
{
    /* A line without a slot looks at its global word first, which spares most atomics. */
    uint64_t reached[BATCH];
    FOR_BATCH (i) {
        GLOBAL uint64_t *words = words_of_line(crossing.words, batch->index[i], crossing.wants_min);
        reached[i] = 0;
        if (!has_slot[i]) reached[i] = KNOWN_TO_REACH(words + word);
    }

    /* The lines with a slot are served while those loads are under way. */
    FOR_BATCH (i) {
        LOCAL uint64_t *cached = words_of_slot(crossing, slot_of_crossing(batch->index[i]));
        if (has_slot[i]) ATOMIC_MAX_64(cached + word, bits[i]);
    }

    FOR_BATCH (i) {
        GLOBAL uint64_t *words = words_of_line(crossing.words, batch->index[i], crossing.wants_min);
        if (!has_slot[i] && bits[i] > reached[i]) ATOMIC_MAX_64(words + word, bits[i]);
    }
}

/* Tallies |a| times the own line's factor. */
INLINE void tally_crossing_lines(extremes crossing, LOCAL uint32_t *owners,
                                 const entry_batch *batch, const double *own_factor)
{
    uint64_t bits[BATCH];
    bool has_slot[BATCH];
    FOR_BATCH (i) bits[i] = to_bits(fabs(batch->value[i]) * own_factor[i]);
    FOR_BATCH (i) has_slot[i] = claim_slot(owners, batch->index[i]);
    raise_crossing_lines(crossing, MAX_WORD, batch, bits, has_slot);
    if (!crossing.wants_min) return;

    FOR_BATCH (i) bits[i] = inverted(bits[i]);
    raise_crossing_lines(crossing, MIN_WORD, batch, bits, has_slot);
}

/* ---- The tally ------------------------------------------------------------------------------- */

INLINE void clear_caches(extremes own, extremes crossing, LOCAL uint32_t *owners)
{
    for (uint32_t slot = THREAD; slot < CACHED_LINES; slot += GROUP_SIZE) {
        owners[slot] = NOWHERE;
        words_of_slot(own, slot)[MIN_WORD] = 0;
        words_of_slot(own, slot)[MAX_WORD] = 0;
        words_of_slot(crossing, slot)[MIN_WORD] = 0;
        words_of_slot(crossing, slot)[MAX_WORD] = 0;
    }
}

/* Moves a slot to its line in global memory, unless it has met no nonzero. */
INLINE void write_back(extremes axis, uint32_t slot, uint32_t line)
{
    LOCAL const uint64_t *cached = words_of_slot(axis, slot);
    if (cached[MAX_WORD] != 0) raise_line(axis, line, cached[MAX_WORD], cached[MIN_WORD]);
}

/* One group for each tile. It tallies |a| times the factor of the other axis, for the own lines,
 * the crossing ones, or both. */
KERNEL tally_extremes(ORIENTATION_PARAMETERS, GLOBAL const uint32_t *status, uint32_t pass,
                      GLOBAL const double *own_factors, GLOBAL const double *crossing_factors,
                      GLOBAL uint64_t *own_words, GLOBAL uint64_t *crossing_words, uint32_t for_own,
                      uint32_t for_crossing, uint32_t wants_min, CANDIDATE_PARAMETERS,
                      uint32_t has_candidates)
{
    SHARED uint64_t own_cache[WORDS_PER_LINE * CACHED_LINES];
    SHARED uint64_t crossing_cache[WORDS_PER_LINE * CACHED_LINES];
    SHARED uint32_t owners[CACHED_LINES]; /* the line in each slot of the crossing cache */
    const uint32_t first_line = first_line_of(map[GROUP * (TILE / ENTRIES_PER_MAP_WORD)]);
    if (is_halted(status, pass)) return;
    const orientation matrix = THE_ORIENTATION;
    const extremes own = {own_words, own_cache, wants_min != 0};
    const extremes crossing = {crossing_words, crossing_cache, wants_min != 0};
    clear_caches(own, crossing, owners);
    BARRIER();

    /* The tile reads its list of candidates if it has one, and otherwise all its entries. */
    const uint32_t listed = has_candidates ? candidate_counts[GROUP] : NO_LIST;
    const bool has_list = listed != NO_LIST;
    const uint32_t begin = GROUP * (has_list ? CANDIDATES_PER_TILE : TILE);
    const uint32_t end = has_list ? begin + listed : lesser(begin + TILE, entry_count);
    run_of_entries run = {0, 0, 0};
    FOR_BATCHES (first, begin, end) {
        entry_batch batch;
        if (has_list)
            batch = fetch_candidates(magnitudes, coordinates, first, end);
        else
            batch = fetch_entries(&matrix, first);

        /* All factors are asked for before any is used. */
        double crossing_factor[BATCH] = {0};
        double own_factor[BATCH] = {0};
        if (for_own)
            FOR_BATCH (i) crossing_factor[i] = crossing_factors[batch.index[i]];
        if (for_crossing)
            FOR_BATCH (i) own_factor[i] = own_factors[batch.line[i]];

        if (for_own) tally_own_lines(own, first_line, &batch, crossing_factor, &run);
        if (for_crossing) tally_crossing_lines(crossing, owners, &batch, own_factor);
    }
    end_run(own, first_line, run);
    BARRIER();

    for (uint32_t slot = THREAD; slot < CACHED_LINES; slot += GROUP_SIZE) {
        write_back(own, slot, first_line + slot);
        write_back(crossing, slot, owners[slot]);
    }
    END_TOGETHER();
}

/* ---- The update ------------------------------------------------------------------------------ */

#define EXTREMES_PARAMETERS(factors, count, words, fixed, has_fixed)                             \
    GLOBAL double *factors, uint32_t count, GLOBAL uint64_t *words, GLOBAL const uint8_t *fixed, \
        uint32_t has_fixed

/* Gives the lines of one axis their factors, and clears their words for the next step. */
INLINE void update_lines(int rule, const factor_target *target, uint32_t count,
                         GLOBAL uint64_t *all_words, GLOBAL const uint8_t *fixed,
                         uint32_t has_fixed)
{
    const bool wants_min = rule == LPSCALE_RULE_MIN_MAX;
    FOR_STRIP (line, count) {
        GLOBAL uint64_t *words = words_of_line(all_words, line, wants_min);
        uint64_t max = words[MAX_WORD];
        uint64_t inverted_min = wants_min ? words[MIN_WORD] : 0;

        /* An empty or a fixed line keeps its factor. A tally holds its minimum negated. */
        if (max != 0 && !(has_fixed && fixed[line])) {
            tally t = make_tally(from_bits(max), -from_bits(~inverted_min), 0);
            double factor = update_factor(rule, target, line, t);

            /* Once the least factor has held a line back, Ruiz's method can drop no entries. */
            if (to_bits(factor) <= to_bits(target->step.lowest))
                ATOMIC_OR(&target->status[IS_NEAR_LIMITS], 1U);
        }

        words[MAX_WORD] = 0;
        if (wants_min) words[MIN_WORD] = 0;
    }
}

/* One launch serves both axes. One that the step leaves alone has the count 0. */
KERNEL update_by_extremes(STEP_PARAMETERS, uint32_t rule_number,
                          EXTREMES_PARAMETERS(r, rows, row_words, fixed_rows, has_fixed_rows),
                          EXTREMES_PARAMETERS(s, columns, column_words, fixed_columns,
                                              has_fixed_columns))
{
    BEGIN_STEP();
    const int rule = (int)rule_number;
    const factor_target row_target = TARGET_FOR(r, ROW_AXIS);
    const factor_target column_target = TARGET_FOR(s, COLUMN_AXIS);
    update_lines(rule, &row_target, rows, row_words, fixed_rows, has_fixed_rows);
    update_lines(rule, &column_target, columns, column_words, fixed_columns, has_fixed_columns);
    END_STEP();
}
