/* The methods as one would write them with a general sparse library. The import of the matrix is
 * not timed; taking magnitudes and making the scaled values is. */
#include "peers.h"

#include <math.h>
#include <stdlib.h>

#ifdef HAVE_GRAPHBLAS
#include <GraphBLAS.h>

static GrB_Matrix imported(const csc *a)
{
    GrB_Index *rows = need(calloc(2 * (size_t)entries_of(a), sizeof *rows)),
              *columns = rows + entries_of(a);
    for (int j = 0; j < a->columns; j++)
        for (int k = a->start[j]; k < a->start[j + 1]; k++)
            rows[k] = (GrB_Index)a->index[k], columns[k] = (GrB_Index)j;
    GrB_Matrix matrix;
    GrB_Matrix_new(&matrix, GrB_FP64, (GrB_Index)a->rows, (GrB_Index)a->columns);
    GxB_Matrix_Option_set(matrix, GxB_FORMAT, GxB_BY_COL);
    GrB_Matrix_build_FP64(matrix, rows, columns, a->value, (GrB_Index)entries_of(a), GrB_PLUS_FP64);
    free(rows);
    return matrix;
}

/* factors = 1 / max, or 1 / sqrt(max * min). An empty line keeps its factor. */
static void settle(GrB_Vector factors, GrB_Matrix magnitudes, GrB_Vector crossing,
                   GrB_Descriptor side, bool is_geometric)
{
    GrB_Index count;
    GrB_Vector high, low;
    GrB_Vector_size(&count, factors);
    GrB_Vector_new(&high, GrB_FP64, count);
    GrB_Vector_new(&low, GrB_FP64, count);
    GrB_mxv(high, NULL, NULL, GrB_MAX_TIMES_SEMIRING_FP64, magnitudes, crossing, side);
    if (is_geometric) {
        GrB_mxv(low, NULL, NULL, GrB_MIN_TIMES_SEMIRING_FP64, magnitudes, crossing, side);
        GrB_Vector_eWiseMult_BinaryOp(high, NULL, NULL, GrB_TIMES_FP64, high, low, NULL);
        GrB_Vector_apply(high, NULL, NULL, GxB_SQRT_FP64, high, NULL);
    }
    GrB_Vector_apply(factors, NULL, GrB_SECOND_FP64, GrB_MINV_FP64, high, NULL);
    GrB_Vector_free(&high);
    GrB_Vector_free(&low);
}

double time_graphblas(const csc *a, bool is_geometric, int passes, int threads,
                      const double *expected)
{
    GrB_init(GrB_NONBLOCKING); /* which does nothing the second time */
    if (threads) GxB_Global_Option_set(GxB_NTHREADS, threads);
    const GrB_Index counts[] = {(GrB_Index)a->rows, (GrB_Index)a->columns};
    GrB_Matrix matrix = imported(a), magnitudes, diagonals[2];
    GrB_Vector factors[2];
    double start = seconds_now();
    GrB_Matrix_new(&magnitudes, GrB_FP64, counts[0], counts[1]);
    GxB_Matrix_Option_set(magnitudes, GxB_FORMAT, GxB_BY_COL);
    GrB_Matrix_apply(magnitudes, NULL, NULL, GrB_ABS_FP64, matrix, NULL);
    for (int axis = 0; axis < 2; axis++) {
        GrB_Vector_new(&factors[axis], GrB_FP64, counts[axis]);
        GrB_Vector_assign_FP64(factors[axis], NULL, NULL, 1, GrB_ALL, counts[axis], NULL);
    }
    while (passes--) {
        settle(factors[0], magnitudes, factors[1], NULL, is_geometric);
        settle(factors[1], magnitudes, factors[0], GrB_DESC_T0, is_geometric);
    }
    for (int axis = 0; axis < 2; axis++) GrB_Matrix_diag(&diagonals[axis], factors[axis], 0);
    GrB_mxm(matrix, NULL, NULL, GrB_PLUS_TIMES_SEMIRING_FP64, diagonals[0], matrix, NULL);
    GrB_mxm(matrix, NULL, NULL, GrB_PLUS_TIMES_SEMIRING_FP64, matrix, diagonals[1], NULL);
    GrB_Matrix_wait(matrix, GrB_MATERIALIZE);
    double seconds = seconds_now() - start;
    for (int i = 0; i < a->rows; i++) {
        double found = NAN;
        GrB_Vector_extractElement_FP64(&found, factors[0], (GrB_Index)i);
        check_agreement("GraphBLAS's factors and ours", &found, expected + i, 1, 1e-9);
    }
    for (int k = 0; k < 2; k++) GrB_Vector_free(&factors[k]), GrB_Matrix_free(&diagonals[k]);
    GrB_Matrix_free(&matrix);
    GrB_Matrix_free(&magnitudes);
    return seconds;
}
#else
double time_graphblas(const csc *a, bool is_geometric, int passes, int threads,
                      const double *expected)
{
    (void)a, (void)is_geometric, (void)passes, (void)threads, (void)expected;
    return NAN;
}
#endif

#ifdef HAVE_MKL
#include <mkl_service.h>
#include <mkl_spblas.h>

double time_mkl(const csc *a, int passes, int threads, const double *expected, double *scratch)
{
    MKL_Set_Threading_Layer(MKL_THREADING_GNU);
    if (threads) MKL_Set_Num_Threads(threads);
    size_t lines = (size_t)a->rows + (size_t)a->columns;
    double *r = need(calloc(3 * lines, sizeof *r)), *s = r + a->rows;
    double *counts = r + lines, *sums = counts + lines, start = seconds_now();
    for (int k = 0; k < entries_of(a); k++) scratch[k] = fabs(a->value[k]), counts[a->index[k]]++;
    for (int j = 0; j < a->columns; j++)
        counts[a->rows + j] = a->start[j + 1] - a->start[j], s[j] = 1;
    sparse_matrix_t transposed; /* the columns as its rows */
    const struct matrix_descr general = {.type = SPARSE_MATRIX_TYPE_GENERAL};
    mkl_sparse_d_create_csr(&transposed, SPARSE_INDEX_BASE_ZERO, a->columns, a->rows, a->start,
                            a->start + 1, a->index, scratch);
    while (passes--) {
        mkl_sparse_d_mv(SPARSE_OPERATION_TRANSPOSE, 1, transposed, general, s, 0, sums);
        for (int i = 0; i < a->rows; i++) r[i] = sums[i] > 0 ? counts[i] / sums[i] : 1;
        mkl_sparse_d_mv(SPARSE_OPERATION_NON_TRANSPOSE, 1, transposed, general, r, 0, sums);
        for (int j = 0; j < a->columns; j++) s[j] = sums[j] > 0 ? counts[a->rows + j] / sums[j] : 1;
    }
    for (int j = 0; j < a->columns; j++)
        for (int k = a->start[j]; k < a->start[j + 1]; k++)
            scratch[k] = a->value[k] * r[a->index[k]] * s[j];
    double seconds = seconds_now() - start;
    check_agreement("MKL's factors and ours", r, expected, (int64_t)lines, 1e-8);
    mkl_sparse_destroy(transposed);
    free(r);
    return seconds;
}
#else
double time_mkl(const csc *a, int passes, int threads, const double *expected,
                double *scratch) /* NOLINT */
{
    (void)a, (void)passes, (void)threads, (void)expected, (void)scratch;
    return NAN;
}
#endif
