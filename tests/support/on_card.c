#include "on_card.h"

const lpscale_device_matrix *home;

int run_on_card(const struct CMUnitTest *tests, size_t test_count, int count, char **words)
{
    setenv("LPSCALE_BACKEND", "cpu", true);
    home = card_open(count > 1 ? (int)strtol(words[1], NULL, 10) : 0);
    if (!home) {
        puts("skipped: there is no such device");
        return EXIT_SKIPPED;
    }
    int failures =
        _cmocka_run_group_tests(words[0], tests, test_count, open_context, close_context);
    card_close();
    return failures;
}

static lpscale_matrix place_arrays(const sparse *a)
{
    lpscale_matrix there = a->matrix;
    int64_t lines = there.layout == LPSCALE_CSC ? there.columns : there.rows;
    there.offsets = card_array(there.offsets, (size_t)((lines + 1) * there.offset_bytes));
    there.indices = card_array(there.indices, (size_t)(a->entries * there.index_bytes));
    there.values = card_array(there.values, (size_t)a->entries * sizeof(double));
    return there;
}

placed *place(const lpscale_device_matrix *on, const sparse *a, const sparse *transposed)
{
    placed *there = take(1, sizeof *there);
    there->matrix = place_arrays(a);
    if (transposed) there->transposed = place_arrays(transposed);
    there->arrays = *on;
    there->arrays.matrix = &there->matrix;
    there->arrays.entries = a->entries;
    there->arrays.r = card_array(NULL, (size_t)a->matrix.rows * sizeof(double));
    there->arrays.s = card_array(NULL, (size_t)a->matrix.columns * sizeof(double));
    there->arrays.scaled = (void *)there->matrix.values;
    there->arrays.transposed = transposed ? &there->transposed : NULL;
    there->arrays.scaled_transposed = (void *)there->transposed.values;
    return there;
}

scaling collect(placed *there, const sparse *a)
{
    scaling found = new_scaling(a);
    card_read(found.r, there->arrays.r, (size_t)a->matrix.rows * sizeof(double));
    card_read(found.s, there->arrays.s, (size_t)a->matrix.columns * sizeof(double));
    card_read(found.values, there->matrix.values, (size_t)a->entries * sizeof(double));
    const void *arrays[] = {there->matrix.offsets,     there->matrix.indices,
                            there->matrix.values,      there->transposed.offsets,
                            there->transposed.indices, there->transposed.values,
                            there->arrays.r,           there->arrays.s};
    for (size_t k = 0; k < COUNT(arrays); k++) card_free(arrays[k]);
    return found;
}
