/* lpscale-bench-cusparse: the products A x and A' y by cuSPARSE, each from its own copy by rows.
 * A first-order solver makes this pair in every iteration, so it is the unit of a scaler's cost. */
#include "placed.h"

#include <cusparse.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* y = M x, where x is all ones, and M is A or A'. */
typedef struct {
    cusparseHandle_t handle;
    const lpscale_matrix *given;
    size_t rows;
    lpscale_matrix placed;
    void *x, *y, *buffer;
    cusparseSpMatDescr_t described;
    cusparseDnVecDescr_t x_described, y_described;
} product;

static const double one = 1, zero = 0;

/* What all of cuSPARSE's calls on a product start with. */
#define OPERANDS(of)                                                                          \
    (of)->handle, CUSPARSE_OPERATION_NON_TRANSPOSE, &one, (of)->described, (of)->x_described, \
        &zero, (of)->y_described, CUDA_R_64F, CUSPARSE_SPMV_ALG_DEFAULT

static void must(cusparseStatus_t status)
{
    if (status != CUSPARSE_STATUS_SUCCESS) die("cuSPARSE: %s", cusparseGetErrorString(status));
}

static void *place_ones(size_t count)
{
    double *ones = need(malloc(count * sizeof *ones));
    for (size_t k = 0; k < count; k++) ones[k] = 1;
    void *placed = card_array(ones, count * sizeof *ones);
    free(ones);
    return placed;
}

static product prepare(const race *self, cusparseHandle_t handle, const lpscale_matrix *given,
                       size_t rows, size_t columns)
{
    product own = {.handle = handle, .given = given, .rows = rows};
    own.placed = place_matrix(self, given);
    own.x = place_ones(columns);
    own.y = place_ones(rows);
    must(cusparseCreateCsr(&own.described, (int64_t)rows, (int64_t)columns, (int64_t)self->entries,
                           (void *)own.placed.offsets, (void *)own.placed.indices,
                           (void *)own.placed.values, CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I,
                           CUSPARSE_INDEX_BASE_ZERO, CUDA_R_64F));
    must(cusparseCreateDnVec(&own.x_described, (int64_t)columns, own.x, CUDA_R_64F));
    must(cusparseCreateDnVec(&own.y_described, (int64_t)rows, own.y, CUDA_R_64F));

    size_t bytes;
    must(cusparseSpMV_bufferSize(OPERANDS(&own), &bytes));
    own.buffer = card_array(NULL, bytes);
#if CUSPARSE_VERSION >= 12300
    must(cusparseSpMV_preprocess(OPERANDS(&own), own.buffer));
#endif
    return own;
}

static void multiply_both(void *data)
{
    product *pair = data;
    must(cusparseSpMV(OPERANDS(&pair[0]), pair[0].buffer));
    must(cusparseSpMV(OPERANDS(&pair[1]), pair[1].buffer));
    card_wait();
}

/* Each sum may miss by a share of the magnitudes of its terms. */
static void check_product(const product *own)
{
    const double tolerance = 1e-9;
    const int32_t *offsets = own->given->offsets;
    double *y = need(malloc(own->rows * sizeof *y));
    card_read(y, own->y, own->rows * sizeof *y);
    for (size_t i = 0; i < own->rows; i++) {
        double sum = 0;
        double magnitudes = 0;
        for (int32_t k = offsets[i]; k < offsets[i + 1]; k++) {
            sum += own->given->values[k];
            magnitudes += fabs(own->given->values[k]);
        }
        if (!(fabs(y[i] - sum) <= tolerance * magnitudes))
            die("cuSPARSE: y[%zu] is %.17g, but the host gives %.17g", i, y[i], sum);
    }
    free(y);
}

static void free_product(const product *own)
{
    must(cusparseDestroySpMat(own->described));
    must(cusparseDestroyDnVec(own->x_described));
    must(cusparseDestroyDnVec(own->y_described));
    free_placed_matrix(&own->placed);
    card_free(own->x);
    card_free(own->y);
    card_free(own->buffer);
}

int run_contenders(race *self)
{
    void *stream = open_card(self)->queue;
    cusparseHandle_t handle;
    cusparseStatus_t status = cusparseCreate(&handle);
    if (status != CUSPARSE_STATUS_SUCCESS) {
        printf("skipped: cuSPARSE does not start: %s\n", cusparseGetErrorString(status));
        card_close();
        return EXIT_CANNOT_RUN;
    }
    must(cusparseSetStream(handle, stream));
    product pair[] = {prepare(self, handle, &self->by_rows, self->rows, self->columns),
                      prepare(self, handle, &self->by_columns, self->columns, self->rows)};

    multiply_both(pair);
    check_product(&pair[0]);
    check_product(&pair[1]);
    figures measured = {.contender = "cuSPARSE", .warm = time_best(self, multiply_both, pair)};
    print_figures(self, measured);

    free_product(&pair[0]);
    free_product(&pair[1]);
    must(cusparseDestroy(handle));
    card_close();
    return EXIT_SUCCESS;
}
