/* The CPU plugin as another release might have it: with other rules for "auto", and without limit
 * and alpha. It refuses the steps that the core should have kept from it. */
#include <dlfcn.h>
#include <lpscale/backend.h>

static const lpscale_backend *cpu;

static lpscale_status reduce(void *state, const lpscale_step *step, double *change,
                             lpscale_fault *fault)
{
    if (step->rule > LPSCALE_RULE_MEDIAN || step->limit != 0 || step->alpha_minus_one != 0)
        return LPSCALE_ERROR_UNSUPPORTED;
    return cpu->reduce(state, step, change, fault);
}

const lpscale_backend *lpscale_backend_entry(void)
{
    static lpscale_backend table;
    void *plugin = dlopen(CPU_PLUGIN, RTLD_NOW);
    cpu = ((const lpscale_backend *(*)(void))dlsym(plugin, "lpscale_backend_entry"))();
    table = *cpu;
    table.reduce = reduce;
    table.features = 0;
    table.auto_version = LPSCALE_AUTO_VERSION + 1;
    return &table;
}
