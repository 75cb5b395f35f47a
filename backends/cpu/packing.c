/* The memory for tallies and for packed lines, and when lines are packed. */
#include "active.h"
#include "state.h"

lpscale_status lps_reserve_tallies(cpu_state *cpu, bool paired)
{
    const plan *given = &cpu->given.plan;
    tally_set *tallies = &cpu->tallies;
    tallies->paired = paired;
    tallies->stride = (whole_groups(given->minor_count) + GROUP_WIDTH) * (paired ? 2 : 1);
    int64_t needed = given->thread_count * tallies->stride;
    if (needed <= cpu->tally_capacity) return LPSCALE_OK;
    tallies->numbers = lps_take_array(&cpu->resources->space, needed, 8);
    cpu->tally_capacity = tallies->numbers ? needed : 0;
    return tallies->numbers ? LPSCALE_OK : LPSCALE_ERROR_MEMORY;
}

static void *carve(char *memory, size_t *used, int64_t count, size_t item_size)
{
    void *start = memory ? memory + *used : NULL;
    *used += (size_t)divide_up(count * (int64_t)item_size, 64) * 64;
    return start;
}

/* Lays out the parts' packings in `memory`, if given, and returns the bytes that they take at most.
 * In a sorted window, all padding together is less than a group of the longest length. */
static size_t lay_out(const plan *lines, bool for_logs, packing *packed, char *memory)
{
    size_t used = 0;
    for (int p = 0; p < lines->part_count; p++) {
        const part *share = &lines->parts[p];
        int64_t count = share->end_line - share->first_line, entries = share->end - share->begin;
        int64_t windows = divide_up(count, PACKED_WINDOW), groups = count / GROUP_WIDTH + windows;
        int64_t long_lines = lines->longest > PACKED_LENGTH ? entries / PACKED_LENGTH + 2 : 0;
        int64_t padding = least(entries, windows * least(lines->longest, PACKED_LENGTH));
        int64_t slots = entries + GROUP_WIDTH * (padding + long_lines);
        packed[p] = (packing){0};
        packed[p].groups = carve(memory, &used, groups, sizeof(group));
        packed[p].indices = carve(memory, &used, slots + LOOK_AHEAD, sizeof(uint32_t));
        packed[p].values = carve(memory, &used, for_logs ? 0 : slots, sizeof(double));
        packed[p].own_sums =
            carve(memory, &used, for_logs ? groups * GROUP_WIDTH : 0, sizeof(int64_t));
        packed[p].logs = carve(memory, &used, for_logs ? groups * GROUP_WIDTH : 0, sizeof(int64_t));
        packed[p].long_lines = carve(memory, &used, long_lines, sizeof(struct long_line));
    }
    return used;
}

static lpscale_status reserve_packing(cpu_state *cpu, const plan *lines, bool for_logs,
                                      packing **made)
{
    packing *packed = NULL;
    char *memory = NULL;
    TRY(RESERVE(cpu, packed, lines->part_count));
    TRY(RESERVE(cpu, memory, (int64_t)lay_out(lines, for_logs, packed, NULL)));
    lay_out(lines, for_logs, *made = packed, memory);
    return LPSCALE_OK;
}

static lpscale_status pack_magnitudes(cpu_state *cpu, orientation *lines)
{
    if (reserve_packing(cpu, &lines->plan, false, &lines->magnitudes))
        return LPSCALE_OK; /* the stream can do without the copy */
    lps_refresh_factors(cpu, false);
    cpu_sweep sweep = lps_new_sweep(cpu, lines);
    sweep.packed = lines->magnitudes;
    cpu->is_checked =
        !lps_run_kernel(cpu, cpu->resources->kernels->of_magnitudes.pack, &sweep).invalid;
    return cpu->is_checked ? LPSCALE_OK : LPSCALE_ERROR_MATRIX;
}

/* With tallies, this also adds up each minor line's own logarithms. */
static lpscale_status pack_logs(cpu_state *cpu, orientation *lines, lpscale_rule rule)
{
    bool has_tallies = cpu->strategy == BY_TALLIES;
    if (!lines->logs) TRY(reserve_packing(cpu, &lines->plan, true, &lines->logs));
    if (has_tallies) {
        TRY(RESERVE(cpu, cpu->tallies.own_sums, whole_groups(lines->plan.minor_count)));
        TRY(RESERVE(cpu, cpu->tallies.active_counts, whole_groups(lines->plan.minor_count)));
        TRY(lps_reserve_tallies(cpu, true));
    }
    cpu->tallied = LPSCALE_RULE_NONE;

    cpu_sweep sweep = lps_new_sweep(cpu, lines);
    sweep.gather = rule;
    sweep.scatter = has_tallies ? rule : LPSCALE_RULE_NONE;
    sweep.packed = lines->logs;
    sweep.tallies = cpu->tallies;
    cpu->is_checked = !lps_run_kernel(cpu, cpu->resources->kernels->of_logs.pack, &sweep).invalid;
    if (!cpu->is_checked) return LPSCALE_ERROR_MATRIX;
    for (int first = 0, end; first < lines->plan.piece_count; first = end) {
        piece_tally all = {INFINITY};
        end = end_of_pieces(&lines->plan, first);
        for (const piece_tally *t = sweep.pieces + first; t < sweep.pieces + end; t++)
            all = (piece_tally){fmin(all.a, t->a), fmax(all.b, t->b), all.n + t->n};
        cpu->seen.may_have_round_off |= may_have_round_off(all);
    }
    if (has_tallies) lps_run_kernel(cpu, cpu->resources->kernels->add_up_minor, &sweep);
    lines->logs_packed_for = rule;
    return LPSCALE_OK;
}

static lpscale_status take_logs(cpu_state *cpu, lpscale_rule rule)
{
    lps_forget_factors(cpu);
    for (axis_state *lines = cpu->axes; lines < cpu->axes + 2; lines++) {
        TRY(RESERVE(cpu, lines->logs, whole_groups(lines->count) + GROUP_WIDTH));
        TRY(RESERVE(cpu, lines->is_centred, whole_groups(lines->count)));
    }
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    sweep.gather = rule;
    lps_run_kernel(cpu, cpu->resources->kernels->take_logs, &sweep);
    cpu->rule_of_logs = rule;
    cpu->given.logs_packed_for = cpu->transposed.logs_packed_for = LPSCALE_RULE_NONE;
    return LPSCALE_OK;
}

lpscale_status lps_pack(cpu_state *cpu, orientation *lines, const lpscale_step *step)
{
    if (has_trait(step->rule, CENTRES)) {
        if (cpu->rule_of_logs != step->rule) TRY(take_logs(cpu, step->rule));
        if (lines->logs_packed_for != step->rule) TRY(pack_logs(cpu, lines, step->rule));
        return LPSCALE_OK;
    }
    /* Packing magnitudes costs what it saves in so many further passes. */
    int passes_to_pay = exceeds_cache(&lines->plan) ? 2 : 6;
    bool is_worthwhile = step->passes_ahead >= passes_to_pay &&
                         has_trait(step->rule, OF_MAGNITUDES) && !step->summary_follows &&
                         step->alpha_minus_one == 0;
    return is_worthwhile && !lines->magnitudes ? pack_magnitudes(cpu, lines) : LPSCALE_OK;
}
