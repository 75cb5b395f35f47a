/* The CPU backend's table. */
#include "cpu.h"
#include "logs.h"
#include "plan.h"
#include "sweeps.h"
#include "team.h"

#include <math.h>
#include <stdlib.h>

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
                 "LPSCALE_CPU_PATH is '%.40s'; of portable and avx2, this processor runs those up "
                 "to %s",
                 forced, (*chosen)->name);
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
    processor *host = *state = calloc(1, sizeof *host);
    if (!host) return FAULT_NO_MEMORY(fault);
    host->kernels = kernels;
    return LPSCALE_OK;
}

static void trim(void *state)
{
    processor *host = state;
    lps_free_buffers(host->space.given);
    lps_free_buffers(host->space.transposed);
}

static void close_device(void *state)
{
    trim(state);
    free(state);
}

static job new_job(processor *host, buffer *buffers, lpscale_axis major)
{
    return (job){.host = host,
                 .buffers = buffers,
                 .problem = &host->problem,
                 .major = &host->axes[major],
                 .minor = &host->axes[!major]};
}

static lpscale_status load(void *state, const lpscale_problem *problem, lpscale_fault *fault)
{
    processor *host = state;
    job *given = &host->given;
    const lpscale_matrix *a = problem->matrix;
    lpscale_axis major = a->layout == LPSCALE_CSC ? LPSCALE_COLUMNS : LPSCALE_ROWS;
    *host = (processor){host->kernels, host->saved_seconds, host->serial_until, host->space};
    host->axes[LPSCALE_ROWS] = (side){
        .count = a->rows, .factors = problem->r, .fixed = problem->fixed_rows, .all_ones = true};
    host->axes[LPSCALE_COLUMNS] = (side){.count = a->columns,
                                         .factors = problem->s,
                                         .fixed = problem->fixed_columns,
                                         .all_ones = true};
    host->threads =
        lps_useful_threads(problem, problem->threads ? problem->threads : lps_default_threads());
    memcpy(&host->problem, problem, (size_t)least((int64_t)problem->size, sizeof host->problem));
    *given = new_job(host, host->space.given, major);
    host->transposed = new_job(host, host->space.transposed, !major);
    given->matrix = lpscale_sparse(a->layout, a->rows, a->columns, a->offsets, a->offset_bytes,
                                   a->indices, a->index_bytes, a->values);

    if (!lps_choose_parts(given, host->threads)) return FAULT_NO_MEMORY(fault);
    lps_clear_findings(given);
    TRY(lps_run_task(given, host->kernels->check_offsets, fault));
    lps_divide_entries(given);
    return LPSCALE_OK;
}

static void release(void *state)
{
    (void)state;
}

static void clear_findings(processor *host)
{
    lps_clear_findings(&host->given);
    lps_clear_findings(&host->transposed);
}

static findings all_findings(const processor *host)
{
    findings all = {.largest_step = 1, .survey = empty_survey()};
    const job *const jobs[] = {&host->given, &host->transposed};
    for (int k = 0; k < 2; k++)
        for (int p = 0; p < jobs[k]->part_count; p++) {
            const findings *found = &jobs[k]->parts[p].found;
            all.largest_step = fmax(all.largest_step, found->largest_step);
            all.largest_log_step = fmax(all.largest_log_step, found->largest_log_step);
            all.survey.least = lower_level(all.survey.least, found->survey.least);
            all.survey.greatest = higher_level(all.survey.greatest, found->survey.greatest);
            all.survey.least_steering =
                lower_level(all.survey.least_steering, found->survey.least_steering);
            all.survey.is_endangered |= found->survey.is_endangered;
        }
    return all;
}

static lpscale_status prepare_to_read_factors(processor *host, lpscale_fault *fault)
{
    clear_findings(host);
    return lps_take_powers(host, fault);
}

static lpscale_status prepare_to_write_factors(processor *host, lpscale_fault *fault)
{
    TRY(prepare_to_read_factors(host, fault));
    host->scale = NO_LOGS;
    host->summarized = false;
    return LPSCALE_OK;
}

static lpscale_status reduce(void *state, const lpscale_step *step, double *change,
                             lpscale_fault *fault)
{
    processor *host = state;
    if (!traits_of(step->rule))
        return FAULT(fault, LPSCALE_ERROR_UNSUPPORTED, "rule %d is unknown", step->rule);
    if (!has_trait(step->rule, OF_FINE_LOGS | OF_LEVELS)) {
        TRY(prepare_to_write_factors(host, fault));
        TRY(lps_reduce_magnitudes(host, step, change != NULL, fault));
        if (change) *change = all_findings(host).largest_step - 1;
        return LPSCALE_OK;
    }
    clear_findings(host);
    host->summarized = false;
    host->given.tallied = LPSCALE_RULE_NONE;
    TRY(lps_reduce_logs(host, step, fault));
    if (change) *change = all_findings(host).largest_log_step;
    if (change && step->rule == LPSCALE_RULE_LOG_MEAN) *change = exp2(*change * LOG_UNIT) - 1;
    return LPSCALE_OK;
}

static lpscale_status round_factors(void *state, lpscale_fault *fault)
{
    processor *host = state;
    TRY(prepare_to_write_factors(host, fault));
    host->given.tallied = LPSCALE_RULE_NONE;
    return lps_run_task(&host->given, host->kernels->round, fault);
}

static lpscale_status summarize(void *state, int logarithms, lpscale_totals *totals,
                                lpscale_fault *fault)
{
    processor *host = state;
    TRY(prepare_to_read_factors(host, fault));
    TRY(lps_summarize(host, logarithms, fault));
    *totals = host->totals;
    return LPSCALE_OK;
}

static lpscale_status finish(void *state, lpscale_fault *fault)
{
    processor *host = state;
    TRY(prepare_to_read_factors(host, fault));
    lps_fill_ones(host);
    TRY(lps_write_scaled(host, fault));
    lpscale_usage *usage = host->given.problem->usage;
    if (!usage) return LPSCALE_OK;
    lps_count_usage(&host->given, usage);
    lps_count_usage(&host->transposed, usage);
    return LPSCALE_OK;
}

static lpscale_status set_factors(void *state, lpscale_axis axis, const double *factors,
                                  lpscale_fault *fault)
{
    processor *host = state;
    side *lines = &host->axes[axis];
    TRY(prepare_to_write_factors(host, fault));
    host->given.tallied = LPSCALE_RULE_NONE;
    lines->all_ones = !factors;
    if (!factors) {
        lps_fill_ones(host); /* packed lines count on that */
        return LPSCALE_OK;
    }
    bool is_safe = true;
    for (int64_t line = 0; line < lines->count; line++) {
        lines->factors[line] = factors[line];
        is_safe &= factors[line] >= 1 / SAFE_FACTOR && factors[line] <= SAFE_FACTOR;
    }
    host->out_of_safe_range |= !is_safe;
    host->has_set_factors = true;
    return LPSCALE_OK;
}

static lpscale_status get_factors(void *state, lpscale_axis axis, double *factors,
                                  lpscale_fault *fault)
{
    processor *host = state;
    const side *lines = &host->axes[axis];
    TRY(prepare_to_read_factors(host, fault));
    lps_fill_ones(host);
    if (factors != lines->factors && lines->count)
        memcpy(factors, lines->factors, (size_t)lines->count * sizeof *factors);
    return LPSCALE_OK;
}

static lpscale_status survey(void *state, lpscale_survey *found, lpscale_fault *fault)
{
    clear_findings(state);
    TRY(lps_survey_levels(state, fault));
    *found = all_findings(state).survey;
    return LPSCALE_OK;
}

static lpscale_status ignore_round_off(void *state, int64_t *count, lpscale_fault *fault)
{
    clear_findings(state);
    return lps_ignore_round_off(state, count, fault);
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
};
