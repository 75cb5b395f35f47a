#include "parts.h"

#include <string.h>

lpscale_model *dense_model(int rows, int columns, const double *values)
{
    int32_t *offsets = take(columns + 1, sizeof *offsets);
    int32_t *indices = take((int64_t)rows * columns, sizeof *indices);
    for (int j = 0; j <= columns; j++) offsets[j] = j * rows;
    for (int k = 0; k < rows * columns; k++) indices[k] = k % rows;
    lpscale_matrix matrix = lpscale_csc(rows, columns, offsets, indices, values);
    lpscale_lp lp = lpscale_empty_lp();
    lp.matrix = &matrix;
    lpscale_model *model;
    assert_ok(lpscale_model_create(context, &lp, &model));
    return model;
}

int main(int count, char **words)
{
    static const struct {
        const char *name;
        int (*run)(void);
    } parts[] = {{"sums", test_sums},       {"lu", test_lu},
                 {"simplex", test_simplex}, {"checker", test_checker},
                 {"verdict", test_verdict}, {"planted_slips", test_planted_slips}};
    for (size_t k = 0; k < COUNT(parts); k++)
        if (count == 2 && strcmp(words[1], parts[k].name) == 0) return parts[k].run();
    fputs("Name one part to test.\n", stderr);
    return EXIT_FAILURE;
}
