/* The CPU backend's table. */
#include "cpu.h"
#include "state.h"

#include <stdlib.h>

typedef struct {
    cpu_state cpu; /* first, so that the state is one too */
    cpu_resources resources;
} device_state;

static lpscale_status explained(lpscale_status status, lpscale_fault *fault)
{
    if (status == LPSCALE_ERROR_MEMORY) return FAULT_NO_MEMORY(fault);
    if (status == LPSCALE_ERROR_MATRIX) return FAULT_BAD_MATRIX(fault);
    return status == LPSCALE_ERROR_RANGE ? FAULT_RANGE(fault) : status;
}

static lpscale_status choose_kernels(const kernel_set **chosen, lpscale_fault *fault)
{
    *chosen = &lps_portable_kernels;
    const char *forced = getenv("LPSCALE_CPU_PATH");
    if (forced && strcmp(forced, "portable") == 0) return LPSCALE_OK;
#ifdef LPS_X86
    if (__builtin_cpu_supports("avx2")) {
        *chosen = &lps_avx2_kernels;
        /* The name avx512 has been released, so it stays accepted. */
        if (forced && (strcmp(forced, "avx2") == 0 || strcmp(forced, "avx512") == 0))
            return LPSCALE_OK;
    }
#endif
    if (!forced || !*forced) return LPSCALE_OK;
    return FAULT(fault, LPSCALE_ERROR_BACKEND,
                 "LPSCALE_CPU_PATH is '%.40s', but on this processor it must be portable%s", forced,
                 *chosen == &lps_portable_kernels ? "" : " or avx2");
}

static lpscale_status count_devices(int *count, lpscale_fault *fault)
{
    (void)fault;
    *count = 1;
    return LPSCALE_OK;
}

static lpscale_status describe(int device, lpscale_backend_device *about, lpscale_fault *fault)
{
    (void)device;
    const kernel_set *kernels;
    TRY(choose_kernels(&kernels, fault));
    int threads = lps_default_threads();
    snprintf(about->name, sizeof about->name, "host processor (%d thread%s, %s)", threads,
             threads == 1 ? "" : "s", kernels->name);
    about->memory = lps_physical_memory();
    about->kind = LPSCALE_DEVICE_CPU;
    return LPSCALE_OK;
}

static lpscale_status open_device(int device, void **state, lpscale_fault *fault)
{
    (void)device;
    const kernel_set *kernels;
    TRY(choose_kernels(&kernels, fault));
    device_state *opened = *state = calloc(1, sizeof *opened);
    if (!opened) return FAULT_NO_MEMORY(fault);
    opened->resources.kernels = kernels;
    return LPSCALE_OK;
}

static void trim(void *state)
{
    lps_free_workspace(&((device_state *)state)->resources.space);
}

static void close_device(void *state)
{
    trim(state);
    free(state);
}

static lpscale_status load(void *state, const lpscale_problem *problem, lpscale_fault *fault)
{
    device_state *opened = state;
    return explained(lps_start_state(&opened->cpu, &opened->resources, problem), fault);
}

static void release(void *state)
{
    (void)state;
}

static lpscale_status reduce(void *state, const lpscale_step *given, double *change,
                             lpscale_fault *fault)
{
    const lpscale_step step = whole_step(given);
    lpscale_rule rule = step.rule;
    if (change) *change = 0;
    if (rule == LPSCALE_RULE_LIFT || rule == LPSCALE_RULE_PROTECT)
        return explained(lps_lift_or_protect(state, &step, change), fault);
    if (!has_trait(rule, OF_MAGNITUDES | CENTRES) && rule != LPSCALE_RULE_MEDIAN)
        return FAULT(fault, LPSCALE_ERROR_UNSUPPORTED, "rule %d is unknown", rule);
    TRY(explained(lps_reduce(state, &step, change), fault));
    if (!change || has_trait(rule, OF_LEVELS)) return LPSCALE_OK;
    double ratio = has_trait(rule, OF_FINE_LOGS) ? exp2(*change * LOG_UNIT) : fmax(*change, 1);
    *change = ratio - 1;
    return LPSCALE_OK;
}

static lpscale_status round_factors(void *state, lpscale_fault *fault)
{
    (void)fault;
    cpu_state *cpu = state;
    lps_refresh_factors(cpu, true);
    lps_forget_factors(cpu);
    /* A fixed line keeps the factor that was set, whatever that is. */
    bool has_fixed_lines = cpu->problem.fixed_rows || cpu->problem.fixed_columns;
    cpu->are_powers_of_two = !(has_fixed_lines && cpu->has_set_factors);
    return LPSCALE_OK;
}

static lpscale_status summarize(void *state, int logarithms, lpscale_totals *totals,
                                lpscale_fault *fault)
{
    cpu_state *cpu = state;
    TRY(explained(lps_summarize(cpu, logarithms), fault));
    *totals = cpu->totals;
    return LPSCALE_OK;
}

/* Both summaries wait for the sweep that writes the values, and often share their logarithms. */
static lpscale_status summarize_later(void *state, lpscale_totals *totals, lpscale_fault *fault)
{
    (void)fault;
    cpu_state *cpu = state;
    *(cpu->pending_before ? &cpu->pending_after : &cpu->pending_before) = totals;
    return LPSCALE_OK;
}

static lpscale_status finish(void *state, lpscale_fault *fault)
{
    cpu_state *cpu = state;
    TRY(explained(lps_write_scaled(cpu), fault));
    lpscale_usage *usage = cpu->problem.usage;
    if (!usage) return LPSCALE_OK;
    usage->workspace_bytes += lps_workspace_bytes(&cpu->resources->space);
    usage->largest_share =
        fmax(lps_largest_share(&cpu->given.plan), lps_largest_share(&cpu->transposed.plan));
    return LPSCALE_OK;
}

static lpscale_status set_factors(void *state, lpscale_axis axis, const double *factors,
                                  lpscale_fault *fault)
{
    (void)fault;
    cpu_state *cpu = state;
    axis_state *lines = &cpu->axes[axis];
    lps_forget_factors(cpu);
    lines->all_ones = !factors;
    if (factors && factors != lines->factors && lines->count)
        memcpy(lines->factors, factors, (size_t)lines->count * sizeof *factors);
    if (!factors) lps_refresh_factors(cpu, false); /* packed lines count on that */
    if (!factors) return LPSCALE_OK;
    cpu_sweep sweep = lps_new_sweep(cpu, &cpu->given);
    sweep.major = *lines;
    lps_run_kernel(cpu, cpu->resources->kernels->find_factor_range, &sweep);
    cpu->has_set_factors = true;
    return LPSCALE_OK;
}

static lpscale_status get_factors(void *state, lpscale_axis axis, double *factors,
                                  lpscale_fault *fault)
{
    (void)fault;
    cpu_state *cpu = state;
    const axis_state *lines = &cpu->axes[axis];
    lps_refresh_factors(cpu, false);
    if (factors != lines->factors && lines->count)
        memcpy(factors, lines->factors, (size_t)lines->count * sizeof *factors);
    return LPSCALE_OK;
}

static lpscale_status survey(void *state, lpscale_survey *result, lpscale_fault *fault)
{
    return explained(lps_survey_levels(state, result), fault);
}

static lpscale_status ignore_round_off(void *state, int64_t *count, lpscale_fault *fault)
{
    return explained(lps_ignore_round_off(state, count), fault);
}

const lpscale_backend lps_cpu_backend = {
    .version = LPSCALE_BACKEND_VERSION,
    .size = sizeof(lpscale_backend),
    .count_devices = count_devices,
    .describe = describe,
    .open = open_device,
    .close = close_device,
    .load = load,
    .release = release,
    .reduce = reduce,
    .round = round_factors,
    .summarize = summarize,
    .finish = finish,
    .set_factors = set_factors,
    .get_factors = get_factors,
    .survey = survey,
    .ignore_round_off = ignore_round_off,
    .trim = trim,
    .summarize_later = summarize_later,
    .features = LPSCALE_TAKES_VARIANTS,
    .auto_version = LPSCALE_AUTO_VERSION,
};
