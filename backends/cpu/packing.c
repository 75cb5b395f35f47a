/* The memory for tallies and for packed lines, and when lines are packed. kernels/pack.h does the
 * packing itself. */
#include "active.h"
#include "state.h"

lpscale_status lps_reserve_tallies(cpu_state *cpu, bool paired)
{
    const plan *given = &cpu->given.plan;
    tally_set *tallies = &cpu->tallies;
    tallies->paired = paired;
    tallies->stride = numbers_per_set(given->minor_count, paired);
    int64_t needed = given->thread_count * tallies->stride;
    if (needed <= cpu->tally_capacity) return LPSCALE_OK;

    cpu->tally_capacity = 0;
    tallies->numbers = lps_take_array(&cpu->resources->space, needed, sizeof(double));
    if (!tallies->numbers) return LPSCALE_ERROR_MEMORY;
    cpu->tally_capacity = needed;
    return LPSCALE_OK;
}

/* ---- The memory for packed lines ------------------------------------------------------------- */

/* The next array in `memory`, starting at a cache line. Without memory it only counts the bytes. */
static void *carve(char *memory, size_t *used, int64_t count, size_t item_size)
{
    void *start = memory ? memory + *used : NULL;
    *used += (size_t)divide_up(count * (int64_t)item_size, CACHE_LINE) * CACHE_LINE;
    return start;
}

/* Lays out the parts' packings in `memory`, if given. Returns the most bytes that they can take. */
static size_t lay_out(const plan *lines, bool for_logs, packing *packed, char *memory)
{
    size_t used = 0;
    for (int p = 0; p < lines->part_count; p++) {
        const part *share = &lines->parts[p];
        int64_t line_count = share->end_line - share->first_line;
        int64_t entries = share->end - share->begin;

        /* Each window may have one group with spare lanes. */
        int64_t windows = divide_up(line_count, PACKED_WINDOW);
        int64_t groups = line_count / GROUP_WIDTH + windows;
        int64_t long_lines = 0;
        if (lines->longest > PACKED_LENGTH) long_lines = entries / PACKED_LENGTH + MOST_PIECES_EACH;

        /* In a sorted window, all padding together is less than a group of the longest length. A
         * long line is padded to fill all lanes once. */
        int64_t padding_per_lane = least(entries, windows * least(lines->longest, PACKED_LENGTH));
        int64_t slots = entries + GROUP_WIDTH * (padding_per_lane + long_lines);
        int64_t value_count = for_logs ? 0 : slots;
        int64_t log_count = for_logs ? groups * GROUP_WIDTH : 0;

        packed[p] = (packing){0};
        packed[p].groups = carve(memory, &used, groups, sizeof(group));
        packed[p].indices = carve(memory, &used, slots + LOOK_AHEAD, sizeof(uint32_t));
        packed[p].values = carve(memory, &used, value_count, sizeof(double));
        packed[p].entry_log_sums = carve(memory, &used, log_count, sizeof(int64_t));
        packed[p].logs = carve(memory, &used, log_count, sizeof(int64_t));
        packed[p].long_lines = carve(memory, &used, long_lines, sizeof(long_line));
    }
    return used;
}

static lpscale_status reserve_packing(cpu_state *cpu, const plan *lines, bool for_logs,
                                      packing **made)
{
    packing *packed = NULL;
    TRY_RESERVE(cpu, packed, lines->part_count);
    size_t bytes = lay_out(lines, for_logs, packed, NULL);
    char *memory = NULL;
    TRY_RESERVE(cpu, memory, (int64_t)bytes);
    lay_out(lines, for_logs, packed, memory);
    *made = packed;
    return LPSCALE_OK;
}

/* ---- Magnitudes, which are packed where that pays -------------------------------------------- */

static bool does_packing_pay(const plan *lines, const lpscale_step *step)
{
    /* Packed lines do not serve medians, summaries or powers. */
    if (!has_trait(step->rule, OF_MAGNITUDES)) return false;
    if (step->summary_follows || step->alpha_minus_one != 0) return false;

    /* Packing costs what it saves in so many further passes. */
    int passes_to_pay = exceeds_cache(lines) ? 2 : 6;
    return step->passes_ahead >= passes_to_pay;
}

static lpscale_status pack_magnitudes(cpu_state *cpu, orientation *lines)
{
    lpscale_status reserved = reserve_packing(cpu, &lines->plan, false, &lines->magnitudes);
    if (reserved != LPSCALE_OK) return LPSCALE_OK; /* sweeps then read the matrix itself */

    lps_refresh_factors(cpu); /* packed sweeps do not know `all_ones` */
    cpu_sweep sweep = lps_new_sweep(cpu, lines);
    sweep.packed = lines->magnitudes;
    return lps_run_checking_kernel(cpu, cpu->resources->kernels->of_magnitudes.pack, &sweep);
}

/* ---- Logarithms, which are always packed ----------------------------------------------------- */

/* Packing has left the least and the greatest magnitude and the count of each piece. */
static bool may_split_lines_have_round_off(const orientation *lines)
{
    for (int first = 0; first < lines->plan.piece_count; first++) {
        if (!is_first_piece(&lines->plan, first)) continue;
        int end = end_of_pieces(&lines->plan, first);
        piece_tally whole = {.a = INFINITY};
        for (int k = first; k < end; k++) {
            whole.a = fmin(whole.a, lines->pieces[k].a);
            whole.b = fmax(whole.b, lines->pieces[k].b);
            whole.n += lines->pieces[k].n;
        }
        if (may_have_round_off(whole)) return true;
    }
    return false;
}

/* With tallies, this also adds up log |a| over each minor line. */
static lpscale_status pack_logs(cpu_state *cpu, orientation *lines, lpscale_rule rule)
{
    const kernel_set *kernels = cpu->resources->kernels;
    bool has_tallies = cpu->strategy == BY_TALLIES;
    if (!lines->logs) TRY(reserve_packing(cpu, &lines->plan, true, &lines->logs));
    if (has_tallies) {
        TRY_RESERVE(cpu, cpu->tallies.entry_log_sums, whole_groups(lines->plan.minor_count));
        TRY_RESERVE(cpu, cpu->tallies.active_counts, whole_groups(lines->plan.minor_count));
        TRY(lps_reserve_tallies(cpu, true));
    }
    cpu->tallied = LPSCALE_RULE_NONE;

    cpu_sweep sweep = lps_new_sweep(cpu, lines);
    sweep.gather = rule;
    sweep.scatter = has_tallies ? rule : LPSCALE_RULE_NONE;
    sweep.packed = lines->logs;
    sweep.tallies = cpu->tallies;
    TRY(lps_run_checking_kernel(cpu, kernels->of_logs.pack, &sweep));

    if (may_split_lines_have_round_off(lines)) cpu->seen.may_have_round_off = true;
    if (has_tallies) lps_run_kernel(cpu, kernels->add_up_minor, &sweep);
    lines->logs_packed_for = rule;
    return LPSCALE_OK;
}

/* Gives both axes the logarithms of their factors. Packed lines hold copies of those, and so must
 * be packed again. */
static lpscale_status take_logs(cpu_state *cpu, lpscale_rule rule)
{
    lps_invalidate_all(cpu);
    for (axis_state *lines = cpu->axes; lines < cpu->axes + 2; lines++) {
        TRY_RESERVE(cpu, lines->logs, with_spare_lines(lines->count));
        TRY_RESERVE(cpu, lines->is_centred, whole_groups(lines->count));
    }
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    sweep.gather = rule;
    lps_run_kernel(cpu, cpu->resources->kernels->take_logs, &sweep);
    cpu->rule_of_logs = rule;
    cpu->given.logs_packed_for = LPSCALE_RULE_NONE;
    cpu->transposed.logs_packed_for = LPSCALE_RULE_NONE;
    return LPSCALE_OK;
}

lpscale_status lps_pack(cpu_state *cpu, orientation *lines, const lpscale_step *step)
{
    if (has_trait(step->rule, CENTRES)) {
        if (cpu->rule_of_logs != step->rule) TRY(take_logs(cpu, step->rule));
        if (lines->logs_packed_for != step->rule) TRY(pack_logs(cpu, lines, step->rule));
    } else if (!lines->magnitudes && does_packing_pay(&lines->plan, step)) {
        TRY(pack_magnitudes(cpu, lines));
    }
    return LPSCALE_OK;
}
