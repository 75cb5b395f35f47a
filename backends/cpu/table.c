/* The CPU backend's table, through which every call comes; lpscale/backend.h defines the calls.
 *
 * `load` checks the offsets (state.c) and cuts the entries into *parts* for the threads (plan.h).
 * Each `reduce` is a step that gives the rows or the columns new factors. sweeps.c turns it into a
 * few kernels, which team.c runs on all parts side by side; kernels.h says what they do, and their
 * loops are in kernels/. Where it pays, a step first makes a faster form of the matrix: packed
 * lines (packing.c), a transposed copy (transpose.c) or Ruiz's candidates (pruning.c). The further
 * calls of "auto" are in auto_rules.c. `finish` writes the scaled values.
 *
 * Jobs such as checking and summarizing are done along with another *sweep* over the entries where
 * they can be, so state.h tracks what is up to date. */
#include "cpu.h"
#include "state.h"

#include <stdlib.h>

typedef struct {
    cpu_state cpu; /* first, so that a pointer to the state points to it too */
    cpu_resources resources;
} device_state;

static lpscale_status explained(lpscale_status status, lpscale_fault *fault)
{
    switch (status) {
    case LPSCALE_ERROR_MEMORY: return FAULT_NO_MEMORY(fault);
    case LPSCALE_ERROR_MATRIX: return FAULT_BAD_MATRIX(fault);
    case LPSCALE_ERROR_RANGE: return FAULT_RANGE(fault);
    default: return status;
    }
}

static const kernel_set *fastest_kernels(void)
{
#ifdef LPS_X86
    if (__builtin_cpu_supports("avx2")) return &lps_avx2_kernels;
#endif
    return &lps_portable_kernels;
}

/* The fastest, unless LPSCALE_CPU_PATH names others. */
static lpscale_status choose_kernels(const kernel_set **chosen, lpscale_fault *fault)
{
    *chosen = fastest_kernels();
    const char *forced = getenv("LPSCALE_CPU_PATH");
    if (!forced || !*forced) return LPSCALE_OK;
    if (strcmp(forced, "portable") == 0) {
        *chosen = &lps_portable_kernels;
        return LPSCALE_OK;
    }

    /* The name avx512 has been released, so it stays accepted. */
    bool wants_avx2 = strcmp(forced, "avx2") == 0 || strcmp(forced, "avx512") == 0;
    bool has_avx2 = *chosen != &lps_portable_kernels;
    if (wants_avx2 && has_avx2) return LPSCALE_OK;
    return FAULT(fault, LPSCALE_ERROR_BACKEND,
                 "LPSCALE_CPU_PATH is '%.40s', but on this processor it must be portable%s", forced,
                 has_avx2 ? " or avx2" : "");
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
    device_state *opened = calloc(1, sizeof *opened);
    *state = opened;
    if (!opened) return FAULT_NO_MEMORY(fault);
    opened->resources.kernels = kernels;
    return LPSCALE_OK;
}

static void trim(void *state)
{
    device_state *opened = state;
    lps_free_workspace(&opened->resources.space);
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

/* The workspace is kept for the next matrix. */
static void release(void *state)
{
    (void)state;
}

/* From the largest step as the rule's kernels measure it to the `change` of the interface. */
static double change_of_step(lpscale_rule rule, double largest_step)
{
    if (has_trait(rule, OF_LEVELS)) return largest_step;
    if (has_trait(rule, OF_FINE_LOGS)) return exp2(largest_step * LOG_UNIT) - 1;
    return fmax(largest_step, 1) - 1;
}

static lpscale_status reduce(void *state, const lpscale_step *given, double *change,
                             lpscale_fault *fault)
{
    const lpscale_step step = whole_step(given);
    lpscale_rule rule = step.rule;
    if (change) *change = 0;
    if (rule == LPSCALE_RULE_LIFT || rule == LPSCALE_RULE_PROTECT)
        return explained(lps_lift_or_protect(state, &step, change), fault);
    if (!is_known_rule(rule))
        return FAULT(fault, LPSCALE_ERROR_UNSUPPORTED, "rule %d is unknown", rule);
    TRY(explained(lps_reduce(state, &step, change), fault));
    if (change) *change = change_of_step(rule, *change);
    return LPSCALE_OK;
}

static lpscale_status round_factors(void *state, lpscale_fault *fault)
{
    (void)fault;
    cpu_state *cpu = state;
    lps_round_factors(cpu);
    lps_invalidate_all(cpu);
    /* A fixed line keeps the factor that was set, whatever that is. */
    cpu->are_powers_of_two = !(has_fixed_lines(cpu) && cpu->has_set_factors);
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

/* The first call asks for the summary before scaling, and the second for that after. Both are
 * found by the sweep that writes the values. */
static lpscale_status summarize_later(void *state, lpscale_totals *totals, lpscale_fault *fault)
{
    (void)fault;
    cpu_state *cpu = state;
    if (!cpu->pending_before)
        cpu->pending_before = totals;
    else
        cpu->pending_after = totals;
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
    lps_invalidate_all(cpu);
    if (!factors) {
        lines->all_ones = true;
        lps_refresh_factors(cpu); /* sweeps over packed lines need the ones in the array */
        return LPSCALE_OK;
    }

    lines->all_ones = false;
    if (factors != lines->factors && lines->count > 0)
        memcpy(lines->factors, factors, (size_t)lines->count * sizeof *factors);

    /* The new factors may lie outside the safe range. */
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
    lps_refresh_factors(cpu);
    if (factors != lines->factors && lines->count > 0)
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
