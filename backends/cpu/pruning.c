/* When Ruiz's method works on a list of candidates, and the memory for that list.
 * backends/common/candidates.h says why it can, and kernels/candidates.h does the work. */
#include "backends/common/candidates.h"
#include "state.h"

static lpscale_status reserve_candidates(cpu_state *cpu)
{
    const plan *given = &cpu->given.plan;
    for (axis_state *lines = cpu->axes; lines < cpu->axes + 2; lines++)
        TRY_RESERVE(cpu, lines->maxima, lines->count);

    /* Every entry may be a candidate. Each part has a last block too, which may be nearly empty. */
    int64_t full_blocks = given->entries / (BLOCK_CANDIDATES - MOST_UNUSED_CANDIDATES);
    cpu->candidates.taken = given->part_count;
    TRY_RESERVE(cpu, cpu->candidates.blocks, full_blocks + given->part_count);
    return LPSCALE_OK;
}

/* Whether the second pass should start on a list. If so, this reserves its memory. */
static bool start_candidates(cpu_state *cpu, const lpscale_step *second)
{
    bool was_held_back = cpu->seen.lowest_factor <= cpu->problem.min_factor;
    if (was_held_back || !lps_is_in_safe_range(cpu)) return false;
    if (second->passes_ahead < PASSES_FOR_CANDIDATES) return false;

    /* Without the memory for a list, the passes can still read the matrix itself. */
    return reserve_candidates(cpu) == LPSCALE_OK;
}

bool lps_plan_candidates(cpu_state *cpu, const lpscale_step *step)
{
    if (!is_plain_ruiz(step) || has_fixed_lines(cpu) || cpu->strategy != BY_TALLIES) {
        cpu->ruiz_passes = 0;
        cpu->candidate_use = NO_CANDIDATES;
        return false;
    }

    cpu->ruiz_passes++;
    if (cpu->ruiz_passes == 1) { /* it reads all entries, but knows whether a list is likely */
        cpu->candidate_use = NO_CANDIDATES;
        return step->passes_ahead > PASSES_FOR_CANDIDATES;
    }
    if (cpu->ruiz_passes == 2) {
        if (start_candidates(cpu, step)) cpu->candidate_use = KEEPS_MAXIMA;
    } else if (cpu->candidate_use == KEEPS_MAXIMA) {
        cpu->candidate_use = LISTS_CANDIDATES;
    } else if (cpu->candidate_use == LISTS_CANDIDATES) {
        cpu->candidate_use = READS_CANDIDATES;
    }
    return cpu->candidate_use != NO_CANDIDATES;
}
