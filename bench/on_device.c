/* lpscale-bench-cuda and lpscale-bench-opencl: times for a matrix that is on the device already. */
#include "card.h"
#include "workload.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROUNDS = 5 };

/* In bytes read and written each second, by a copy that is too large for a cache. */
static double measure_bandwidth(size_t bytes)
{
    void *from = card_array(NULL, bytes), *to = card_array(NULL, bytes);
    double best = INFINITY;
    card_copy(from, to, bytes);
    for (int round = 0; round < ROUNDS; round++) {
        double start = seconds_now();
        card_copy(to, from, bytes);
        best = fmin(best, seconds_now() - start);
    }
    card_free(from);
    card_free(to);
    return 2 * (double)bytes / best;
}

/* A pass must read each entry's index and value twice, and read and write each factor. */
static void time_method(lpscale_context *context, const lpscale_device_matrix *a,
                        const char *method, double bandwidth)
{
    lpscale_options options = {sizeof options, .skip_magnitudes = 1};
    lpscale_report report = lpscale_empty_report();
    double whole = INFINITY, pass = INFINITY, entries = (double)a->entries;
    for (int round = 0; round < ROUNDS; round++) {
        double start = seconds_now();
        if (lpscale_scale_on_device(context, a, method, &options, &report))
            die("%s", lpscale_message(context));
        whole = fmin(whole, seconds_now() - start);
        pass = fmin(pass, report.pass_seconds / report.passes);
    }
    double bytes = 24 * entries + 16 * (double)(a->matrix->rows + a->matrix->columns);
    printf("%-16s%7d%12.3f%12.3f%11.0f%%%12.1f\n", method, report.passes, 1e9 * whole / entries,
           1e9 * pass / entries, 100 * bytes / pass / bandwidth,
           (double)report.workspace_bytes / entries);
    lpscale_release_memory(context);
}

static void time_model(lpscale_context *context, lpscale_device_matrix a, const char *source,
                       double bandwidth)
{
    static const char *const methods[] = {"equilibration", "geometric:6", "ruiz",
                                          "arithmetic:20", "lp1",         "auto"};
    csc host = load_matrix(context, source, NULL);
    apply_random_units(&host, NULL, 1);
    size_t entries = (size_t)entries_of(&host), rows = (size_t)host.rows,
           columns = (size_t)host.columns;
    lpscale_matrix matrix =
        lpscale_csc(host.rows, host.columns, card_array(host.start, (columns + 1) * sizeof(int)),
                    card_array(host.index, entries * sizeof(int)),
                    card_array(host.value, entries * sizeof(double)));
    a.matrix = &matrix;
    a.entries = (int64_t)entries;
    a.r = card_array(NULL, rows * sizeof(double));
    a.s = card_array(NULL, columns * sizeof(double));
    a.scaled = card_array(NULL, entries * sizeof(double));
    printf("\n%s, for each of %zu nonzeros:\n%-16s%7s%12s%12s%12s%12s\n", source, entries, "method",
           "passes", "ns in all", "ns a pass", "bandwidth", "bytes held");
    for (size_t m = 0; m < sizeof methods / sizeof *methods; m++)
        time_method(context, &a, methods[m], bandwidth);
    const void *arrays[] = {matrix.offsets, matrix.indices, matrix.values, a.r, a.s, a.scaled};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) card_free(arrays[k]);
    free_matrix(&host);
}

int main(int count, char **words)
{
    if (count < 3) die("usage: %s DEVICE_NUMBER MODEL...", words[0]);
    const lpscale_device_matrix *home = card_open((int)strtol(words[1], NULL, 10));
    if (!home) die("there is no device %s", words[1]);
    lpscale_context *context = lpscale_create();
    double bandwidth = measure_bandwidth((size_t)1 << 28);
    printf("A copy on the device moves %.1f GB/s.\n", 1e-9 * bandwidth);
    for (int k = 2; k < count; k++) time_model(context, *home, words[k], bandwidth);
    lpscale_destroy(context);
    card_close();
    return EXIT_SUCCESS;
}
