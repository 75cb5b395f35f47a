#include "borrow.h"

#include <inttypes.h>

gpu_memory borrow(plan *work, const char *name, const void *array, uint64_t count, size_t item_size)
{
    if (work->status != LPSCALE_OK || count == 0) return NULL;
    uint64_t needed = count * item_size;
    size_t extent = array ? gpu_extent(work->device, (gpu_memory)array) : 0;
    if (extent == 0)
        work->status = FAULT(
            work->fault, LPSCALE_ERROR_ARGUMENT,
            "the array of %s is not in the memory of the matrix's device, or is write-only", name);
    else if (extent < needed)
        work->status =
            FAULT(work->fault, LPSCALE_ERROR_ARGUMENT,
                  "the array of %s has %zu bytes, but needs %" PRIu64, name, extent, needed);
    return (gpu_memory)array;
}

gpu_memory borrow_for_results(plan *work, const char *name, void *array, uint64_t count,
                              size_t item_size)
{
    gpu_memory results = borrow(work, name, array, count, item_size);
    if (work->status == LPSCALE_OK && results && gpu_is_read_only(results))
        work->status =
            FAULT(work->fault, LPSCALE_ERROR_ARGUMENT, "the array of %s is read-only", name);
    return results;
}
