/* The memory for tallies and for packed lines, and when lines are packed. */
#include "guards.h"
#include "processor.h"

lpscale_status lps_reserve_tallies(processor *host, bool paired)
{
    const plan *given = &host->given.plan;
    tally_set *tallies = &host->tallies;
    tallies->paired = paired;
    tallies->stride = (whole_groups(given->minor_count) + ABREAST) * (paired ? 2 : 1);
    int64_t needed = given->thread_count * tallies->stride;
    if (needed <= host->tally_room) return LPSCALE_OK;
    tallies->numbers = lps_take_array(&host->has->space, needed, 8);
    host->tally_room = tallies->numbers ? needed : 0;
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
        int64_t windows = divide_up(count, PACKED_WINDOW), groups = count / ABREAST + windows;
        int64_t long_lines = lines->longest > PACKED_LENGTH ? entries / PACKED_LENGTH + 2 : 0;
        int64_t padding = least(entries, windows * least(lines->longest, PACKED_LENGTH));
        int64_t slots = entries + ABREAST * (padding + long_lines);
        packed[p] = (packing){0};
        packed[p].groups = carve(memory, &used, groups, sizeof(group));
        packed[p].indices = carve(memory, &used, slots + LOOK_AHEAD, sizeof(uint32_t));
        packed[p].values = carve(memory, &used, for_logs ? 0 : slots, sizeof(double));
        packed[p].own_sums = carve(memory, &used, for_logs ? groups * ABREAST : 0, sizeof(int64_t));
        packed[p].logs = carve(memory, &used, for_logs ? groups * ABREAST : 0, sizeof(int64_t));
        packed[p].long_lines = carve(memory, &used, long_lines, sizeof(struct long_line));
    }
    return used;
}

static lpscale_status reserve_packing(processor *host, const plan *lines, bool for_logs,
                                      packing **made)
{
    packing *packed = NULL;
    char *memory = NULL;
    TRY(RESERVE(host, packed, lines->part_count));
    TRY(RESERVE(host, memory, (int64_t)lay_out(lines, for_logs, packed, NULL)));
    lay_out(lines, for_logs, *made = packed, memory);
    return LPSCALE_OK;
}

static lpscale_status pack_magnitudes(processor *host, orientation *lines)
{
    if (reserve_packing(host, &lines->plan, false, &lines->magnitudes))
        return LPSCALE_OK; /* the stream can do without the copy */
    lps_update_factors(host, false);
    sweep now = lps_new_sweep(host, lines);
    now.packed = lines->magnitudes;
    host->is_checked = !lps_run_kernel(host, host->has->kernels->of_magnitudes.pack, &now).invalid;
    return host->is_checked ? LPSCALE_OK : LPSCALE_ERROR_MATRIX;
}

/* With tallies, this also adds up each minor line's own logarithms. */
static lpscale_status pack_logs(processor *host, orientation *lines, lpscale_rule rule)
{
    bool has_tallies = host->design == BY_TALLIES;
    if (!lines->logs) TRY(reserve_packing(host, &lines->plan, true, &lines->logs));
    if (has_tallies) {
        TRY(RESERVE(host, host->tallies.own_sums, whole_groups(lines->plan.minor_count)));
        TRY(RESERVE(host, host->tallies.active_counts, whole_groups(lines->plan.minor_count)));
        TRY(lps_reserve_tallies(host, true));
    }
    host->tallied = LPSCALE_RULE_NONE;

    sweep now = lps_new_sweep(host, lines);
    now.gather = rule;
    now.scatter = has_tallies ? rule : LPSCALE_RULE_NONE;
    now.packed = lines->logs;
    now.tallies = host->tallies;
    host->is_checked = !lps_run_kernel(host, host->has->kernels->of_logs.pack, &now).invalid;
    if (!host->is_checked) return LPSCALE_ERROR_MATRIX;
    for (int first = 0, end; first < lines->plan.piece_count; first = end) {
        piece_tally all = {INFINITY};
        end = end_of_pieces(&lines->plan, first);
        for (const piece_tally *t = now.pieces + first; t < now.pieces + end; t++)
            all = (piece_tally){fmin(all.a, t->a), fmax(all.b, t->b), all.n + t->n};
        host->seen.may_have_round_off |= may_have_round_off(all);
    }
    if (has_tallies) lps_run_kernel(host, host->has->kernels->add_up_minor, &now);
    lines->logs_packed_for = rule;
    return LPSCALE_OK;
}

static lpscale_status take_logs(processor *host, lpscale_rule rule)
{
    lps_forget_factors(host);
    for (side *lines = host->sides; lines < host->sides + 2; lines++) {
        TRY(RESERVE(host, lines->logs, whole_groups(lines->count) + ABREAST));
        TRY(RESERVE(host, lines->is_centred, whole_groups(lines->count)));
    }
    sweep now = lps_new_sweep(host, &host->given);
    now.gather = rule;
    lps_run_kernel(host, host->has->kernels->take_logs, &now);
    host->logs_stand_for = rule;
    host->given.logs_packed_for = host->transposed.logs_packed_for = LPSCALE_RULE_NONE;
    return LPSCALE_OK;
}

lpscale_status lps_pack(processor *host, orientation *lines, const lpscale_step *step)
{
    if (has_trait(step->rule, CENTRES)) {
        if (host->logs_stand_for != step->rule) TRY(take_logs(host, step->rule));
        if (lines->logs_packed_for != step->rule) TRY(pack_logs(host, lines, step->rule));
        return LPSCALE_OK;
    }
    if (host->logs_stand_for) lps_forget_factors(host);
    /* Packing magnitudes costs what it saves in so many further passes. */
    int passes_to_pay = is_far(&lines->plan) ? 2 : 6;
    bool is_worthwhile = step->passes_ahead >= passes_to_pay &&
                         has_trait(step->rule, OF_MAGNITUDES) && !step->summary_follows &&
                         step->alpha_minus_one == 0;
    return is_worthwhile && !lines->magnitudes ? pack_magnitudes(host, lines) : LPSCALE_OK;
}
