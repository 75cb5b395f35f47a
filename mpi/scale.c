/* The public calls: they check the arguments together, and run the core on the ranks. */
#include "block.h"
#include "core/auto.h"
#include "core/backends.h"
#include "core/stages.h"
#include "core/structs.h"
#include "grouping.h"
#include "ranks.h"

typedef struct {
    lpscale_context *caller; /* may be NULL */
    lpscale_context inner;   /* for the core, whose messages and cancels must go through the team */
    lps_team team;
    lps_ranks ranks;
    lps_backend second; /* on the caller's device, for the crossing lines */
    lps_pipeline pipeline;
    lpscale_options options;
    lps_grouping grouping;
    lps_run run;
} call;

/* A cancel is a failure of this rank, which all learn of in the next primitive. */
static int report_progress(void *data, const char *task, double fraction)
{
    call *self = data;
    LPS_ATTEMPT(&self->team, lps_progress(self->caller, task, fraction));
    return false;
}

static lpscale_status import_arguments(call *self, const lpscale_block *block, const char *method,
                                       const lpscale_options *options, double *const results[2])
{
    lpscale_context *context = self->team.context;
    const lps_share *share = &self->ranks.share;
    if (!self->caller) return LPS_NO_MEMORY(context);
    if (strcmp(lpscale_version(), LPS_VERSION) != 0)
        return LPS_FAIL(context, LPSCALE_ERROR_UNSUPPORTED,
                        "the MPI library is of lpscale " LPS_VERSION ", and the context of %s",
                        lpscale_version());
    LPS_TRY(lps_parse_method(context, method, &self->pipeline));
    LPS_TRY(lps_import(context, "lpscale_options", options, &self->options, sizeof self->options));
    LPS_TRY(lps_import_block(&self->ranks.share, block));
    if ((share->own.count && !results[share->own.axis]) ||
        (share->wanted_count && !results[share->crossing.axis]))
        return LPS_BAD_ARGUMENT(context, "lpscale_mpi_scale: r and s must not be NULL");
    return LPSCALE_OK;
}

enum { NUMBERS_PER_STAGE = 6 };

/* What must be the same on all ranks. It has no padding. */
typedef struct {
    int64_t layout, crossing_lines;
    double limits[2];
    double method[1 + NUMBERS_PER_STAGE * LPS_MAX_STAGES];
} terms;

static lpscale_status compare_terms(call *self)
{
    const lpscale_matrix *a = &self->ranks.share.given;
    terms own = {a->layout,
                 a->layout == LPSCALE_CSR ? a->columns : a->rows,
                 {self->options.min_factor, self->options.max_factor},
                 {self->pipeline.automatic}};
    for (int k = 0; k < self->pipeline.count; k++) {
        const lps_stage *stage = &self->pipeline.stage[k];
        const double numbers[NUMBERS_PER_STAGE] = {1 + stage->kind, stage->rule,
                                                   stage->passes,   stage->tolerance,
                                                   stage->limit,    stage->alpha_minus_one};
        memcpy(&own.method[1 + NUMBERS_PER_STAGE * k], numbers, sizeof numbers);
    }
    terms first = own;
    MPI_Bcast(&first, sizeof first, MPI_BYTE, 0, self->team.ranks);
    const char *differing = own.layout != first.layout                   ? "layout"
                            : own.crossing_lines != first.crossing_lines ? "global dimension"
                            : memcmp(own.limits, first.limits, sizeof own.limits) != 0
                                ? "pair of limits"
                            : memcmp(own.method, first.method, sizeof own.method) != 0 ? "method"
                                                                                       : NULL;
    return differing ? LPS_BAD_ARGUMENT(self->team.context, "its %s differs from that of rank 0",
                                        differing)
                     : LPSCALE_OK;
}

/* The core sees the own lines and the wanted ones. */
static lpscale_status start_run(call *self, bool wants_report)
{
    lps_share *share = &self->ranks.share;
    lpscale_context *context = self->caller;
    lpscale_matrix local = share->given;
    if (local.layout == LPSCALE_CSR)
        local.columns = share->wanted_count;
    else
        local.rows = share->wanted_count;
    LPS_TRY(lps_check_block(share, &self->options));
    if (self->options.row_groups)
        LPS_TRY(lps_group_rows(&self->team, &share->given, &self->options, &self->grouping));
    LPS_TRY(lps_start_unseen_run(&self->run, context, &local, &self->options, wants_report));
    LPS_TRY(lps_prepare_backend(context));
    LPS_TRY(lps_choose_backend(&self->run, LPS_NEEDS_FACTORS | lps_needs_of(&self->pipeline),
                               lps_passes_of(&self->pipeline)));
    self->second = *self->run.backend;
    self->second.is_open = false;
    LPS_TRY(lps_explain(&self->run, self->second.table.open(self->second.index, &self->second.state,
                                                            &context->fault)));
    self->second.is_open = true;
    self->ranks.engines[share->own.axis].backend = self->run.backend;
    self->ranks.engines[share->crossing.axis].backend = &self->second;
    return LPSCALE_OK;
}

/* The core must take the same steps on all ranks, so what one rank asks for holds for all. */
static lpscale_status join_options(call *self)
{
    lps_run *run = &self->run;
    int asked[] = {run->problem.fixed_rows != NULL, run->problem.fixed_columns != NULL,
                   run->start[LPSCALE_ROWS] != NULL, run->start[LPSCALE_COLUMNS] != NULL,
                   run->wants_magnitudes};
    lps_combine(&self->team, asked, LPS_COUNT(asked), MPI_INT, MPI_MAX);
    for (int axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        self->ranks.has_fixed[axis] = asked[axis];
        if (asked[2 + axis] && !run->start[axis])
            run->start[axis] =
                lps_take(&self->team, axis == LPSCALE_ROWS ? run->given.rows : run->given.columns,
                         sizeof(double));
    }
    run->has_unseen_fixed_columns = asked[LPSCALE_COLUMNS];
    run->wants_magnitudes = asked[4];
    for (int k = 0; k < self->pipeline.count; k++)
        self->ranks.moves_both |= self->pipeline.stage[k].kind == LPS_SIMULTANEOUS;
    return lps_agree(&self->team);
}

static lpscale_status run_on_ranks(call *self, double *const results[2], double *scaled,
                                   bool wants_report)
{
    lps_team *team = &self->team;
    lps_run *run = &self->run;
    LPS_TRY(lps_agree(team));
    team->status = compare_terms(self);
    LPS_TRY(lps_agree(team));

    /* Where this rank's share lies in the whole matrix. */
    lps_share *share = &self->ranks.share;
    share->all_entries = share->entries;
    lps_combine(team, &share->all_entries, 1, MPI_INT64_T, MPI_SUM);
    MPI_Scan(&share->own.count, &share->first_line, 1, MPI_INT64_T, MPI_SUM, team->ranks);
    share->first_line -= share->own.count;

    team->status = start_run(self, wants_report);
    LPS_TRY(lps_agree(team));
    LPS_TRY(join_options(self));
    self->inner.backend = (lps_backend){.table = lps_ranks_backend, .state = &self->ranks};
    lpscale_on_progress(&self->inner, report_progress, self);
    run->context = &self->inner;
    run->backend = &self->inner.backend;
    run->problem.entries = share->all_entries;
    run->problem.r = results[LPSCALE_ROWS];
    run->problem.s = results[LPSCALE_COLUMNS];
    run->problem.scaled = scaled && self->grouping.values ? self->grouping.values : scaled;
    LPS_TRY(self->pipeline.automatic ? lps_run_auto(run) : lps_run_pipeline(run, &self->pipeline));
    if (self->grouping.values) lps_ungroup_rows(&self->grouping, results[LPSCALE_ROWS], scaled);
    return LPSCALE_OK;
}

static lpscale_status check_running(lpscale_context *context)
{
    int has_begun, has_ended;
    MPI_Initialized(&has_begun);
    MPI_Finalized(&has_ended);
    if (has_begun && !has_ended) return LPSCALE_OK;
    return context ? LPS_BAD_ARGUMENT(
                         context,
                         "MPI is not initialised, or is not the MPI that lpscale was built with")
                   : LPSCALE_ERROR_ARGUMENT;
}

static bool is_one_group(MPI_Comm communicator)
{
    int has_two = true;
    return communicator != MPI_COMM_NULL &&
           MPI_Comm_test_inter(communicator, &has_two) == MPI_SUCCESS && !has_two;
}

static int thread_level(void)
{
    int level = MPI_THREAD_SINGLE;
    MPI_Query_thread(&level);
    return level;
}

/* A thread that fails here still tells the other ranks, although MPI does not promise that it can:
 * they would otherwise wait for ever. */
static lpscale_status check_thread(lpscale_context *context)
{
    int is_main = true;
    if (thread_level() < MPI_THREAD_SERIALIZED) MPI_Is_thread_main(&is_main);
    return is_main ? LPSCALE_OK
                   : LPS_BAD_ARGUMENT(context, "a call from a thread other than MPI's main one "
                                               "needs MPI_THREAD_SERIALIZED");
}

lpscale_status lpscale_mpi_scale(lpscale_context *context, MPI_Comm communicator,
                                 const lpscale_block *block, const char *method,
                                 const lpscale_options *options, double *r, double *s,
                                 double *scaled, lpscale_report *report)
{
    call self = {.caller = context, .ranks.share.team = &self.team};
    double *const results[] = {r, s};
    lpscale_context *speaker = context ? context : &self.inner;
    LPS_TRY(check_running(context));
    if (!is_one_group(communicator))
        return LPS_BAD_ARGUMENT(speaker,
                                "the communicator must be neither null nor an intercommunicator");
    LPS_TRY(lps_join_team(&self.team, communicator, speaker));
    LPS_ATTEMPT(&self.team, check_thread(speaker));
    LPS_ATTEMPT(&self.team, import_arguments(&self, block, method, options, results));
    if (thread_level() == MPI_THREAD_SINGLE) self.options.threads = 1;
    lpscale_status status = run_on_ranks(&self, results, scaled, report != NULL);
    lps_end_run(&self.run);
    lps_close_backend(&self.second);
    lps_leave_team(&self.team);
    if (status == LPSCALE_OK) LPS_EXPORT(report, self.run.report, reserved);
    return status;
}

lpscale_status lpscale_mpi_scale_f(lpscale_context *context, MPI_Fint communicator,
                                   const lpscale_block *block, const char *method,
                                   const lpscale_options *options, double *r, double *s,
                                   double *scaled, lpscale_report *report)
{
    LPS_TRY(check_running(context));
    return lpscale_mpi_scale(context, MPI_Comm_f2c(communicator), block, method, options, r, s,
                             scaled, report);
}
