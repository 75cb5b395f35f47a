/* Families of rows and columns, such as flow[de,2030] and flow[fr,2030], and the units that suit
 * them. A modeller can change the units of a family at the source, but not those of a single line.
 */
#include "core/magnitudes.h"
#include "core/matrix.h"
#include "model.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_PASSES = 200,
    LEAST_POWER = 2 /* a family that is nearer than this to its best units is not worth changing */
};

typedef struct {
    lpscale_family view;
    lpscale_totals entries, limits, costs;
    bool is_fixed;
} family;

/* The entries where a family of rows meets one of columns. */
typedef struct {
    int64_t row, column, count;
    double log_mean;
} block;

typedef struct {
    const lpscale_model *model;
    lps_dictionary stems[2]; /* of the rows, and of the columns */
    int64_t *family_of;      /* by line */
    family *families;
    int64_t count, capacity;
    block *blocks;
    int64_t block_count;
} grouping;

static bool group_lines(grouping *self)
{
    const lpscale_model *model = self->model;
    for (int64_t line = 0, first = 0; line < model->rows + model->columns; line++) {
        int64_t j = line - model->rows;
        if (j == 0) first = self->count;
        lps_dictionary *stems = &self->stems[j >= 0];
        lps_span stem = lps_stem_of(j < 0 ? lps_name_at(model->row_names, line)
                                          : lps_name_at(model->column_names, j));
        int64_t found = lps_dictionary_find(stems, stem);
        if (!lps_reserve(&self->families, &self->capacity, self->count + 1, sizeof(family)))
            return false;
        if (found == LPS_NOT_FOUND) {
            const char *kept = lps_dictionary_add(stems, stem);
            if (!kept) return false;
            found = self->count - first;
            self->families[self->count++] = (family){.view = {.stem = kept, .of_rows = j < 0}};
        }
        family *own = &self->families[self->family_of[line] = first + found];
        double lower = lps_lower_of(model, line), upper = lps_upper_of(model, line);
        own->view.lines++;
        own->is_fixed |= j >= 0 && model->kinds[j] & LPSCALE_INTEGER;
        lps_add_magnitude(&own->limits, lower);
        if (upper != lower) lps_add_magnitude(&own->limits, upper);
        if (j >= 0) lps_add_magnitude(&own->costs, model->cost[j]);
    }
    return true;
}

static int compare_blocks(const void *first, const void *second)
{
    const block *a = first, *b = second;
    if (a->column != b->column) return a->column < b->column ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

static bool find_blocks(grouping *self)
{
    const lpscale_model *model = self->model;
    int64_t entries = model->offsets[model->columns];
    block *blocks = self->blocks = lps_allocate(entries, sizeof *blocks);
    if (!blocks) return false;
    for (lps_entry e = {.k = -1}; lps_next_entry(&model->matrix, &e);) {
        int64_t row = self->family_of[e.row], column = self->family_of[model->rows + e.column];
        lps_add_magnitude(&self->families[row].entries, e.value);
        lps_add_magnitude(&self->families[column].entries, e.value);
        blocks[e.k] = (block){row, column, 1, log10(fabs(e.value))};
    }
    qsort(blocks, (size_t)entries, sizeof *blocks, compare_blocks);
    for (int64_t k = 0; k < entries; self->block_count++) {
        block sum = blocks[k];
        while (++k < entries && compare_blocks(&sum, &blocks[k]) == 0) {
            sum.count++;
            sum.log_mean += blocks[k].log_mean;
        }
        sum.log_mean /= (double)sum.count;
        blocks[self->block_count] = sum;
    }
    return true;
}

/* A family's normal equation: weight * shift + own + the sum of its neighbours' shifts = 0. */
typedef struct {
    double weight, own;
} equation;

/* Right-hand sides and bounds pull towards 10, but weakly, so they only settle what the entries
 * leave open. */
static void set_equations(const grouping *self, equation *equations)
{
    const double limits_weight = 0.05, best_limit = 1;
    for (int64_t k = 0; k < self->count; k++) {
        const lpscale_family *view = &self->families[k].view;
        double weight = view->limits.count ? limits_weight : 0,
               excess = view->limits.log_mean - best_limit;
        equations[k] = (equation){weight, weight * (view->of_rows ? excess : -excess)};
    }
    for (const block *b = self->blocks; b < self->blocks + self->block_count; b++) {
        equations[b->row].weight++, equations[b->row].own += b->log_mean;
        equations[b->column].weight++, equations[b->column].own += b->log_mean;
    }
    for (int64_t k = 0; k < self->count; k++)
        if (self->families[k].is_fixed) equations[k].weight = 0;
}

/* A block's two families. There may be as many blocks as entries, so the passes read only this. */
typedef struct {
    uint32_t row, column;
} meeting;

/* Gives each family from `first` to before `end` its best shift. Returns the largest change. */
static double solve_equations(const equation *equations, int64_t first, int64_t end, double *sum,
                              double *shift)
{
    double largest = 0;
    for (int64_t k = first; k < end; sum[k++] = 0) {
        double best =
            equations[k].weight > 0 ? -(equations[k].own + sum[k]) / equations[k].weight : 0;
        if (fabs(best - shift[k]) > largest) largest = fabs(best - shift[k]);
        shift[k] = best;
    }
    return largest;
}

/* Least squares on the logarithms of the blocks. A column's shift multiplies its entries. */
static bool find_powers(grouping *self)
{
    const double settled_below = 1e-3; /* decades */
    const int64_t blocks = self->block_count, row_families = self->stems[0].index.count;
    equation *equations = lps_allocate(self->count, sizeof *equations);
    meeting *meetings = lps_allocate(blocks, sizeof *meetings);
    double *shift = lps_allocate_zeros(self->count, sizeof *shift),
           *sum = lps_allocate_zeros(self->count, sizeof *sum), change = INFINITY;
    bool has_room = equations && meetings && shift && sum;
    if (has_room) set_equations(self, equations);
    for (int64_t k = 0; has_room && k < blocks; k++)
        meetings[k] = (meeting){(uint32_t)self->blocks[k].row, (uint32_t)self->blocks[k].column};
    for (int pass = 0; has_room && pass < MOST_PASSES && change >= settled_below; pass++) {
        for (int64_t k = 0; k < blocks; k++) sum[meetings[k].row] += shift[meetings[k].column];
        change = solve_equations(equations, 0, row_families, sum, shift);
        for (int64_t k = 0; k < blocks; k++) sum[meetings[k].column] += shift[meetings[k].row];
        change = fmax(change, solve_equations(equations, row_families, self->count, sum, shift));
    }
    for (int64_t k = 0; has_room && k < self->count; k++)
        self->families[k].view.power =
            fabs(shift[k]) < LEAST_POWER - 0.5 ? 0 : (int)lround(shift[k]);
    free(equations);
    free(meetings);
    free(shift);
    free(sum);
    return has_room;
}

lpscale_status lpscale_model_families(lpscale_context *context, const lpscale_model *model,
                                      lpscale_family_callback visit, void *data)
{
    LPS_REQUIRE(context, model && visit, "model and visit");
    grouping self = {model,
                     .family_of = lps_allocate(model->rows + model->columns, sizeof(int64_t))};
    bool is_found = self.family_of && group_lines(&self) && find_blocks(&self);
    for (int64_t k = 0; is_found && k < self.count; k++) {
        family *own = &self.families[k];
        own->view.entries = lps_magnitudes_of(&own->entries);
        own->view.limits = lps_magnitudes_of(&own->limits);
        own->view.costs = lps_magnitudes_of(&own->costs);
    }
    is_found = is_found && find_powers(&self);
    for (int64_t k = 0; is_found && k < self.count; k++) visit(data, &self.families[k].view);
    lps_dictionary_free(&self.stems[0]);
    lps_dictionary_free(&self.stems[1]);
    free(self.family_of);
    free(self.families);
    free(self.blocks);
    return is_found ? LPSCALE_OK : LPS_NO_MEMORY(context);
}
