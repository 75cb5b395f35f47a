#include "plan.h"

enum {
    LARGE_PART = 16000,
    MOST_PARTS_EACH = 12,
    SMALLEST_PART = 6000,  /* entries; less work than this does not pay for a barrier */
    SHORTEST_SHARED = 768, /* nor does a shorter line */
    LINE_COST = 4          /* a line's own work, in entries */
};

int lps_useful_threads(int64_t entries, int wanted)
{
    return (int)most(1, least(wanted, entries / SMALLEST_PART));
}

/* The last line before which there is no more than this much work. */
static int64_t line_at(const plan *self, int64_t work, int line_cost)
{
    int64_t line = 0, end = self->major_count;
    while (end - line > 1) {
        int64_t middle = line + (end - line) / 2;
        if (offset_of(self, middle) + line_cost * middle <= work)
            line = middle;
        else
            end = middle;
    }
    return line;
}

int64_t lps_line_of(const plan *self, int64_t entry)
{
    return line_at(self, entry, 0);
}

typedef struct {
    int64_t line, entry; /* the entry is past the line's start only if the line is shared */
} cut;

static cut end_of_part(const plan *self, int index)
{
    if (index + 1 == self->part_count) return (cut){self->major_count, self->entries};
    int64_t share = (self->entries + LINE_COST * self->major_count) / self->part_count;
    int64_t work = share * (index + 1);
    segment at = whole_line(self, line_at(self, work, LINE_COST));
    if (at.end - at.begin < most(share / 4, SHORTEST_SHARED)) return (cut){at.line, at.begin};
    return (cut){at.line, least(work - LINE_COST * at.line, at.end - 1)};
}

bool lps_make_plan(plan *made, const lpscale_matrix *a, int64_t longest, int threads,
                   workspace *space)
{
    bool by_columns = a->layout == LPSCALE_CSC;
    *made = (plan){.matrix = *a,
                   .major_axis = by_columns ? LPSCALE_COLUMNS : LPSCALE_ROWS,
                   .major_count = by_columns ? a->columns : a->rows,
                   .minor_count = by_columns ? a->rows : a->columns,
                   .longest = longest,
                   .thread_count = threads};
    made->entries = offset_of(made, made->major_count);
    /* Cores differ in speed from moment to moment, and a quick one can take more parts. */
    int64_t parts_each = least(made->entries / threads / LARGE_PART, MOST_PARTS_EACH);
    made->part_count = threads == 1 ? 1 : threads * (int)most(parts_each, 1);
    made->parts = lps_take_array(space, made->part_count, sizeof(part));
    made->pieces = lps_take_array(space, made->part_count, 2 * sizeof(segment));
    if (!made->parts || !made->pieces) return false;

    cut from = {0, 0};
    for (int p = 0; p < made->part_count; p++) {
        cut to = end_of_part(made, p);
        bool starts_inside = from.entry > offset_of(made, from.line);
        int64_t first_line = from.line + starts_inside;
        int first_piece = made->piece_count;
        if (starts_inside)
            made->pieces[made->piece_count++] =
                (segment){from.line, from.entry, least(to.entry, offset_of(made, first_line))};
        if (to.line >= first_line && to.entry > offset_of(made, to.line))
            made->pieces[made->piece_count++] =
                (segment){to.line, offset_of(made, to.line), to.entry};
        made->parts[p] = (part){.begin = from.entry,
                                .end = to.entry,
                                .first_line = first_line,
                                .end_line = most(to.line, first_line),
                                .first_piece = first_piece,
                                .end_piece = made->piece_count};
        from = to;
    }
    return true;
}

double lps_largest_share(const plan *self)
{
    int64_t all = 0, largest = 0;
    for (int thread = 0; thread < self->thread_count; thread++) {
        int64_t work = 0;
        for (int p = thread; p < self->part_count; p += self->thread_count) {
            const part *share = &self->parts[p];
            work += share->end - share->begin + LINE_COST * (share->end_line - share->first_line);
        }
        all += work;
        largest = most(largest, work);
    }
    return all ? (double)largest * self->thread_count / (double)all : 0;
}
