/* A matrix, its factors and the workspace in each kind of OpenCL buffer. */
#include "support/on_card.h"

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

static const cl_mem_flags kinds[] = {CL_MEM_HOST_NO_ACCESS, CL_MEM_HOST_READ_ONLY,
                                     CL_MEM_HOST_WRITE_ONLY, CL_MEM_ALLOC_HOST_PTR};

static void *new_buffer(void *kind, size_t bytes)
{
    cl_context owner;
    cl_int result =
        clGetCommandQueueInfo(home->queue, CL_QUEUE_CONTEXT, sizeof(cl_context), &owner, NULL);
    assert_int_equal(result, CL_SUCCESS);
    cl_mem buffer = clCreateBuffer(owner, *(cl_mem_flags *)kind, bytes, NULL, &result);
    assert_int_equal(result, CL_SUCCESS);
    return buffer;
}

static void free_buffer(void *kind, void *buffer, size_t bytes)
{
    (void)kind, (void)bytes;
    card_free(buffer);
}

/* Copies an array into a buffer of that kind, and frees it. */
static void *moved(const void *array, size_t bytes, cl_mem_flags kind)
{
    void *buffer = new_buffer(&kind, bytes);
    card_copy(buffer, array, bytes);
    card_free(array);
    return buffer;
}

static void move_all(placed *there, const sparse *a, cl_mem_flags kind)
{
    lpscale_matrix *matrix = &there->matrix;
    size_t rows = (size_t)matrix->rows, entries = (size_t)a->entries;
    matrix->offsets = moved(matrix->offsets, (rows + 1) * sizeof(int32_t), kind);
    matrix->indices = moved(matrix->indices, entries * sizeof(int32_t), kind);
    there->arrays.scaled = moved(matrix->values, entries * sizeof(double), kind);
    matrix->values = there->arrays.scaled;
    there->arrays.r = moved(there->arrays.r, rows * sizeof(double), kind);
    there->arrays.s = moved(there->arrays.s, (size_t)matrix->columns * sizeof(double), kind);
}

/* With factors too, since copying a buffer that was never written is an error to a simulator. */
static placed *place_as(const sparse *a, cl_mem_flags kind)
{
    placed *there = place(home, a, NULL);
    scaling zeros = new_scaling(a);
    card_free(there->arrays.r);
    card_free(there->arrays.s);
    there->arrays.r = card_array(zeros.r, (size_t)a->matrix.rows * sizeof(double));
    there->arrays.s = card_array(zeros.s, (size_t)a->matrix.columns * sizeof(double));
    move_all(there, a, kind);
    return there;
}

static scaling collect_any(placed *there, const sparse *a)
{
    move_all(there, a, CL_MEM_READ_WRITE);
    return collect(there, a);
}

/* The host writes starting factors into r and s, and reads the status from the workspace. */
TEST(factors_may_start_in_any_buffer_and_the_workspace_may_be_one)
{
    seed_random(1);
    sparse a = sparse_form(random_dense("usual", 6, 9, 0.6, 3), BY_ROWS);
    scaling start = scale_with(context, &a, "equilibration", NULL);
    lpscale_options options = {sizeof options, .start_rows = start.r, .start_columns = start.s};
    scaling expected = scale_with(context, &a, "lp1", &options);
    for (size_t k = 0; k < COUNT(kinds); k++) {
        cl_mem_flags kind = kinds[k];
        placed *there = place_as(&a, kind);
        there->arrays.allocate = new_buffer;
        there->arrays.deallocate = free_buffer;
        there->arrays.allocator_data = &kind;
        assert_ok(lpscale_scale_on_device(context, &there->arrays, "lp1", &options, NULL));
        assert_close("values", collect_any(there, &a).values, expected.values, a.entries, 0);
    }
}

TEST(a_bad_entry_is_named_in_any_buffer)
{
    sparse a = {
        lpscale_csr(2, 3, (int32_t[]){0, 2, 3}, (int32_t[]){0, 2, 1}, (double[]){1, NAN, 3}), 3};
    for (size_t k = 0; k < COUNT(kinds); k++) {
        placed *there = place_as(&a, kinds[k]);
        assert_fails(lpscale_scale_on_device(context, &there->arrays, "ruiz", NULL, NULL),
                     LPSCALE_ERROR_MATRIX, "entry 1 (row 0, column 2) is NaN");
        collect_any(there, &a);
    }
}

int main(int count, char **words)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(factors_may_start_in_any_buffer_and_the_workspace_may_be_one),
        cmocka_unit_test(a_bad_entry_is_named_in_any_buffer)};
    return run_on_card(tests, COUNT(tests), count, words);
}
