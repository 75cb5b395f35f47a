/* The rest of "auto", on the entries' levels: round-off, the survey, lifting and protecting. */
#ifndef LPS_CPU_GUARDS_H
#define LPS_CPU_GUARDS_H

#include "tile.h"

/* A line, or a part's piece of one. */
typedef struct {
    int64_t line, begin, end;
} stretch;

/* for (int64_t n = 0; next_stretch(work, owner, n, &at); n++) visits all of a part's entries. */
INLINE bool next_stretch(const job *work, const part *owner, int64_t number, stretch *at)
{
    int64_t line = owner->first_line + number, past = line - owner->end_line;
    if (past >= owner->piece_count) return false;
    if (past < 0)
        *at = (stretch){line, offset_of(work, line), offset_of(work, line + 1)};
    else
        *at =
            (stretch){owner->pieces[past].line, owner->pieces[past].begin, owner->pieces[past].end};
    return true;
}

/* The end of the lines that start in the part. A rule that is cheap or rare takes them whole. */
INLINE int64_t end_of_started_lines(const job *work, const part *owner)
{
    const piece *last = &owner->pieces[most(0, owner->piece_count - 1)];
    return owner->end_line + (owner->piece_count && last->begin == offset_of(work, last->line));
}

INLINE bool is_in_fixed_column(const job *work, int64_t line, int64_t entry)
{
    const uint8_t *fixed = work->problem->fixed_columns;
    return fixed && fixed[work->matrix.layout == LPSCALE_CSC ? line : index_of(work, entry)];
}

static void mark_fixed_columns(const job *work, const part *owner)
{
    stretch at;
    for (int64_t n = 0; next_stretch(work, owner, n, &at); n++)
        for (int64_t k = at.begin; k < at.end; k++)
            work->levels[k] |= is_in_fixed_column(work, at.line, k) ? NOT_STEERING : 0;
}

/* Levels that do not steer are above all that do, and zeros come last once 1 is taken off. */
static void survey_as_given(const job *work, part *owner)
{
    uint16_t steering = NOT_STEERING, below_least = NOT_STEERING, greatest = 0;
    for (const uint16_t *at = work->levels + owner->begin, *end = work->levels + owner->end;
         at < end; at++) {
        uint16_t level = *at & (NOT_STEERING - 1), below = (uint16_t)(level - 1);
        steering = *at < steering ? *at : steering;
        below_least = below < below_least ? below : below_least;
        greatest = level > greatest ? level : greatest;
    }
    lpscale_survey *found = &owner->found.survey;
    if (steering < NOT_STEERING) found->least_steering = steering;
    if (greatest) found->least = below_least + 1, found->greatest = greatest;
}

static void make_levels(job *work, int index)
{
    part *owner = &work->parts[index];
    tile scratch;
    for (int64_t first = owner->begin; first < owner->end; first += TILE_ENTRIES) {
        if (!open_entries(work, &scratch, first, owner->end, &owner->found)) return;
        uint16_t *levels = work->levels + first;
        const double *values = scratch.values;
        int entries = scratch.entries;
        for (int k = 0; k < entries; k++) levels[k] = (uint16_t)level_of(values[k]);
        for (int k = 0; (work->host->has_zeros || owner->found.has_zeros) && k < entries; k++)
            levels[k] = levels[k] ? levels[k] : NOT_STEERING;
    }
    if (work->problem->fixed_columns) mark_fixed_columns(work, owner);
    survey_as_given(work, owner);
}

static void find_cutoffs(job *work, int index)
{
    part *owner = &work->parts[index];
    const side major = *work->major;
    const uint16_t *levels = work->levels;
    int64_t suspects = 0;
    for (int64_t line = owner->first_line, last = end_of_started_lines(work, owner); line < last;
         line++) {
        uint16_t lowest = NOT_STEERING;
        int16_t highest = 0; /* as such, a level that does not steer is negative */
        int64_t begin = offset_of(work, line), end = offset_of(work, line + 1), count = 0;
        for (int64_t k = begin; k < end; k++) {
            lowest = levels[k] < lowest ? levels[k] : lowest;
            highest = (int16_t)((int16_t)levels[k] > highest ? levels[k] : highest);
        }
        for (int64_t k = begin; k < end && count < 2; k++) count += levels[k] < NOT_STEERING;
        major.cutoffs[line] =
            major.fixed && major.fixed[line] ? FIXED_ROW_CUTOFF : cutoff_of(count > 1, highest);
        suspects += is_below_cutoff(lowest, major.cutoffs[line]);
    }
    owner->found.round_off = suspects;
}

static void mark_round_off(job *work, int index)
{
    part *owner = &work->parts[index];
    uint16_t *levels = work->levels;
    stretch at;
    for (int64_t n = 0; next_stretch(work, owner, n, &at); n++) {
        int cutoff = work->major->cutoffs[at.line];
        for (int64_t k = at.begin; k < at.end; k++)
            if (is_below_cutoff(levels[k], cutoff) &&
                is_round_off(levels[k], cutoff, work->minor->cutoffs[index_of(work, k)])) {
                levels[k] |= NOT_STEERING;
                owner->found.round_off++;
            }
    }
}

static void survey_closely(const job *work, stretch at, lpscale_survey *found)
{
    for (int64_t k = at.begin; k < at.end; k++) {
        int level = work->levels[k] & (NOT_STEERING - 1);
        int scaled =
            level + (int)(work->major->logs[at.line] + work->minor->logs[index_of(work, k)]);
        if (level == 0) continue;
        found->least = lower_level(found->least, scaled);
        found->greatest = higher_level(found->greatest, scaled);
        if (work->levels[k] < NOT_STEERING)
            found->least_steering = lower_level(found->least_steering, scaled);
        found->is_endangered |= is_endangered(level, scaled, is_in_fixed_column(work, at.line, k));
    }
}

/* The usual stretch, in which all entries steer and are far from the limits, needs no
 * closer look. */
INLINE bool survey_quickly(int index_bytes, const job *work, stretch at, lpscale_survey *found)
{
    const int64_t *logs = work->minor->logs;
    const uint16_t *levels = work->levels;
    const void *indices = work->matrix.indices;
    int low = BEYOND_LEVELS, high = -BEYOND_LEVELS, all = 0, own = (int)work->major->logs[at.line];
    for (int64_t k = at.begin; k < at.end; k++) {
        int scaled = levels[k] + (int)logs[index_bytes == 4 ? ((const uint32_t *)indices)[k]
                                                            : ((const uint64_t *)indices)[k]];
        all |= levels[k];
        low = lower_level(low, scaled);
        high = higher_level(high, scaled);
    }
    if (all & NOT_STEERING || low + own <= HIGHS_DROP_LEVEL || high + own >= HIGHS_REJECT_LEVEL)
        return false;
    found->least = lower_level(found->least, low + own);
    found->least_steering = lower_level(found->least_steering, low + own);
    found->greatest = higher_level(found->greatest, high + own);
    return true;
}

static void survey(job *work, int index)
{
    part *owner = &work->parts[index];
    lpscale_survey found = owner->found.survey;
    stretch at;
    for (int64_t n = 0; next_stretch(work, owner, n, &at); n++)
        for (; at.begin < at.end; at.begin += TILE_ENTRIES) {
            stretch some = {at.line, at.begin, least(at.end, at.begin + TILE_ENTRIES)};
            if (!(work->matrix.index_bytes == 4 ? survey_quickly(4, work, some, &found)
                                                : survey_quickly(8, work, some, &found)))
                survey_closely(work, some, &found);
        }
    owner->found.survey = found;
}

static void set_shift(const job *work, int64_t line, int shift, findings *found)
{
    int64_t *log = &work->major->logs[line];
    if (shift == *log) return;
    found->largest_log_step = greater_of(found->largest_log_step, fabs((double)(shift - *log)));
    *log = shift;
    double factor = work->major->factors[line] = from_bits((real_bits){bits_of_shift(shift)})[0];
    found->highest_factor = greater_of(found->highest_factor, factor);
}

static void lift(job *work, int index)
{
    part *owner = &work->parts[index];
    const side *major = work->major;
    int allowed = greatest_shift(to_bits(splat(work->problem->max_factor))[0]);
    for (int64_t line = owner->first_line, last = end_of_started_lines(work, owner); line < last;
         line++) {
        int64_t k = offset_of(work, line), end = offset_of(work, line + 1);
        int greatest = 0;
        for (; k < end && work->levels[k] & NOT_STEERING; k++)
            if (is_in_fixed_column(work, line, k))
                greatest = higher_level(greatest, work->levels[k] - NOT_STEERING);
        if (k == end && !(major->fixed && major->fixed[line]))
            set_shift(work, line, lifted_shift((int)major->logs[line], greatest, allowed),
                      &owner->found);
    }
}

static void protect(job *work, int index)
{
    part *owner = &work->parts[index];
    const side *major = work->major;
    for (int64_t line = owner->first_line, last = end_of_started_lines(work, owner); line < last;
         line++) {
        if (major->logs[line] == 0 || (major->fixed && major->fixed[line])) continue;
        int lowest = -BEYOND_LEVELS, highest = BEYOND_LEVELS;
        for (int64_t k = offset_of(work, line), end = offset_of(work, line + 1); k < end; k++) {
            int level = work->levels[k] & (NOT_STEERING - 1),
                crossed = level + (int)work->minor->logs[index_of(work, k)];
            if (level == 0) continue;
            lowest =
                higher_level(lowest, floor_of(level, is_in_fixed_column(work, line, k)) - crossed);
            highest = lower_level(highest, ceiling_of(level) - crossed);
        }
        set_shift(work, line, protected_shift((int)major->logs[line], lowest, highest),
                  &owner->found);
    }
}

#endif
