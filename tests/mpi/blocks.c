#include "blocks.h"

int rank, ranks;

#ifdef UNDER_SANITIZER
#include <sanitizer/lsan_interface.h>
#define IF_SANITIZED(call) call
#else
#define IF_SANITIZED(call)
#endif

/* MPI libraries leak as they start and end, from modules that they unload. So leaks are sought only
 * between those two calls. */
void start_ranks(void)
{
    int level;
    IF_SANITIZED(__lsan_disable());
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &level);
    IF_SANITIZED(__lsan_enable());
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
}

int end_ranks(int failures)
{
    IF_SANITIZED(__lsan_do_leak_check());
    MPI_Finalize();
    return failures;
}

static int64_t start_of(int p, int64_t lines, split how)
{
    if (how == ALL_ON_ONE) return p > ranks / 2 ? lines : 0;
    return how == EVEN ? lines * p / ranks : lines * p * p * p / ranks / ranks / ranks;
}

static int64_t integer_at(const void *array, int bytes, int64_t k)
{
    return bytes == 4 ? ((const int32_t *)array)[k] : ((const int64_t *)array)[k];
}

share *share_of(const sparse *whole, split how)
{
    const lpscale_matrix *a = &whole->matrix;
    const int64_t lines[] = {a->rows, a->columns};
    int major = a->layout == LPSCALE_CSC;
    share *own = take(1, sizeof *own);
    for (int axis = 0; axis < 2; axis++) {
        split used = axis == major ? how : (how + 1) % SPLITS;
        own->first[axis] = start_of(rank, lines[axis], used);
        own->count[axis] = start_of(rank + 1, lines[axis], used) - own->first[axis];
    }
    int64_t *offsets = take(own->count[major] + 1, sizeof *offsets);
    own->first_entry = integer_at(a->offsets, a->offset_bytes, own->first[major]);
    for (int64_t k = 0; k <= own->count[major]; k++)
        offsets[k] =
            integer_at(a->offsets, a->offset_bytes, own->first[major] + k) - own->first_entry;
    own->local.entries = offsets[own->count[major]];
    own->found = (scaling){take(own->count[0], sizeof(double)), take(own->count[1], sizeof(double)),
                           take(own->local.entries, sizeof(double)), lpscale_empty_report()};
    memcpy(own->found.values, a->values + own->first_entry,
           (size_t)own->local.entries * sizeof(double));
    own->local.matrix = lpscale_sparse(a->layout, major ? a->rows : own->count[0],
                                       major ? own->count[1] : a->columns, offsets, 8,
                                       (const char *)a->indices + own->first_entry * a->index_bytes,
                                       a->index_bytes, own->found.values);
    own->block = lpscale_block_of(&own->local.matrix, own->first[!major], own->count[!major]);
    return own;
}

/* A rank without such lines gives no array, which the others must not notice. */
#define FROM(array, axis) ((array) && own->count[axis] ? (array) + own->first[axis] : NULL)

lpscale_status scale_share(share *own, const char *method, lpscale_options options)
{
    options.size = sizeof options;
    options.fixed_rows = FROM(options.fixed_rows, 0);
    options.fixed_columns = FROM(options.fixed_columns, 1);
    options.start_rows = FROM(options.start_rows, 0);
    options.start_columns = FROM(options.start_columns, 1);
    return lpscale_mpi_scale(context, MPI_COMM_WORLD, &own->block, method, &options, own->found.r,
                             own->found.s, own->found.values, &own->found.report);
}
