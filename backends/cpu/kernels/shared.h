/* Lines that are so long that several parts each hold a piece. */
#ifndef LPS_CPU_SHARED_H
#define LPS_CPU_SHARED_H

#include "stream.h"

enum { FEW_CANDIDATES = 1 << 14 }; /* one thread finds their median sooner than all can meet */

static void tally_pieces(job *work, int index)
{
    part *owner = &work->parts[index];
    tile scratch;
    for (int k = 0; k < owner->piece_count; k++)
        tally_piece(work, &scratch, &owner->pieces[k], &owner->found);
}

/* The pieces of one line. They are numbered two to a part, and some numbers are unused. */
typedef struct {
    int first, end;
} shared_line;

static piece *piece_at(const job *work, int number)
{
    part *owner = &work->parts[number / 2];
    return number % 2 < owner->piece_count ? &owner->pieces[number % 2] : NULL;
}

#define FOR_EACH_PIECE(share, work, line)                          \
    for (int number = (line).first; number < (line).end; number++) \
        for (piece *share = piece_at(work, number); share; share = NULL)

/* for (shared_line line = {0}; next_shared_line(work, &line);) visits them all. */
static bool next_shared_line(const job *work, shared_line *line)
{
    int numbers = 2 * work->part_count;
    for (line->first = line->end; line->first < numbers && !piece_at(work, line->first);)
        line->first++;
    for (line->end = line->first; line->end < numbers; line->end++)
        if (piece_at(work, line->end) &&
            piece_at(work, line->end)->line != piece_at(work, line->first)->line)
            break;
    return line->first < numbers;
}

/* Merges the pieces of each shared line and tells them all its factor. */
static void settle_pieces(job *work)
{
    int rule = merging_rule(work);
    for (shared_line line = {0}; next_shared_line(work, &line);) {
        const piece *head = piece_at(work, line.first);
        tally t = tally_in(head);
        FOR_EACH_PIECE (share, work, line)
            if (share != head) t = merge_tallies(rule, t, tally_in(share));
        double factor = settle_line(work, head->line, t, &work->parts[0].found);
        FOR_EACH_PIECE (share, work, line) share->factor = factor;
    }
}

static int64_t keep_candidates(const search *median, double *x, int64_t count)
{
    count = keep(true, x, count, median->floor);
    return isnan(median->ceiling) ? count : keep(false, x, count, median->ceiling);
}

/* One round of the search for the median: each piece drops what is ruled out, and places
 * the pivot. */
static void narrow_medians(job *work, int index)
{
    part *owner = &work->parts[index];
    for (piece *share = owner->pieces; share < owner->pieces + owner->piece_count; share++) {
        double *x = work->selection + share->begin;
        if (share->median.pivot == 0) continue;
        share->candidates = keep_candidates(&share->median, x, share->candidates);
        share->found = compare_with(x, share->candidates, share->median.pivot);
    }
}

static double draw_shared_pivot(const job *work, shared_line line, const search *median,
                                int64_t held)
{
    double drawn[3];
    uint64_t seed = (uint64_t)held;
    for (int count = 0; count < 3;) {
        int64_t k = draw_below(held, &seed);
        double x = 0;
        FOR_EACH_PIECE (share, work, line) {
            if (k >= 0 && k < share->candidates) x = work->selection[share->begin + k];
            k -= share->candidates;
        }
        if (x > median->floor && (x < median->ceiling || isnan(median->ceiling)))
            drawn[count++] = x;
    }
    return middle_of_three(drawn);
}

static double finish_shared_search(const job *work, shared_line line, const search *median)
{
    double *x = work->selection + piece_at(work, line.first)->begin;
    int64_t count = 0;
    FOR_EACH_PIECE (share, work, line) {
        memmove(x + count, work->selection + share->begin, (size_t)share->candidates * sizeof *x);
        count += share->candidates;
    }
    keep_candidates(median, x, count);
    return finish_search(*median, x);
}

/* Between rounds. Leaves a median as its first piece's tally, and returns whether any
 * is missing. */
static bool steer_medians(job *work, bool is_first)
{
    bool goes_on = false;
    for (shared_line line = {0}; next_shared_line(work, &line);) {
        piece *head = piece_at(work, line.first);
        if (!is_first && head->median.pivot == 0) continue;
        standing all = {.next = INFINITY};
        int64_t held = 0;
        FOR_EACH_PIECE (share, work, line) {
            held += share->candidates;
            all = (standing){all.below + share->found.below, all.above + share->found.above,
                             fmin(all.next, share->found.next)};
        }
        search median = is_first ? start_search(held) : head->median;
        head->a = is_first ? 0 : close_in(&median, all);
        bool is_few = held <= FEW_CANDIDATES;
        if (head->a == 0 && is_few) head->a = finish_shared_search(work, line, &median);
        median.pivot = head->a != 0 || is_few ? 0 : draw_shared_pivot(work, line, &median, held);
        FOR_EACH_PIECE (share, work, line) share->median = median;
        goes_on |= median.pivot != 0;
    }
    return goes_on;
}

#endif
