#include "plan.h"

enum {
    SMALLEST_PART = 6000, /* entries; less work than this does not pay for a barrier */
    SHORTEST_SPLIT = 768, /* nor does splitting a shorter line */
    LARGE_PART = 16000,   /* entries; a thread gets several parts only if each has so many */
    MOST_PARTS_EACH = 12,
    LINE_COST = 4 /* a line's own work, in entries */
};

int lps_useful_threads(int64_t entries, int wanted)
{
    return (int)most(1, least(wanted, entries / SMALLEST_PART));
}

/* The last line before which there is no more than this much work, by bisection. The work before a
 * line is its offset + line_cost * its number. */
static int64_t line_at(const plan *self, int64_t work, int line_cost)
{
    int64_t line = 0;
    int64_t end = self->major_count;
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

/* Where one part ends and the next begins. */
typedef struct {
    int64_t line, entry; /* the entry is past the line's start only if the line is split */
} cut;

static bool splits_line(const plan *self, cut at)
{
    return at.entry > offset_of(self, at.line);
}

static cut end_of_part(const plan *self, int index)
{
    if (index + 1 == self->part_count) return (cut){self->major_count, self->entries};
    int64_t work_per_part = (self->entries + LINE_COST * self->major_count) / self->part_count;
    int64_t work_before = work_per_part * (index + 1);
    segment at = whole_line(self, line_at(self, work_before, LINE_COST));

    /* A line that is short beside a part's work goes to the next part whole. */
    if (at.end - at.begin < most(work_per_part / 4, SHORTEST_SPLIT))
        return (cut){at.line, at.begin};
    return (cut){at.line, least(work_before - LINE_COST * at.line, at.end - 1)};
}

static void add_piece(plan *self, int64_t line, int64_t begin, int64_t end)
{
    self->pieces[self->piece_count++] = (segment){line, begin, end};
}

/* The part between two cuts. Its pieces are added to the plan's. */
static part make_part(plan *self, cut from, cut to)
{
    part made = {.begin = from.entry,
                 .end = to.entry,
                 .first_line = from.line,
                 .first_piece = self->piece_count};

    /* It may begin inside a line, and may even end inside the same one. */
    if (splits_line(self, from)) {
        add_piece(self, from.line, from.entry, least(to.entry, offset_of(self, from.line + 1)));
        made.first_line++;
    }
    /* It may end inside a later one. */
    if (to.line >= made.first_line && splits_line(self, to))
        add_piece(self, to.line, offset_of(self, to.line), to.entry);

    made.end_line = most(to.line, made.first_line);
    made.end_piece = self->piece_count;
    return made;
}

/* Cores differ in speed from moment to moment, and a quick one can take more parts. */
static int count_parts(int64_t entries, int threads)
{
    if (threads == 1) return 1;
    int64_t parts_each = least(entries / threads / LARGE_PART, MOST_PARTS_EACH);
    return threads * (int)most(parts_each, 1);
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
    made->part_count = count_parts(made->entries, threads);
    made->parts = lps_take_array(space, made->part_count, sizeof(part));
    made->pieces = lps_take_array(space, made->part_count, MOST_PIECES_EACH * sizeof(segment));
    if (!made->parts || !made->pieces) return false;

    cut from = {0, 0};
    for (int p = 0; p < made->part_count; p++) {
        cut to = end_of_part(made, p);
        made->parts[p] = make_part(made, from, to);
        from = to;
    }
    return true;
}

double lps_largest_share(const plan *self)
{
    int64_t all = 0;
    int64_t largest = 0;
    for (int thread = 0; thread < self->thread_count; thread++) {
        int64_t work = 0;
        for (int p = thread; p < self->part_count; p += self->thread_count) {
            const part *share = &self->parts[p];
            work += share->end - share->begin + LINE_COST * (share->end_line - share->first_line);
        }
        all += work;
        largest = most(largest, work);
    }
    if (all == 0) return 0;
    return (double)largest * self->thread_count / (double)all;
}
