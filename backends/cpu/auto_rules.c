/* All of "auto" but its centring (kernels/centre.h): the survey, round-off, lifting and protecting,
 * as backends/common/levels.h defines them. Most matrices pass the quick tests here, so the work
 * entry by entry is plain scalar code. For each line it finds only maxima, which threads can share
 * without tallies. */
#include "active.h"
#include "state.h"

typedef void visitor(const cpu_sweep *sweep, entry at, kernel_result *result);

/* Visits each nonzero of the part. It is inlined so that the visitor can be. */
static inline __attribute__((always_inline)) void
visit_nonzeros(visitor *visit, const cpu_sweep *shared, part_task *self)
{
    /* Copies, which the compiler need not read again after each store. */
    const cpu_sweep sweep = *shared;
    const plan lines = *sweep.plan;
    kernel_result result = self->result;

    int64_t k = self->part->begin;
    int64_t part_end = self->part->end;
    if (k >= part_end) return;
    for (int64_t line = lps_line_of(&lines, k); k < part_end; line++) {
        int64_t line_end = least(offset_of(&lines, line + 1), part_end);
        for (; k < line_end; k++) {
            entry at = {.major = line,
                        .minor = index_of(&lines, k),
                        .level = level_of(lines.matrix.values[k])};
            if (at.level > 0) visit(&sweep, at, &result);
        }
    }
    self->result = result;
}

/* An atomic maximum. Returns what was there before. */
static inline int32_t raise_to(int32_t *shared, int32_t wanted)
{
    int32_t old = __atomic_load_n(shared, __ATOMIC_RELAXED);
    while (old < wanted) {
        /* If another thread was first, this fails and leaves that one's number in `old`. */
        if (__atomic_compare_exchange_n(shared, &old, wanted, true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED))
            break;
    }
    return old;
}

static inline int shift_of(const axis_state *lines, int64_t line)
{
    return level_of(lines->factors[line]) - LEVEL_OF_ONE;
}

/* ---- The survey ------------------------------------------------------------------------------ */

/* Between these levels, an entry is endangered only if it is in a fixed column. */
static inline bool is_within_solver_limits(int lowest, int highest)
{
    return lowest > HIGHS_DROP_LEVEL && highest < HIGHS_REJECT_LEVEL;
}

static inline void survey_entry(const cpu_sweep *sweep, entry at, kernel_result *result)
{
    int scaled = at.level + shift_of(&sweep->major, at.major) + shift_of(&sweep->minor, at.minor);
    lpscale_survey one = {.least = scaled,
                          .greatest = scaled,
                          .least_steering = is_active(sweep, at) ? scaled : BEYOND_LEVELS};
    if (!is_within_solver_limits(scaled, scaled) || is_in_fixed_column(sweep, at))
        one.is_endangered = is_endangered(at.level, scaled, is_in_fixed_column(sweep, at));
    add_survey(&result->survey, &one);
}

static void survey_each_entry(const cpu_sweep *sweep, part_task *self)
{
    visit_nonzeros(survey_entry, sweep, self);
}

/* If all nonzeros are active and none is endangered, their range is all that a survey tells. */
static lpscale_survey survey_of_range(double least_magnitude, double greatest_magnitude)
{
    return (lpscale_survey){.least = level_of(least_magnitude),
                            .greatest = level_of(greatest_magnitude),
                            .least_steering = level_of(least_magnitude)};
}

lpscale_status lps_survey_levels(cpu_state *cpu, lpscale_survey *result)
{
    TRY(lps_check_all(cpu));
    lps_factors_from_logs(cpu);
    bool has_nonzeros = cpu->seen.greatest_entry > 0;
    bool all_active = has_nonzeros && !cpu->problem.fixed_columns && !cpu->has_round_off;

    /* Before any scaling nothing is endangered, and the check has found the range. */
    bool is_as_given =
        is_unscaled(&cpu->axes[LPSCALE_ROWS]) && is_unscaled(&cpu->axes[LPSCALE_COLUMNS]);
    if (all_active && is_as_given) {
        *result = survey_of_range(cpu->seen.least_entry, cpu->seen.greatest_entry);
        return LPSCALE_OK;
    }

    /* Powers of two shift levels exactly, so a summary will do unless a solver's limit is near. */
    if (all_active && cpu->are_powers_of_two && lps_is_in_safe_range(cpu)) {
        TRY(lps_summarize(cpu, false));
        *result = survey_of_range(cpu->totals.min, cpu->totals.max);
        if (is_within_solver_limits(result->least, result->greatest)) return LPSCALE_OK;
    }

    lps_refresh_factors(cpu);
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    *result = lps_run_kernel(cpu, survey_each_entry, &sweep).survey;
    return LPSCALE_OK;
}

/* ---- Round-off ------------------------------------------------------------------------------- */

/* `top` is twice the line's greatest level, plus 1 once it has had a second entry. */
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
    if (could_be_active(sweep, at) && is_ignored(sweep, at)) result->round_off_count++;
}

static void count_round_off(const cpu_sweep *sweep, part_task *self)
{
    visit_nonzeros(count_if_ignored, sweep, self);
}

lpscale_status lps_ignore_round_off(cpu_state *cpu, int64_t *count)
{
    /* Centring follows, and packing for it shows whether any major line has a tiny entry at all. */
    enum { LIKELY_PASSES_AHEAD = 7 };
    const lpscale_step centring = {.rule = LPSCALE_RULE_LEVEL_MEAN,
                                   .passes_ahead = LIKELY_PASSES_AHEAD};
    *count = 0;
    TRY(lps_choose_strategy(cpu, &centring));
    TRY(lps_pack(cpu, &cpu->given, &centring));
    if (!cpu->seen.may_have_round_off) return LPSCALE_OK;

    /* Find the cutoff of each line, and count the entries that are below both of theirs. */
    lps_factors_from_logs(cpu);
    for (axis_state *lines = cpu->axes; lines < cpu->axes + 2; lines++) {
        TRY_RESERVE(cpu, lines->top_levels, lines->count);
        memset(lines->top_levels, 0, (size_t)lines->count * sizeof *lines->top_levels);
    }
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    sweep.has_round_off = true;
    lps_run_kernel(cpu, find_top_levels, &sweep);
    *count = lps_run_kernel(cpu, count_round_off, &sweep).round_off_count;

    /* The lines must be packed again without those. */
    cpu->has_round_off = *count > 0;
    if (cpu->has_round_off) {
        cpu->given.logs_packed_for = LPSCALE_RULE_NONE;
        cpu->transposed.logs_packed_for = LPSCALE_RULE_NONE;
    }
    return LPSCALE_OK;
}

/* ---- Lifting and protecting ------------------------------------------------------------------ */

/* These rules move the major lines if the sweep gathers, and else the minor ones. Each such line
 * has two `level_bounds`, which start at 0 and which its entries raise. */
enum {
    BOUNDS_PER_LINE = 2,

    /* For lifting. */
    HAS_ACTIVE = 0,      /* 1 if an entry is active */
    TOP_FIXED_LEVEL = 1, /* of the entries in fixed columns */

    /* For protecting, in a form that makes both positive and both maxima. */
    LEAST_SHIFT = 0,   /* BEYOND_LEVELS + the least shift that the entries allow */
    GREATEST_SHIFT = 1 /* BEYOND_LEVELS - the greatest */
};

static inline void raise_bounds(const cpu_sweep *sweep, entry at, kernel_result *result)
{
    (void)result;
    int64_t line = sweep->gather ? at.major : at.minor;
    int32_t *bounds = sweep->level_bounds + BOUNDS_PER_LINE * line;
    bool in_fixed_column = is_in_fixed_column(sweep, at);
    if (rule_of(sweep) == LPSCALE_RULE_LIFT) {
        if (is_active(sweep, at)) raise_to(&bounds[HAS_ACTIVE], 1);
        if (in_fixed_column) raise_to(&bounds[TOP_FIXED_LEVEL], at.level);
        return;
    }

    /* floor <= level + the crossing line's shift + this line's shift <= ceiling */
    int crossed = at.level;
    if (sweep->gather)
        crossed += shift_of(&sweep->minor, at.minor);
    else
        crossed += shift_of(&sweep->major, at.major);
    raise_to(&bounds[LEAST_SHIFT], BEYOND_LEVELS + floor_of(at.level, in_fixed_column) - crossed);
    raise_to(&bounds[GREATEST_SHIFT], BEYOND_LEVELS - (ceiling_of(at.level) - crossed));
}

static void find_level_bounds(const cpu_sweep *sweep, part_task *self)
{
    visit_nonzeros(raise_bounds, sweep, self);
}

/* `allowed` is the greatest shift within the limits on factors. */
static int shift_from_bounds(lpscale_rule rule, const int32_t *bounds, int old, int allowed)
{
    if (rule == LPSCALE_RULE_PROTECT)
        return protected_shift(old, bounds[LEAST_SHIFT] - BEYOND_LEVELS,
                               BEYOND_LEVELS - bounds[GREATEST_SHIFT]);
    if (bounds[HAS_ACTIVE]) return old;
    return lifted_shift(old, bounds[TOP_FIXED_LEVEL], allowed);
}

static void shift_lines(const cpu_sweep *sweep, part_task *self)
{
    const axis_state *lines = sweep->gather ? &sweep->major : &sweep->minor;
    kernel_result *result = &self->result;
    uint64_t max_factor_bits;
    memcpy(&max_factor_bits, &sweep->max_factor, sizeof max_factor_bits);
    int allowed = greatest_shift(max_factor_bits);
    range share = share_of(sweep, self, lines->count);
    for (int64_t line = share.begin; line < share.end; line++) {
        const int32_t *bounds = sweep->level_bounds + BOUNDS_PER_LINE * line;
        int old = shift_of(lines, line);
        int shift = shift_from_bounds(rule_of(sweep), bounds, old, allowed);
        if (shift == old || (lines->fixed && lines->fixed[line])) continue;

        uint64_t factor_bits = bits_of_shift(shift);
        memcpy(&lines->factors[line], &factor_bits, sizeof factor_bits);
        result->largest_step = fmax(result->largest_step, fabs((double)shift - old));
        result->highest_factor = fmax(result->highest_factor, lines->factors[line]);
    }
}

lpscale_status lps_lift_or_protect(cpu_state *cpu, const lpscale_step *step, double *largest_step)
{
    int64_t most_lines = most(cpu->axes[LPSCALE_ROWS].count, cpu->axes[LPSCALE_COLUMNS].count);
    size_t lines = (size_t)cpu->axes[step->axis].count;
    TRY(lps_check_all(cpu));
    TRY_RESERVE(cpu, cpu->level_bounds, BOUNDS_PER_LINE * most_lines);
    memset(cpu->level_bounds, 0, BOUNDS_PER_LINE * lines * sizeof *cpu->level_bounds);
    lps_invalidate_all(cpu);
    lps_refresh_factors(cpu);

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
