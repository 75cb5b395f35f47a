/* Families of rows and columns, such as flow[de,2030] and flow[fr,2030], and the units that suit
 * them. A modeller can change the units of a family at the source, but not those of a single line.
 *
 * The lines are grouped by the stems of their names. That divides the matrix into blocks, and least
 * squares on the blocks' logarithms gives each family its power of ten. */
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
    bool is_fixed; /* it has an integer column, and so must keep its units */
} family;

/* The entries where a family of rows meets one of columns. */
typedef struct {
    int64_t row, column; /* the two families */
    double log_mean;     /* the mean of log10 |a| */
} block;

typedef struct {
    const lpscale_model *model;
    lps_dictionary row_stems, column_stems;
    int64_t *family_of; /* by line */
    family *families;   /* those of rows first */
    int64_t count, capacity, row_families;
    block *blocks;
    int64_t block_count;
} grouping;

/* ---- Families and blocks --------------------------------------------------------------------- */

/* Puts a line into the family of its stem, which may be new. NULL when memory is out. */
static family *join_family(grouping *self, int64_t line, lps_span name)
{
    const bool is_row = line < self->model->rows;
    lps_dictionary *stems = is_row ? &self->row_stems : &self->column_stems;
    lps_span stem = lps_stem_of(name);
    if (!lps_reserve(&self->families, &self->capacity, self->count + 1, sizeof(family)))
        return NULL;
    int64_t number = lps_dictionary_find(stems, stem);
    if (number == LPS_NOT_FOUND) {
        const char *kept = lps_dictionary_add(stems, stem);
        if (!kept) return NULL;
        number = self->count++;
        self->families[number] = (family){.view = {.stem = kept, .of_rows = is_row}};
    } else if (!is_row) {
        number += self->row_families; /* the dictionary counts the families of columns alone */
    }
    self->family_of[line] = number;

    family *own = &self->families[number];
    double lower = lps_lower_of(self->model, line);
    double upper = lps_upper_of(self->model, line);
    own->view.lines++;
    lps_add_magnitude(&own->limits, lower);
    if (upper != lower) lps_add_magnitude(&own->limits, upper);
    return own;
}

static bool group_lines(grouping *self)
{
    const lpscale_model *model = self->model;
    self->family_of = lps_allocate(model->rows + model->columns, sizeof *self->family_of);
    if (!self->family_of) return false;
    for (int64_t i = 0; i < model->rows; i++)
        if (!join_family(self, i, lps_name_at(model->row_names, i))) return false;
    self->row_families = self->count;
    for (int64_t j = 0; j < model->columns; j++) {
        family *own = join_family(self, model->rows + j, lps_name_at(model->column_names, j));
        if (!own) return false;
        if (model->kinds[j] & LPSCALE_INTEGER) own->is_fixed = true;
        lps_add_magnitude(&own->costs, model->cost[j]);
    }
    return true;
}

static int compare_blocks(const void *first, const void *second)
{
    const block *a = first;
    const block *b = second;
    if (a->column != b->column) return a->column < b->column ? -1 : 1;
    if (a->row != b->row) return a->row < b->row ? -1 : 1;
    return 0;
}

static bool find_blocks(grouping *self)
{
    const lpscale_model *model = self->model;
    const int64_t entries = model->offsets[model->columns];
    block *blocks = lps_allocate(entries, sizeof *blocks);
    if (!blocks) return false;
    self->blocks = blocks;

    /* Each entry starts as a block of its own. */
    for (lps_entry e = {.k = -1}; lps_next_entry(&model->matrix, &e);) {
        int64_t row = self->family_of[e.row];
        int64_t column = self->family_of[model->rows + e.column];
        lps_add_magnitude(&self->families[row].entries, e.value);
        lps_add_magnitude(&self->families[column].entries, e.value);
        blocks[e.k] = (block){.row = row, .column = column, .log_mean = log10(fabs(e.value))};
    }

    /* Sorting brings those of the same two families together, and each such run becomes one. */
    qsort(blocks, (size_t)entries, sizeof *blocks, compare_blocks);
    int64_t first = 0;
    while (first < entries) {
        block merged = blocks[first];
        int64_t end = first + 1;
        for (; end < entries && compare_blocks(&merged, &blocks[end]) == 0; end++)
            merged.log_mean += blocks[end].log_mean;
        merged.log_mean /= (double)(end - first);
        blocks[self->block_count++] = merged;
        first = end;
    }
    return true;
}

static void publish_magnitudes(grouping *self)
{
    for (int64_t k = 0; k < self->count; k++) {
        family *own = &self->families[k];
        own->view.entries = lps_magnitudes_of(&own->entries);
        own->view.limits = lps_magnitudes_of(&own->limits);
        own->view.costs = lps_magnitudes_of(&own->costs);
    }
}

/* ---- The powers of ten ----------------------------------------------------------------------- */

/* A family's shift x multiplies its entries by 10^x. The shifts minimise the sum, over the blocks,
 * of (log_mean + x_row + x_column)^2. So each family has the normal equation
 *
 *     weight * x + constant + (the sum of x over the families that it meets) = 0. */
typedef struct {
    double weight, constant;
} equation;

/* A block's two families. There may be as many blocks as entries, so the passes read only this. */
typedef struct {
    uint32_t row, column;
} family_pair;

typedef struct {
    equation *equations;
    family_pair *pairs; /* by block */
    double *shift;      /* x; starts as zeros */
    double *sum;        /* the sum in each equation; zeros between its uses */
} least_squares;

static void set_equations(const grouping *self, equation *equations)
{
    /* Right-hand sides and bounds pull towards 10, but weakly, so they only settle what the entries
     * leave open. A row's shift multiplies its limits, and a column's divides them. */
    const double limits_weight = 0.05;
    const double best_log_limit = 1;
    for (int64_t k = 0; k < self->count; k++) {
        const lpscale_family *view = &self->families[k].view;
        double weight = view->limits.count > 0 ? limits_weight : 0;
        double excess = view->limits.log_mean - best_log_limit;
        equations[k].weight = weight;
        equations[k].constant = weight * (view->of_rows ? excess : -excess);
    }

    for (int64_t k = 0; k < self->block_count; k++) {
        const block *own = &self->blocks[k];
        equations[own->row].weight++;
        equations[own->row].constant += own->log_mean;
        equations[own->column].weight++;
        equations[own->column].constant += own->log_mean;
    }

    /* Without weight, a shift stays 0. */
    for (int64_t k = 0; k < self->count; k++)
        if (self->families[k].is_fixed) equations[k].weight = 0;
}

/* Gives each family from `first` to before `end` its best shift. Returns the largest change. */
static double solve_equations(const least_squares *system, int64_t first, int64_t end)
{
    double largest = 0;
    for (int64_t k = first; k < end; k++) {
        const equation own = system->equations[k];
        double best = own.weight > 0 ? -(own.constant + system->sum[k]) / own.weight : 0;
        double change = fabs(best - system->shift[k]);
        if (change > largest) largest = change;
        system->shift[k] = best;
        system->sum[k] = 0;
    }
    return largest;
}

/* Gauss-Seidel: the families of rows and those of columns take turns. */
static void find_shifts(const grouping *self, const least_squares *system)
{
    const double settled_below = 1e-3; /* decades */
    const int64_t blocks = self->block_count;
    const double *shift = system->shift;
    double *sum = system->sum;
    family_pair *pairs = system->pairs;
    for (int64_t k = 0; k < blocks; k++) {
        pairs[k].row = (uint32_t)self->blocks[k].row;
        pairs[k].column = (uint32_t)self->blocks[k].column;
    }
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        for (int64_t k = 0; k < blocks; k++) sum[pairs[k].row] += shift[pairs[k].column];
        double row_change = solve_equations(system, 0, self->row_families);
        for (int64_t k = 0; k < blocks; k++) sum[pairs[k].column] += shift[pairs[k].row];
        double column_change = solve_equations(system, self->row_families, self->count);
        if (fmax(row_change, column_change) < settled_below) break;
    }
}

static int power_for(double shift)
{
    int power = (int)lround(shift);
    return abs(power) < LEAST_POWER ? 0 : power;
}

static bool find_powers(grouping *self)
{
    const least_squares system = {.equations = lps_allocate(self->count, sizeof(equation)),
                                  .pairs = lps_allocate(self->block_count, sizeof(family_pair)),
                                  .shift = lps_allocate_zeros(self->count, sizeof(double)),
                                  .sum = lps_allocate_zeros(self->count, sizeof(double))};
    bool has_room = system.equations && system.pairs && system.shift && system.sum;
    if (has_room) {
        set_equations(self, system.equations);
        find_shifts(self, &system);
        for (int64_t k = 0; k < self->count; k++)
            self->families[k].view.power = power_for(system.shift[k]);
    }
    free(system.equations);
    free(system.pairs);
    free(system.shift);
    free(system.sum);
    return has_room;
}

/* ---- All together ---------------------------------------------------------------------------- */

/* False when memory is out. */
static bool find_families(grouping *self)
{
    if (!group_lines(self)) return false;
    if (!find_blocks(self)) return false;
    publish_magnitudes(self);
    return find_powers(self);
}

lpscale_status lpscale_model_families(lpscale_context *context, const lpscale_model *model,
                                      lpscale_family_callback visit, void *data)
{
    LPS_REQUIRE(context, model && visit, "model and visit");
    grouping self = {.model = model};
    bool is_found = find_families(&self);
    if (is_found) {
        for (int64_t k = 0; k < self.count; k++) visit(data, &self.families[k].view);
    }
    lps_dictionary_free(&self.row_stems);
    lps_dictionary_free(&self.column_stems);
    free(self.family_of);
    free(self.families);
    free(self.blocks);
    return is_found ? LPSCALE_OK : LPS_NO_MEMORY(context);
}
