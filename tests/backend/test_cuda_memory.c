/* A matrix in each kind of CUDA memory that solvers use. scripts/gpu-report runs this on real
 * cards. */
#include "support/on_card.h"

#include <cuda.h>

enum { BLOCK = 2 << 20 }; /* bytes, which hold all the arrays, as a pool's block does */

static void need(CUresult result)
{
    if (result == CUDA_ERROR_NOT_SUPPORTED) {
        puts("skipped: the device lacks this kind of memory");
        skip();
    }
    assert_int_equal(result, CUDA_SUCCESS);
}

static void *append(CUdeviceptr *next, const void *content, size_t bytes)
{
    CUdeviceptr array = *next;
    if (content) need(cuMemcpyHtoDAsync(array, content, bytes, home->queue));
    *next += (bytes + 255) / 256 * 256;
    return (void *)array; /* NOLINT(performance-no-int-to-ptr) */
}

static void scale_within(CUdeviceptr block)
{
    sparse a = sparse_form(random_dense("usual", 50, 160, 0.3, 3), BY_ROWS);
    scaling expected = scale_with(context, &a, "auto", NULL), found = new_scaling(&a);
    size_t value_bytes = (size_t)a.entries * sizeof(double);
    lpscale_matrix there = a.matrix;
    there.offsets = append(&block, there.offsets, (size_t)(there.rows + 1) * sizeof(int32_t));
    there.indices = append(&block, there.indices, (size_t)a.entries * sizeof(int32_t));
    there.values = append(&block, there.values, value_bytes);
    lpscale_device_matrix arrays = *home;
    arrays.matrix = &there;
    arrays.entries = a.entries;
    arrays.r = append(&block, NULL, (size_t)there.rows * sizeof(double));
    arrays.s = append(&block, NULL, (size_t)there.columns * sizeof(double));
    arrays.scaled = (void *)there.values;
    assert_ok(lpscale_scale_on_device(context, &arrays, "auto", NULL, NULL));
    card_read(found.values, there.values, value_bytes);
    assert_close("values", found.values, expected.values, a.entries, 0);
}

TEST(memory_from_a_streams_pool)
{
    CUdeviceptr block;
    need(cuMemAllocAsync(&block, BLOCK, home->queue));
    scale_within(block);
    need(cuMemFree(block));
}

TEST(managed_memory)
{
    CUdeviceptr block;
    need(cuMemAllocManaged(&block, BLOCK, CU_MEM_ATTACH_GLOBAL));
    scale_within(block);
    need(cuMemFree(block));
}

TEST(mapped_virtual_memory)
{
    CUmemAllocationProp kind = {.type = CU_MEM_ALLOCATION_TYPE_PINNED,
                                .location.type = CU_MEM_LOCATION_TYPE_DEVICE};
    CUmemGenericAllocationHandle pages = 0;
    CUdeviceptr block;
    size_t unit;
    need(cuCtxGetDevice(&kind.location.id));
    need(cuMemGetAllocationGranularity(&unit, &kind, CU_MEM_ALLOC_GRANULARITY_MINIMUM));
    size_t size = (BLOCK + unit - 1) / unit * unit;
    need(cuMemCreate(&pages, size, &kind, 0));
    need(cuMemAddressReserve(&block, size, 0, 0, 0));
    need(cuMemMap(block, size, 0, pages, 0));
    need(cuMemSetAccess(block, size,
                        &(CUmemAccessDesc){kind.location, CU_MEM_ACCESS_FLAGS_PROT_READWRITE}, 1));
    scale_within(block);
    need(cuMemUnmap(block, size));
    need(cuMemRelease(pages));
    need(cuMemAddressFree(block, size));
}

int main(int count, char **words)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(memory_from_a_streams_pool),
                                       cmocka_unit_test(managed_memory),
                                       cmocka_unit_test(mapped_virtual_memory)};
    return run_on_card(tests, COUNT(tests), count, words);
}
