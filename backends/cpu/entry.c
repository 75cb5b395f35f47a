/* The CPU backend as a plugin too, for programs that load backends themselves. */
#include "cpu.h"

const lpscale_backend *lpscale_backend_entry(void)
{
    return &lps_cpu_backend;
}
