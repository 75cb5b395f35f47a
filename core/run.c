#include "run.h"

#include "backends.h"
#include "backends/cpu/cpu.h"
#include "matrix.h"
#include "memory.h"
#include "platform/platform.h"
#include "structs.h"
#include "vectors.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

double lps_run_clock(const lps_run *run)
{
    return run->wants_report ? lps_seconds_now() : 0;
}

/* ---- Starting and ending --------------------------------------------------------------------- */

static lpscale_status check_options(lpscale_context *context, const lpscale_options *options)
{
    if (options->row_groups)
        return LPS_FAIL(
            context, LPSCALE_ERROR_UNSUPPORTED,
            "groups of rows are for a matrix on the host, not for a model or a device's arrays");
    if (options->threads < 0)
        return LPS_BAD_ARGUMENT(context, "the number of threads is %d, but must be at least 0",
                                options->threads);
    bool is_min_valid = options->min_factor >= 0 && options->min_factor <= 1;
    bool is_max_valid = options->max_factor == 0 || options->max_factor >= 1;
    if (!is_min_valid || !is_max_valid)
        return LPS_BAD_ARGUMENT(
            context, "the limits on factors are %s and %s, but 1 must lie between them",
            lps_brief(options->min_factor).text, lps_brief(options->max_factor).text);
    return LPSCALE_OK;
}

/* Checks and copies starting factors. The caller's array may be the one that the backend works in.
 */
static lpscale_status keep_start(lps_run *run, lpscale_axis axis, const double *start)
{
    if (!start) return LPSCALE_OK;
    int64_t count = axis == LPSCALE_ROWS ? run->given.rows : run->given.columns;
    double *copy = lps_allocate(count, sizeof *copy);
    if (!copy) return LPS_NO_MEMORY(run->context);
    run->start_copy[axis] = copy;
    for (int64_t k = 0; k < count; k++) {
        if (!lps_is_valid_factor(start[k]))
            return LPS_BAD_ARGUMENT(
                run->context,
                "the starting factor of %s %" PRId64 " is %s, but must be positive and finite",
                lps_line_word(axis), k + run->given.index_base, lps_brief(start[k]).text);
        copy[k] = start[k];
    }
    run->start[axis] = copy;
    return LPSCALE_OK;
}

static lpscale_status take_options(lps_run *run, const lpscale_options *options)
{
    lpscale_options own;
    LPS_TRY(lps_import(run->context, "lpscale_options", options, &own, sizeof own));
    LPS_TRY(check_options(run->context, &own));
    LPS_TRY(keep_start(run, LPSCALE_ROWS, own.start_rows));
    LPS_TRY(keep_start(run, LPSCALE_COLUMNS, own.start_columns));
    run->wants_magnitudes = run->wants_report && !own.skip_magnitudes;
    run->problem = (lpscale_problem){
        .size = sizeof run->problem,
        .matrix = &run->given,
        .fixed_rows = own.fixed_rows,
        .fixed_columns = own.fixed_columns,
        .min_factor = own.min_factor,
        .max_factor = own.max_factor > 0 ? own.max_factor : INFINITY,
        .upload_seconds = run->wants_report ? &run->upload_seconds : NULL,
        .threads = own.threads,
        .usage = run->wants_report ? &run->usage : NULL,
    };
    return LPSCALE_OK;
}

static lps_run new_run(lpscale_context *context, bool wants_report)
{
    return (lps_run){.context = context,
                     .backend = &context->backend,
                     .report = {.size = sizeof(lpscale_report), .converged = 1},
                     .usage.size = sizeof(lpscale_usage),
                     .wants_report = wants_report};
}

lpscale_status lps_start_run(lps_run *run, lpscale_context *context, const lpscale_matrix *a,
                             const lpscale_options *options, bool wants_report)
{
    *run = new_run(context, wants_report);
    LPS_TRY(lps_import_matrix(context, a, &run->given));
    LPS_TRY(take_options(run, options));
    LPS_TRY(lps_make_plain(context, &run->given, &run->plain));
    run->problem.matrix = &run->plain.matrix;
    run->problem.entries = lps_entry_count(&run->plain.matrix);
    run->problem.host_threads = run->problem.threads ? run->problem.threads : lps_default_threads();
    run->problem.run_shares = lps_run_shares;
    return lps_prepare_backend(context);
}

lpscale_status lps_start_opaque_run(lps_run *run, lpscale_context *context, const lpscale_matrix *a,
                                    const lpscale_options *options, bool wants_report)
{
    *run = new_run(context, wants_report);
    run->given = *a;
    run->is_opaque = true;
    return take_options(run, options);
}

void lps_end_run(lps_run *run)
{
    if (run->is_loaded) run->backend->table.release(run->backend->state);
    lps_free_plain_matrix(&run->plain);
    free(run->start_copy[LPSCALE_ROWS]);
    free(run->start_copy[LPSCALE_COLUMNS]);
}

/* ---- The backend ----------------------------------------------------------------------------- */

/* The LPS_NEEDS_ bits that a plugin meets. */
static int abilities_of(const lpscale_backend *table)
{
    /* A plugin that is older than the field has the rules of version 1. */
    uint32_t auto_version = table->auto_version ? table->auto_version : 1;
    bool has_factors = table->set_factors && table->get_factors;
    bool has_auto =
        table->survey && table->ignore_round_off && auto_version == LPSCALE_AUTO_VERSION;

    int abilities = 0;
    if (has_factors) abilities |= LPS_NEEDS_FACTORS;
    if (has_factors && has_auto) abilities |= LPS_NEEDS_AUTO;
    if (table->features & LPSCALE_TAKES_VARIANTS) abilities |= LPS_NEEDS_VARIANTS;
    return abilities;
}

/* The built-in CPU backend can do everything. The context keeps it open for later runs. */
static lpscale_status move_to_host(lps_run *run)
{
    lpscale_context *context = run->context;
    lps_backend *host = &context->host;
    run->backend = host;
    if (host->is_open) return LPSCALE_OK;
    *host = (lps_backend){.table = lps_cpu_backend, .name = "cpu"};
    LPS_TRY(lps_explain(run, host->table.open(0, &host->state, &context->fault)));
    host->is_open = true;
    return LPSCALE_OK;
}

lpscale_status lps_choose_backend(lps_run *run, int needs, int passes)
{
    lpscale_context *context = run->context;
    if (context->is_automatic && !run->is_opaque)
        run->backend =
            lps_automatic_backend(context, run->problem.entries, passes, run->problem.threads);

    if (run->program) needs |= LPS_NEEDS_FACTORS;
    int missing = needs & ~abilities_of(&run->backend->table);
    if (!missing) return LPSCALE_OK;
    if (run->problem.on_device)
        return LPS_FAIL(
            context, LPSCALE_ERROR_UNSUPPORTED,
            "backend %s cannot run %s on its device; use the plugin of lpscale " LPS_VERSION,
            run->backend->name, missing & LPS_NEEDS_AUTO ? "auto" : "limit and alpha");
    return move_to_host(run);
}

/* A plugin only notices that the matrix is bad. Finding the entry is left to slow, plain code. */
lpscale_status lps_explain(lps_run *run, lpscale_status status)
{
    lpscale_context *context = run->context;
    if (status == LPSCALE_OK) return status;
    if (!run->is_opaque && (status == LPSCALE_ERROR_MATRIX || status == LPSCALE_ERROR_RANGE))
        LPS_TRY(lps_check_entries(context, &run->given));
    return lps_backend_failure(context, run->backend, status);
}

/* ---- From loading to finishing --------------------------------------------------------------- */

/* Gathers the magnitudes of the matrix as scaled so far, if the report is to have them. */
static lpscale_status measure(lps_run *run, lpscale_totals *totals)
{
    if (!run->wants_magnitudes) return LPSCALE_OK;
    if (run->backend->table.summarize_later) return LPS_CALL(run, summarize_later, totals);
    const bool of_logarithms = true;
    return LPS_CALL(run, summarize, of_logarithms, totals);
}

lpscale_status lps_start_factors(lps_run *run)
{
    if (!run->backend->table.set_factors)
        return LPS_FAIL(run->context, LPSCALE_ERROR_UNSUPPORTED,
                        "backend %s cannot start from given factors: its plugin lacks set_factors",
                        run->backend->name);
    LPS_TRY(LPS_CALL(run, set_factors, LPSCALE_ROWS, run->start[LPSCALE_ROWS]));
    return LPS_CALL(run, set_factors, LPSCALE_COLUMNS, run->start[LPSCALE_COLUMNS]);
}

lpscale_status lps_fetch_factors(lps_run *run)
{
    LPS_TRY(LPS_CALL(run, get_factors, LPSCALE_ROWS, run->problem.r));
    return LPS_CALL(run, get_factors, LPSCALE_COLUMNS, run->problem.s);
}

lpscale_status lps_send_factors(lps_run *run)
{
    LPS_TRY(LPS_CALL(run, set_factors, LPSCALE_ROWS, run->problem.r));
    return LPS_CALL(run, set_factors, LPSCALE_COLUMNS, run->problem.s);
}

lpscale_status lps_load(lps_run *run)
{
    run->started = lps_run_clock(run);
    run->context->fault.text[0] = '\0';
    run->is_loaded = true;
    LPS_TRY(LPS_CALL(run, load, &run->problem));
    run->report.upload_seconds = run->upload_seconds;
    run->report.setup_seconds = lps_run_clock(run) - run->started - run->upload_seconds;

    LPS_TRY(measure(run, &run->before));
    if (lps_has_start(run)) LPS_TRY(lps_start_factors(run));
    return LPSCALE_OK;
}

lpscale_status lps_round(lps_run *run)
{
    return lps_explain(run, run->backend->table.round(run->backend->state, &run->context->fault));
}

static void report_usage(lps_run *run)
{
    lpscale_report *report = &run->report;
    report->workspace_bytes = run->usage.workspace_bytes;

    /* Times by the device's own clock replace those that the host has taken. */
    if (run->usage.has_times) {
        report->upload_seconds = run->usage.upload_seconds;
        report->setup_seconds = run->usage.setup_seconds;
        report->pass_seconds = run->usage.pass_seconds;
        report->download_seconds = run->usage.download_seconds;
    }

    if (run->usage.threads == 0) return;
    report->threads = run->usage.threads;
    report->largest_share = run->usage.largest_share;
    report->parallel_seconds = run->usage.parallel_seconds;
    report->serial_seconds = lps_run_clock(run) - run->started - run->usage.shared_seconds;
}

/* Finds the scalars, and checks that the scaled vectors will be in range. This comes before the
 * backend writes the values, so that a fault leaves all as it was. */
static lpscale_status check_program(lps_run *run)
{
    const lpscale_problem *problem = &run->problem;
    LPS_TRY(lps_fetch_factors(run));
    lps_find_scalars(run->program, problem->scalars, problem->fixed_rows, problem->fixed_columns);
    return lps_check_vectors(run->context, run->program, run->given.index_base, problem->threads);
}

lpscale_status lps_finish(lps_run *run)
{
    lpscale_context *context = run->context;
    if (run->program) LPS_TRY(check_program(run));
    LPS_TRY(measure(run, &run->after));

    double start = lps_run_clock(run);
    lpscale_status status =
        lps_explain(run, run->backend->table.finish(run->backend->state, &context->fault));
    run->report.download_seconds = lps_run_clock(run) - start;
    run->report.before = lps_magnitudes_of(&run->before);
    run->report.after = lps_magnitudes_of(&run->after);
    report_usage(run);

    /* After a range error the backend has still delivered r and s, which show where it lies. */
    if (status == LPSCALE_ERROR_RANGE && !run->is_opaque)
        LPS_TRY(lps_check_range(context, &run->given, run->problem.r, run->problem.s));
    if (status == LPSCALE_OK && run->program) lps_write_vectors(run->program, run->problem.threads);
    return status;
}
