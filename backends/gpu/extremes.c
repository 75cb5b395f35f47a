#include "extremes.h"

#include "backends/common/candidates.h"
#include "queue.h"
#include "workspace.h"

enum {
    MANY_PASSES = 6,
    LISTING_PASS = 2 /* the first of Ruiz's whose maxima tell the candidates */
};

bool can_step_by_extremes(const plan *work, const lpscale_step *step)
{
    if (work->has_bins || !work->limits.has_wide_atomics) return false;

    /* A CPU's atomics are so slow that many passes pay for a transpose. */
    if (is_device_a_cpu(work) && step->passes_ahead >= MANY_PASSES) return false;
    return has_trait((int)step->rule, BY_MAX) && has_trait((int)step->rule, OF_MAGNITUDES);
}

void forget_candidates(plan *work)
{
    work->candidates.ruiz_passes = 0;
    work->candidates.are_listed = false;
}

/* The CANDIDATE_PARAMETERS. */
#define CANDIDATES(lists) \
    ARRAY((lists).magnitudes), ARRAY((lists).coordinates), ARRAY((lists).counts)

static void list_candidates(plan *work)
{
    candidate_lists *lists = &work->candidates;
    uint32_t tiles = tiles_of(work->entries);
    uint64_t room = (uint64_t)tiles * CANDIDATES_PER_TILE;
    if (work->status != LPSCALE_OK) return;
    if (!lists->counts)
        TAKE_ARRAYS(work, {&lists->magnitudes, room * sizeof(double)},
                    {&lists->coordinates, room * sizeof(uint64_t)},
                    {&lists->counts, tiles * (uint64_t)WORD});
    if (work->status == LPSCALE_ERROR_MEMORY) { /* the passes can read the matrix itself */
        work->status = LPSCALE_OK;
        return;
    }
    LAUNCH(work, list_candidates, tiles, ORIENTATION(work, &work->major),
           ARRAY(work->device_status), COUNT(work->pass), ARRAY(work->major.extremes),
           ARRAY(work->minor.extremes), CANDIDATES(*lists));
    lists->are_listed = true;
}

static void tally_extremes(plan *work, const lpscale_step *step)
{
    /* If the caller gave a transposed copy, which then has a map, a step on its lines reads that.
     * There their atomics lie side by side. */
    const lines *own = &work->major;
    if (step->axis == work->minor.axis && work->minor.map) own = &work->minor;
    const lines *crossing = crossing_lines(work, own);
    LAUNCH(work, tally_extremes, tiles_of(work->entries), ORIENTATION(work, own),
           ARRAY(work->device_status), COUNT(work->pass), ARRAY(own->factors),
           ARRAY(crossing->factors), ARRAY(own->extremes), ARRAY(crossing->extremes),
           COUNT(moves_axis(step, own->axis)), COUNT(moves_axis(step, crossing->axis)),
           COUNT(step->rule == LPSCALE_RULE_MIN_MAX), CANDIDATES(work->candidates),
           COUNT(work->candidates.are_listed));
}

/* The EXTREMES_PARAMETERS. */
#define EXTREMES(axis, count) \
    ARRAY((axis)->factors), COUNT(count), ARRAY((axis)->extremes), FIXED(axis)

static void update_by_extremes(plan *work, const lpscale_step *step)
{
    const double power = 1; /* only the rule of the sum has another */
    uint32_t rows = moves_axis(step, LPSCALE_ROWS) ? work->rows->count : 0;
    uint32_t columns = moves_axis(step, LPSCALE_COLUMNS) ? work->columns->count : 0;
    LAUNCH(work, update_by_extremes, strips_of(work, (uint64_t)most(rows, columns)),
           STEP(work, step, power), COUNT(step->rule), EXTREMES(work->rows, rows),
           EXTREMES(work->columns, columns));
}

void step_by_extremes(plan *work, const lpscale_step *step)
{
    /* Candidates hold only through an unbroken run of Ruiz's passes; see common/candidates.h. */
    bool has_fixed_lines = work->rows->fixed_marks || work->columns->fixed_marks;
    if (is_plain_ruiz(step) && !has_fixed_lines)
        work->candidates.ruiz_passes++;
    else
        forget_candidates(work);

    tally_extremes(work, step);
    if (work->candidates.ruiz_passes == LISTING_PASS && step->passes_ahead >= PASSES_FOR_CANDIDATES)
        list_candidates(work);
    update_by_extremes(work, step);
}
