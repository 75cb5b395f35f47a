/* The least that any scaler must do: move the matrix through the cores. */
#include "peers.h"

#include <stdlib.h>

#ifdef _OPENMP
#include <omp.h>
#else
#define omp_get_max_threads() 1
#endif

enum { SMALLEST_SHARED = 12000 };

static volatile uint64_t sink; /* keeps the reads alive */

static uint64_t read_share(const csc *a, int64_t begin, int64_t end, double *out)
{
    uint64_t value_bits = 0, bits;
    uint32_t index_bits = 0;
    for (int64_t k = begin; k < end; k++) {
        memcpy(&bits, a->value + k, sizeof bits);
        value_bits ^= bits;
        index_bits ^= (uint32_t)a->index[k];
        if (out) out[k] = 2 * a->value[k];
    }
    return value_bits ^ index_bits;
}

void stream_floor(const csc *a, int sweeps, int threads, double *out)
{
    int64_t entries = entries_of(a);
    int parts = entries < SMALLEST_SHARED ? 1 : threads ? threads : omp_get_max_threads();
    while (sweeps--) {
        uint64_t bits = 0;
#pragma omp parallel for num_threads(parts) reduction(^ : bits) if (parts > 1)
        for (int p = 0; p < parts; p++)
            bits ^=
                read_share(a, entries * p / parts, entries * (p + 1) / parts, sweeps ? NULL : out);
        sink = bits;
    }
}

void bare_loop(const csc *a, int passes, int threads, const double *factors, double *out)
{
    int64_t entries = entries_of(a);
    int parts = entries < SMALLEST_SHARED ? 1 : threads ? threads : omp_get_max_threads();
#pragma omp parallel for num_threads(parts) if (parts > 1)
    for (int p = 0; p < parts; p++) {
        int64_t begin = entries * p / parts, end = entries * (p + 1) / parts;
        double *tallies = need(calloc((size_t)a->rows, sizeof *tallies));
        for (int pass = 0; pass < passes; pass++)
            for (int64_t k = begin; k < end; k++)
                tallies[a->index[k]] += a->value[k] * factors[a->index[k]];
        for (int64_t k = begin; k < end; k++) out[k] = a->value[k] * tallies[a->index[k]];
        free(tallies);
    }
}
