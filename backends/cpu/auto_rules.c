/* The rest of "auto": the survey, round-off, lifting and protecting. Most matrices pass the quick
 * tests here, so the work entry by entry is plain scalar code. It finds only maxima, which threads
 * can share without tallies. */
#include "active.h"

#include "state.h"

typedef void visitor(const cpu_sweep *sweep, entry at, kernel_result *result);

static inline __attribute__((always_inline)) void
visit_nonzeros(visitor *visit, const cpu_sweep *shared, part_task *self)
{
    /* Copies, which the compiler need not read again after each store. */
    const cpu_sweep sweep = *shared;
    const plan lines = *sweep.plan;
    kernel_result result = self->result;
    int64_t k = self->part->begin, last = self->part->end;
    for (int64_t line = k < last ? lps_line_of(&lines, k) : 0; k < last; line++)
        for (int64_t end = least(offset_of(&lines, line + 1), last); k < end; k++) {
            entry at = {line, index_of(&lines, k), level_of(lines.matrix.values[k])};
            if (at.level > 0) visit(&sweep, at, &result);
        }
    self->result = result;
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

static inline int shift_of(const axis_state *lines, int64_t line)
{
    return level_of(lines->factors[line]) - LEVEL_OF_ONE;
}

/* ---- The survey ------------------------------------------------------------------------------ */

static inline void survey_entry(const cpu_sweep *sweep, entry at, kernel_result *result)
{
    int scaled = at.level + shift_of(&sweep->major, at.major) + shift_of(&sweep->minor, at.minor);
    lpscale_survey one = {scaled, scaled, is_active(sweep, at) ? scaled : BEYOND_LEVELS};
    if (scaled <= HIGHS_DROP_LEVEL || scaled >= HIGHS_REJECT_LEVEL || is_in_fixed_column(sweep, at))
        one.is_endangered = is_endangered(at.level, scaled, is_in_fixed_column(sweep, at));
    add_survey(&result->survey, &one);
}

static void survey_each_entry(const cpu_sweep *sweep, part_task *self)
{
    visit_nonzeros(survey_entry, sweep, self);
}

/* Where all nonzeros are active, the least and the greatest magnitude tell all: those that the
 * check found, or under powers of two those of a summary, unless they are near a solver's limit. */
lpscale_status lps_survey_levels(cpu_state *cpu, lpscale_survey *result)
{
    TRY(lps_check_all(cpu));
    lps_convert_logs(cpu);
    bool all_active = !cpu->problem.fixed_columns && !cpu->has_round_off;
    bool is_as_given = lps_is_as_given(cpu);
    if (all_active && cpu->seen.greatest_entry > 0 &&
        (is_as_given || (cpu->are_powers_of_two && lps_is_safe(cpu)))) {
        if (!is_as_given) TRY(lps_summarize(cpu, false));
        int low = level_of(is_as_given ? cpu->seen.least_entry : cpu->totals.min),
            high = level_of(is_as_given ? cpu->seen.greatest_entry : cpu->totals.max);
        *result = (lpscale_survey){low, high, low};
        if (is_as_given || (low > HIGHS_DROP_LEVEL && high < HIGHS_REJECT_LEVEL)) return LPSCALE_OK;
    }
    lps_refresh_factors(cpu, false);
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    *result = lps_run_kernel(cpu, survey_each_entry, &sweep).survey;
    return LPSCALE_OK;
}

/* ---- Round-off ------------------------------------------------------------------------------- */

static inline void raise_top_level(int32_t *top, int level)
{
    int32_t old = raise_to(top, 2 * level);
    if (old > 0) raise_to(top, higher_level(old, 2 * level) | 1);
}

static inline void raise_top_levels(const cpu_sweep *sweep, entry at, kernel_result *result)
{
    (void)result;
    if (!could_be_active(sweep, at)) return;
    raise_top_level(&sweep->major.top_levels[at.major], at.level);
    raise_top_level(&sweep->minor.top_levels[at.minor], at.level);
}

static void find_top_levels(const cpu_sweep *sweep, part_task *self)
{
    visit_nonzeros(raise_top_levels, sweep, self);
}

static inline void count_if_ignored(const cpu_sweep *sweep, entry at, kernel_result *result)
{
    result->round_off += could_be_active(sweep, at) && is_ignored(sweep, at);
}

static void count_round_off(const cpu_sweep *sweep, part_task *self)
{
    visit_nonzeros(count_if_ignored, sweep, self);
}

/* Centring follows, and packing for it shows whether any major line has a tiny entry at all. */
lpscale_status lps_ignore_round_off(cpu_state *cpu, int64_t *count)
{
    const lpscale_step centring = {.rule = LPSCALE_RULE_LEVEL_MEAN, .passes_ahead = 7};
    *count = 0;
    TRY(lps_choose_strategy(cpu, &centring));
    TRY(lps_pack(cpu, &cpu->given, &centring));
    if (!cpu->seen.may_have_round_off) return LPSCALE_OK;

    lps_convert_logs(cpu);
    for (axis_state *lines = cpu->axes; lines < cpu->axes + 2; lines++) {
        TRY(RESERVE(cpu, lines->top_levels, lines->count));
        memset(lines->top_levels, 0, (size_t)lines->count * sizeof *lines->top_levels);
    }
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    sweep.has_round_off = true;
    lps_run_kernel(cpu, find_top_levels, &sweep);
    *count = lps_run_kernel(cpu, count_round_off, &sweep).round_off;
    cpu->has_round_off = *count > 0;
    if (cpu->has_round_off)
        cpu->given.logs_packed_for = cpu->transposed.logs_packed_for = LPSCALE_RULE_NONE;
    return LPSCALE_OK;
}

/* ---- Lifting and protecting ------------------------------------------------------------------ */

/* These rules move the major lines if the sweep gathers, and else the minor ones. Each entry raises
 * its line's two level bounds, which start at 0:
 *     lift      whether it is active;                  its level, if it is in a fixed column
 *     protect   BEYOND_LEVELS + the least shift it allows;   BEYOND_LEVELS - the greatest */
static inline void raise_bounds(const cpu_sweep *sweep, entry at, kernel_result *result)
{
    (void)result;
    int32_t *level_bounds = sweep->level_bounds + 2 * (sweep->gather ? at.major : at.minor);
    bool in_fixed_column = is_in_fixed_column(sweep, at);
    if (rule_of(sweep) == LPSCALE_RULE_LIFT) {
        raise_to(&level_bounds[0], is_active(sweep, at));
        raise_to(&level_bounds[1], in_fixed_column ? at.level : 0);
        return;
    }
    int crossed = at.level + (sweep->gather ? shift_of(&sweep->minor, at.minor)
                                            : shift_of(&sweep->major, at.major));
    raise_to(&level_bounds[0], BEYOND_LEVELS + floor_of(at.level, in_fixed_column) - crossed);
    raise_to(&level_bounds[1], BEYOND_LEVELS - (ceiling_of(at.level) - crossed));
}

static void find_level_bounds(const cpu_sweep *sweep, part_task *self)
{
    visit_nonzeros(raise_bounds, sweep, self);
}

static void shift_lines(const cpu_sweep *sweep, part_task *self)
{
    const axis_state *lines = sweep->gather ? &sweep->major : &sweep->minor;
    kernel_result *result = &self->result;
    uint64_t bits;
    memcpy(&bits, &sweep->max_factor, sizeof bits);
    int allowed = greatest_shift(bits);
    range share = share_of(sweep, self, lines->count);
    for (int64_t line = share.begin; line < share.end; line++) {
        const int32_t *level_bounds = sweep->level_bounds + 2 * line;
        int old = shift_of(lines, line), shift = old;
        if (rule_of(sweep) == LPSCALE_RULE_PROTECT)
            shift = protected_shift(old, level_bounds[0] - BEYOND_LEVELS,
                                    BEYOND_LEVELS - level_bounds[1]);
        else if (!level_bounds[0])
            shift = lifted_shift(old, level_bounds[1], allowed);
        if (shift == old || (lines->fixed && lines->fixed[line])) continue;
        bits = bits_of_shift(shift);
        memcpy(&lines->factors[line], &bits, sizeof bits);
        result->largest_step = fmax(result->largest_step, fabs((double)shift - old));
        result->highest_factor = fmax(result->highest_factor, lines->factors[line]);
    }
}

lpscale_status lps_lift_or_protect(cpu_state *cpu, const lpscale_step *step, double *largest_step)
{
    int64_t lines = most(cpu->axes[LPSCALE_ROWS].count, cpu->axes[LPSCALE_COLUMNS].count);
    TRY(lps_check_all(cpu));
    TRY(RESERVE(cpu, cpu->level_bounds, 2 * lines));
    memset(cpu->level_bounds, 0, 2 * (size_t)cpu->axes[step->axis].count * sizeof(int32_t));
    lps_forget_factors(cpu);
    lps_refresh_factors(cpu, false);

    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    sweep.level_bounds = cpu->level_bounds;
    if (step->axis == cpu->given.plan.major_axis)
        sweep.gather = step->rule;
    else
        sweep.scatter = step->rule;
    lps_run_kernel(cpu, find_level_bounds, &sweep);
    double largest = lps_run_kernel(cpu, shift_lines, &sweep).largest_step;
    if (largest_step) *largest_step = largest;
    return LPSCALE_OK;
}
