#include "structs.h"

#include <inttypes.h>

/* The field `size`, which comes first in every such struct. */
static size_t size_of_struct(const void *object)
{
    size_t size;
    memcpy(&size, object, sizeof size);
    return size;
}

lpscale_status lps_import(lpscale_context *context, const char *type, const void *given, void *own,
                          size_t own_size)
{
    enum { LARGEST_CREDIBLE = 4096 };
    size_t size = given ? size_of_struct(given) : 0;
    if (given && (size < sizeof size || size > LARGEST_CREDIBLE))
        return LPS_BAD_ARGUMENT(
            context, "%s has the size field %" PRIu64 ": make it with the function in its header",
            type, (uint64_t)size);

    /* A newer caller may have more fields, as long as it leaves them at their default of 0. */
    for (size_t k = own_size; k < size; k++)
        if (((const char *)given)[k])
            return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                            "%s sets a field that lpscale " LPS_VERSION " does not have", type);

    memset(own, 0, own_size);
    if (given) memcpy(own, given, size < own_size ? size : own_size);
    memcpy(own, &own_size, sizeof own_size);
    return LPSCALE_OK;
}

void lps_export(void *given, const void *own, size_t first_size)
{
    if (!given) return;
    size_t size = size_of_struct(given);
    if (size == 0) size = first_size;
    if (size > size_of_struct(own)) size = size_of_struct(own);

    /* The caller's own field `size` stays as it is. */
    if (size > sizeof size)
        memcpy((char *)given + sizeof size, (const char *)own + sizeof size, size - sizeof size);
}

void lpscale_init(void *object, size_t size)
{
    if (!object || size < sizeof size) return;
    memset(object, 0, size);
    memcpy(object, &size, sizeof size);
}

void lpscale_init_matrix(lpscale_matrix *a, size_t size, lpscale_layout layout, int64_t rows,
                         int64_t columns, const void *offsets, int offset_bytes,
                         const void *indices, int index_bytes, const double *values)
{
    lpscale_matrix own =
        lpscale_sparse(layout, rows, columns, offsets, offset_bytes, indices, index_bytes, values);
    lpscale_init(a, size);
    if (size) lps_export(a, &own, size);
}
