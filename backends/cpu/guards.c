/* The rest of "auto": the survey, round-off, lifting and protecting. Most matrices pass the quick
 * tests here, so the work entry by entry is plain scalar code. It finds only maxima, which threads
 * can share without tallies. */
#include "guards.h"

#include "processor.h"

typedef void visitor(const sweep *now, entry at, findings *found);

static inline __attribute__((always_inline)) void visit_nonzeros(visitor *visit,
                                                                 const sweep *shared, worker *self)
{
    /* Copies, which the compiler need not read again after each store. */
    const sweep now = *shared;
    const plan lines = *now.plan;
    findings found = self->found;
    int64_t k = self->part->begin, last = self->part->end;
    for (int64_t line = k < last ? lps_line_of(&lines, k) : 0; k < last; line++)
        for (int64_t end = least(offset_of(&lines, line + 1), last); k < end; k++) {
            entry at = {line, index_of(&lines, k), level_of(lines.matrix.values[k])};
            if (at.level > 0) visit(&now, at, &found);
        }
    self->found = found;
}

/* Returns what was there before. */
static inline int32_t raise_to(int32_t *shared, int32_t wanted)
{
    int32_t old = __atomic_load_n(shared, __ATOMIC_RELAXED);
    while (old < wanted && !__atomic_compare_exchange_n(shared, &old, wanted, true,
                                                        __ATOMIC_RELAXED, __ATOMIC_RELAXED))
        continue;
    return old;
}

static inline int shift_of(const side *lines, int64_t line)
{
    return level_of(lines->factors[line]) - LEVEL_OF_ONE;
}

/* ---- The survey ------------------------------------------------------------------------------ */

static inline void survey_entry(const sweep *now, entry at, findings *found)
{
    int scaled = at.level + shift_of(&now->major, at.major) + shift_of(&now->minor, at.minor);
    lpscale_survey one = {scaled, scaled, is_active(now, at) ? scaled : BEYOND_LEVELS};
    if (scaled <= HIGHS_DROP_LEVEL || scaled >= HIGHS_REJECT_LEVEL || is_in_fixed_column(now, at))
        one.is_endangered = is_endangered(at.level, scaled, is_in_fixed_column(now, at));
    add_survey(&found->survey, &one);
}

static void survey_closely(const sweep *now, worker *self)
{
    visit_nonzeros(survey_entry, now, self);
}

/* Where all nonzeros are active, the least and the greatest magnitude tell all: those that the
 * check found, or under powers of two those of a summary, unless they are near a solver's limit. */
lpscale_status lps_survey_levels(processor *host, lpscale_survey *found)
{
    TRY(lps_check_all(host));
    lps_take_powers(host);
    bool all_active = !host->problem.fixed_columns && !host->has_round_off;
    bool is_as_given = lps_is_as_given(host);
    if (all_active && host->seen.greatest_entry > 0 &&
        (is_as_given || (host->are_powers_of_two && lps_is_safe(host)))) {
        if (!is_as_given) TRY(lps_summarize(host, false));
        int low = level_of(is_as_given ? host->seen.least_entry : host->totals.min),
            high = level_of(is_as_given ? host->seen.greatest_entry : host->totals.max);
        *found = (lpscale_survey){low, high, low};
        if (is_as_given || (low > HIGHS_DROP_LEVEL && high < HIGHS_REJECT_LEVEL)) return LPSCALE_OK;
    }
    lps_update_factors(host, false);
    sweep now = lps_new_sweep(host, &host->given);
    *found = lps_run_kernel(host, survey_closely, &now).survey;
    return LPSCALE_OK;
}

/* ---- Round-off ------------------------------------------------------------------------------- */

static inline void raise_top(int32_t *top, int level)
{
    int32_t old = raise_to(top, 2 * level);
    if (old > 0) raise_to(top, higher_level(old, 2 * level) | 1);
}

static inline void raise_tops(const sweep *now, entry at, findings *found)
{
    (void)found;
    if (!could_be_active(now, at)) return;
    raise_top(&now->major.tops[at.major], at.level);
    raise_top(&now->minor.tops[at.minor], at.level);
}

static void find_tops(const sweep *now, worker *self)
{
    visit_nonzeros(raise_tops, now, self);
}

static inline void count_if_ignored(const sweep *now, entry at, findings *found)
{
    found->round_off += could_be_active(now, at) && is_ignored(now, at);
}

static void count_round_off(const sweep *now, worker *self)
{
    visit_nonzeros(count_if_ignored, now, self);
}

/* Centring follows, and packing for it shows whether any major line has a tiny entry at all. */
lpscale_status lps_ignore_round_off(processor *host, int64_t *count)
{
    const lpscale_step centring = {.rule = LPSCALE_RULE_LEVEL_MEAN, .passes_ahead = 7};
    *count = 0;
    TRY(lps_choose_design(host, &centring));
    TRY(lps_pack(host, &host->given, &centring));
    if (!host->seen.may_have_round_off) return LPSCALE_OK;

    lps_take_powers(host);
    for (side *lines = host->sides; lines < host->sides + 2; lines++) {
        TRY(RESERVE(host, lines->tops, lines->count));
        memset(lines->tops, 0, (size_t)lines->count * sizeof *lines->tops);
    }
    sweep now = lps_new_sweep(host, &host->given);
    now.has_round_off = true;
    lps_run_kernel(host, find_tops, &now);
    *count = lps_run_kernel(host, count_round_off, &now).round_off;
    host->has_round_off = *count > 0;
    if (host->has_round_off)
        host->given.logs_packed_for = host->transposed.logs_packed_for = LPSCALE_RULE_NONE;
    return LPSCALE_OK;
}

/* ---- Lifting and protecting ------------------------------------------------------------------ */

/* These rules move the major lines if the sweep gathers, and else the minor ones. Each entry raises
 * its line's two marks, which start at 0:
 *     lift      whether it is active;                  its level, if it is in a fixed column
 *     protect   BEYOND_LEVELS + the least shift it allows;   BEYOND_LEVELS - the greatest */
static inline void mark_line(const sweep *now, entry at, findings *found)
{
    (void)found;
    int32_t *marks = now->marks + 2 * (now->gather ? at.major : at.minor);
    bool in_fixed_column = is_in_fixed_column(now, at);
    if (rule_of(now) == LPSCALE_RULE_LIFT) {
        raise_to(&marks[0], is_active(now, at));
        raise_to(&marks[1], in_fixed_column ? at.level : 0);
        return;
    }
    int crossed = at.level +
                  (now->gather ? shift_of(&now->minor, at.minor) : shift_of(&now->major, at.major));
    raise_to(&marks[0], BEYOND_LEVELS + floor_of(at.level, in_fixed_column) - crossed);
    raise_to(&marks[1], BEYOND_LEVELS - (ceiling_of(at.level) - crossed));
}

static void mark_lines(const sweep *now, worker *self)
{
    visit_nonzeros(mark_line, now, self);
}

static void shift_lines(const sweep *now, worker *self)
{
    const side *lines = now->gather ? &now->major : &now->minor;
    findings *found = &self->found;
    uint64_t bits;
    memcpy(&bits, &now->max_factor, sizeof bits);
    int allowed = greatest_shift(bits);
    range share = share_of(now, self, lines->count);
    for (int64_t line = share.begin; line < share.end; line++) {
        const int32_t *marks = now->marks + 2 * line;
        int old = shift_of(lines, line), shift = old;
        if (rule_of(now) == LPSCALE_RULE_PROTECT)
            shift = protected_shift(old, marks[0] - BEYOND_LEVELS, BEYOND_LEVELS - marks[1]);
        else if (!marks[0])
            shift = lifted_shift(old, marks[1], allowed);
        if (shift == old || (lines->fixed && lines->fixed[line])) continue;
        bits = bits_of_shift(shift);
        memcpy(&lines->factors[line], &bits, sizeof bits);
        found->largest_step = fmax(found->largest_step, fabs((double)shift - old));
        found->highest_factor = fmax(found->highest_factor, lines->factors[line]);
    }
}

lpscale_status lps_lift_or_protect(processor *host, const lpscale_step *step, double *largest_step)
{
    int64_t lines = most(host->sides[LPSCALE_ROWS].count, host->sides[LPSCALE_COLUMNS].count);
    TRY(lps_check_all(host));
    TRY(RESERVE(host, host->marks, 2 * lines));
    memset(host->marks, 0, 2 * (size_t)host->sides[step->axis].count * sizeof(int32_t));
    lps_forget_factors(host);
    lps_update_factors(host, false);

    sweep now = lps_new_sweep(host, &host->given);
    now.marks = host->marks;
    if (step->axis == host->given.plan.major_axis)
        now.gather = step->rule;
    else
        now.scatter = step->rule;
    lps_run_kernel(host, mark_lines, &now);
    double largest = lps_run_kernel(host, shift_lines, &now).largest_step;
    if (largest_step) *largest_step = largest;
    return LPSCALE_OK;
}
