/* lpscale-bench-designs: `ruiz` by the kernels of designs.cu. They get every advantage: their
 * arrays and indices are ready before the clock starts, and they check nothing. */
#include "placed.h"

#include <cuda.h>
#include <stdlib.h>

enum { THREADS = 256, THREADS_FOR_A_ROW = 128 };

extern const unsigned char design_image[];

typedef struct {
    CUmodule module;
    CUstream stream;
    int rows, columns, entries, passes;
    lpscale_matrix by_rows, by_columns; /* as given */
    void *entry_rows, *twins;           /* for each entry by rows */
    void *row_largest, *column_largest;
    scaling scaled;
    void *scaled_by_columns;
} arrays;

static void must(CUresult result)
{
    if (result != CUDA_SUCCESS) die("CUDA error %d", (int)result);
}

static void launch(const arrays *on, const char *name, int blocks, int threads, void **arguments)
{
    CUfunction kernel;
    must(cuModuleGetFunction(&kernel, on->module, name));
    must(cuLaunchKernel(kernel, (unsigned)blocks, 1, 1, (unsigned)threads, 1, 1, 0, on->stream,
                        arguments, NULL));
}

/* A thread for each of `count` items, which is the kernel's first argument. */
#define FOR_EACH(on, name, count, ...)                            \
    launch(on, #name, ((count) + THREADS - 1) / THREADS, THREADS, \
           (void *[]){&(count), __VA_ARGS__, NULL})

static void start_factors(arrays *on)
{
    FOR_EACH(on, fill, on->rows, &on->scaled.r, &(double){1});
    FOR_EACH(on, fill, on->columns, &on->scaled.s, &(double){1});
}

static void rescale(arrays *on, void *r, void *s)
{
    FOR_EACH(on, rescale_both_copies, on->entries, &on->entry_rows, &on->by_rows.indices,
             &on->twins, &on->scaled.values, &on->scaled_by_columns, &r, &s);
}

static void scale_by_threads(void *data)
{
    arrays *on = data;
    start_factors(on);
    for (int pass = 0; pass < on->passes; pass++) {
        FOR_EACH(on, largest_by_thread, on->rows, &on->by_rows.offsets, &on->scaled.values,
                 &on->row_largest);
        FOR_EACH(on, largest_by_thread, on->columns, &on->by_columns.offsets,
                 &on->scaled_by_columns, &on->column_largest);
        FOR_EACH(on, find_steps, on->rows, &on->row_largest, &on->scaled.r);
        FOR_EACH(on, find_steps, on->columns, &on->column_largest, &on->scaled.s);
        rescale(on, on->row_largest, on->column_largest);
    }
    card_wait();
}

static void scale_by_blocks(void *data)
{
    arrays *on = data;
    start_factors(on);
    FOR_EACH(on, fill, on->rows, &on->row_largest, &(double){0});
    FOR_EACH(on, fill, on->columns, &on->column_largest, &(double){0});
    for (int pass = 0; pass < on->passes; pass++) {
        launch(on, "largest_by_block", on->rows, THREADS_FOR_A_ROW,
               (void *[]){&on->by_rows.offsets, &on->by_rows.indices, &on->scaled.values,
                          &on->scaled.r, &on->scaled.s, &on->row_largest, &on->column_largest,
                          NULL});
        FOR_EACH(on, take_steps, on->rows, &on->row_largest, &on->scaled.r);
        FOR_EACH(on, take_steps, on->columns, &on->column_largest, &on->scaled.s);
    }
    rescale(on, on->scaled.r, on->scaled.s);
    card_wait();
}

/* Each entry's row, and its place among the entries by columns. The matrix by rows was made from
 * the one by columns in this same order. */
static void place_indices(const race *self, arrays *on)
{
    const int32_t *column_offsets = self->by_columns.offsets;
    const int32_t *column_rows = self->by_columns.indices;
    int32_t *next = need(malloc(self->rows * sizeof *next));
    int32_t *rows = need(malloc(self->entries * sizeof *rows));
    int32_t *twins = need(malloc(self->entries * sizeof *twins));
    memcpy(next, self->by_rows.offsets, self->rows * sizeof *next);
    for (int32_t twin = 0; twin < column_offsets[self->columns]; twin++) {
        int32_t k = next[column_rows[twin]]++;
        rows[k] = column_rows[twin];
        twins[k] = twin;
    }
    on->entry_rows = card_array(rows, self->entries * sizeof *rows);
    on->twins = card_array(twins, self->entries * sizeof *twins);
    free(next);
    free(rows);
    free(twins);
}

/* Both designs scale in place, so each round starts from new copies of the values. */
static void time_design(race *self, arrays *on, const char *contender, void (*scale)(void *))
{
    const double enough_seconds = 1;
    size_t value_bytes = self->entries * sizeof(double);
    figures measured = {.contender = contender};
    double spent = 0;
    for (int round = 0; round <= self->rounds && spent < enough_seconds; round++) {
        card_copy(on->scaled.values, on->by_rows.values, value_bytes);
        card_copy(on->scaled_by_columns, on->by_columns.values, value_bytes);
        double seconds = time_once(scale, on);
        if (round == 0) {
            fetch_found(self, on->scaled);
            measured.difference = check_found(self, contender);
        }
        if (round == 0 || seconds < measured.warm) measured.warm = seconds;
        spent += seconds;
    }
    print_figures(self, measured);
}

int run_contenders(race *self)
{
    expect(self, "ruiz");
    clear_found(self);
    arrays on = {.stream = open_card(self)->queue,
                 .rows = (int)self->rows,
                 .columns = (int)self->columns,
                 .entries = (int)self->entries,
                 .passes = self->passes};
    must(cuModuleLoadData(&on.module, design_image));
    on.by_rows = place_matrix(self, &self->by_rows);
    on.by_columns = place_matrix(self, &self->by_columns);
    on.row_largest = card_array(NULL, self->rows * sizeof(double));
    on.column_largest = card_array(NULL, self->columns * sizeof(double));
    on.scaled = place_found(self);
    on.scaled_by_columns = card_array(NULL, self->entries * sizeof(double));
    place_indices(self, &on);

    time_design(self, &on, "a block for each row", scale_by_blocks);
    time_design(self, &on, "a thread for each line", scale_by_threads);

    void *others[] = {on.entry_rows, on.twins, on.row_largest, on.column_largest,
                      on.scaled_by_columns};
    for (size_t k = 0; k < sizeof others / sizeof *others; k++) card_free(others[k]);
    free_placed_scaling(on.scaled);
    free_placed_matrix(&on.by_rows);
    free_placed_matrix(&on.by_columns);
    must(cuModuleUnload(on.module));
    card_close();
    return EXIT_SUCCESS;
}
