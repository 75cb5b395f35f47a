/* lpscale-bench-threads: the CPU backend on all cores, and for the first method on 1, 2, 4 and so
 * on. */
#include "race.h"

#include <sched.h>
#include <stdlib.h>

int run_contenders(race *self)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed)) die("cannot count the cores");
    int cores = CPU_COUNT(&allowed);
    for (int m = 0; m < self->method_count; m++) {
        expect(self, self->methods[m]);
        if (m == 0)
            for (int threads = 1; threads < cores; threads *= 2)
                time_from_host(self, "cpu", threads);
        time_from_host(self, "cpu", cores);
    }
    return EXIT_SUCCESS;
}
