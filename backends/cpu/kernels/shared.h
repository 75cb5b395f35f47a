/* Lines that are so long that several parts each hold a piece. */
#ifndef LPS_CPU_SHARED_H
#define LPS_CPU_SHARED_H

#include "stream.h"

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

/* The part that holds a line's first piece brings the candidates together, and leaves their median
 * as that piece's tally. */
static void find_shared_medians(job *work, int index)
{
    for (shared_line line = {0}; next_shared_line(work, &line);) {
        if (line.first / 2 != index) continue;
        piece *head = piece_at(work, line.first);
        double *x = work->selection + head->begin;
        int64_t count = 0;
        FOR_EACH_PIECE (share, work, line) {
            memmove(x + count, work->selection + share->begin,
                    (size_t)share->candidates * sizeof *x);
            count += share->candidates;
        }
        head->a = median_of(x, count);
    }
}

#endif
