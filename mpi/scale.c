/* The public calls that scale a matrix which is spread over ranks. share.h defines the terms.
 *
 * A call flows through this folder like this:
 *   1. The ranks form a team (team.c), through which a failure on one of them reaches all.
 *   2. Each checks its own block (block.c), and all check that their arguments agree.
 *   3. Each runs the core's method as usual, but on the backend of ranks.c, whose primitives are
 *      collective. So all ranks take the same steps.
 *   4. Loading into that backend gives each crossing line an owner (owners.c), and sends it the
 *      line's entries (deal.c). From then on only numbers by line travel (route.c).
 *   5. A step is done by an ordinary backend on each rank, or else by host.c. */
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
    lps_backend second; /* the run's backend opened once more, for the crossing view */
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

/* On this rank alone. `results` are r and s, by axis. */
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

    bool lacks_own = share->own.count > 0 && !results[share->own.axis];
    bool lacks_wanted = share->wanted_count > 0 && !results[share->crossing.axis];
    if (lacks_own || lacks_wanted)
        return LPS_BAD_ARGUMENT(context, "lpscale_mpi_scale: r and s must not be NULL");
    return LPSCALE_OK;
}

/* The arguments that must be the same on all ranks. They are compared as bytes, so each field has
 * eight, which leaves no padding. */
typedef struct {
    int64_t layout, crossing_lines;
    double limits[2];
    struct {
        int64_t automatic, count;
        struct stage_key {
            int64_t kind, rule, passes;
            double tolerance, limit, alpha_minus_one;
        } stage[LPS_MAX_STAGES];
    } method;
} common_arguments;

/* Words for the first argument that differs, or NULL. */
static const char *find_difference(const common_arguments *a, const common_arguments *b)
{
    if (a->layout != b->layout) return "layout";
    if (a->crossing_lines != b->crossing_lines) return "global dimension";
    if (memcmp(a->limits, b->limits, sizeof a->limits) != 0) return "pair of limits";
    if (memcmp(&a->method, &b->method, sizeof a->method) != 0) return "method";
    return NULL;
}

/* Collective. Each rank compares its arguments with those of rank 0. */
static lpscale_status compare_arguments(call *self)
{
    const lpscale_matrix *a = &self->ranks.share.given;
    const lps_pipeline *pipeline = &self->pipeline;
    common_arguments own = {.layout = a->layout,
                            .crossing_lines = lps_crossing_count(a),
                            .limits = {self->options.min_factor, self->options.max_factor},
                            .method = {.automatic = pipeline->automatic, .count = pipeline->count}};
    for (int k = 0; k < pipeline->count; k++) {
        const lps_stage *stage = &pipeline->stage[k];
        own.method.stage[k] = (struct stage_key){.kind = stage->kind,
                                                 .rule = stage->rule,
                                                 .passes = stage->passes,
                                                 .tolerance = stage->tolerance,
                                                 .limit = stage->limit,
                                                 .alpha_minus_one = stage->alpha_minus_one};
    }

    common_arguments first = own;
    MPI_Bcast(&first, sizeof first, MPI_BYTE, 0, self->team.ranks);
    const char *difference = find_difference(&own, &first);
    if (!difference) return LPSCALE_OK;
    return LPS_BAD_ARGUMENT(self->team.context, "its %s differs from that of rank 0", difference);
}

/* Collective. Finds where this rank's block lies in the whole matrix. */
static void locate_block(lps_share *share)
{
    share->all_entries = share->entries;
    lps_combine(share->team, &share->all_entries, 1, MPI_INT64_T, MPI_SUM);
    int64_t end_line;
    MPI_Scan(&share->own.count, &end_line, 1, MPI_INT64_T, MPI_SUM, share->team->ranks);
    share->first_line = end_line - share->own.count;
}

/* A backend's state holds one matrix, and a rank has two views. So the backend that the run has
 * chosen serves the own view, and a second state on the same device serves the crossing one. */
static lpscale_status open_engines(call *self)
{
    const lps_share *share = &self->ranks.share;
    lps_backend *second = &self->second;
    *second = *self->run.backend;
    second->is_open = false;
    lpscale_status status = second->table.open(second->index, &second->state, &self->caller->fault);
    LPS_TRY(lps_explain(&self->run, status));
    second->is_open = true;
    self->ranks.engines[share->own.axis].backend = self->run.backend;
    self->ranks.engines[share->crossing.axis].backend = second;
    return LPSCALE_OK;
}

/* On this rank alone. */
static lpscale_status start_run(call *self, bool wants_report)
{
    lps_share *share = &self->ranks.share;
    lpscale_context *context = self->caller;
    LPS_TRY(lps_check_block(share, &self->options));

    /* The core sees the shape that the caller's arrays have: the own lines by the wanted ones. */
    lpscale_matrix shape = share->given;
    lps_set_crossing_count(&shape, share->wanted_count);
    if (self->options.row_groups)
        LPS_TRY(lps_group_rows(&self->team, &share->given, &self->options, &self->grouping));
    LPS_TRY(lps_start_opaque_run(&self->run, context, &shape, &self->options, wants_report));

    LPS_TRY(lps_prepare_backend(context));
    LPS_TRY(lps_choose_backend(&self->run, LPS_NEEDS_FACTORS | lps_needs_of(&self->pipeline),
                               lps_passes_of(&self->pipeline)));
    return open_engines(self);
}

/* Collective. The core must take the same steps on all ranks, so what one rank asks for holds for
 * all. */
static lpscale_status join_options(call *self)
{
    lps_run *run = &self->run;
    enum { FIXED_ROWS, FIXED_COLUMNS, START_ROWS, START_COLUMNS, MAGNITUDES };
    int asked[] = {[FIXED_ROWS] = run->problem.fixed_rows != NULL,
                   [FIXED_COLUMNS] = run->problem.fixed_columns != NULL,
                   [START_ROWS] = run->start[LPSCALE_ROWS] != NULL,
                   [START_COLUMNS] = run->start[LPSCALE_COLUMNS] != NULL,
                   [MAGNITUDES] = run->wants_magnitudes};
    lps_combine(&self->team, asked, LPS_COUNT(asked), MPI_INT, MPI_MAX);

    self->ranks.has_fixed[LPSCALE_ROWS] = asked[FIXED_ROWS];
    self->ranks.has_fixed[LPSCALE_COLUMNS] = asked[FIXED_COLUMNS];
    run->has_opaque_fixed_columns = asked[FIXED_COLUMNS];
    run->wants_magnitudes = asked[MAGNITUDES];

    /* A rank that has no starting factors gives zeros, which stand for none. */
    if (asked[START_ROWS] && !run->start[LPSCALE_ROWS])
        LPS_TAKE(&self->team, run->start[LPSCALE_ROWS], run->given.rows);
    if (asked[START_COLUMNS] && !run->start[LPSCALE_COLUMNS])
        LPS_TAKE(&self->team, run->start[LPSCALE_COLUMNS], run->given.columns);
    return lps_agree(&self->team);
}

static bool has_simultaneous_stage(const lps_pipeline *pipeline)
{
    for (int k = 0; k < pipeline->count; k++)
        if (pipeline->stage[k].kind == LPS_SIMULTANEOUS) return true;
    return false;
}

/* From here on the run's backend is that of all ranks, and its context is the inner one. */
static void move_run_to_ranks(call *self)
{
    self->ranks.moves_both = has_simultaneous_stage(&self->pipeline);
    self->inner.backend = (lps_backend){.table = lps_ranks_backend, .state = &self->ranks};
    lpscale_on_progress(&self->inner, report_progress, self);
    self->run.context = &self->inner;
    self->run.backend = &self->inner.backend;
    self->run.problem.entries = self->ranks.share.all_entries;
}

static lpscale_status run_on_ranks(call *self, double *const results[2], double *scaled,
                                   bool wants_report)
{
    /* Each part may fail on some ranks only, so all agree before they go on to the next. */
    lps_team *team = &self->team;
    LPS_TRY(lps_agree(team));
    team->status = compare_arguments(self);
    LPS_TRY(lps_agree(team));
    locate_block(&self->ranks.share);
    team->status = start_run(self, wants_report);
    LPS_TRY(lps_agree(team));
    LPS_TRY(join_options(self));
    move_run_to_ranks(self);

    /* With groups, it is the copy of the block that is scaled, in place. */
    lps_run *run = &self->run;
    bool has_groups = self->grouping.values != NULL;
    run->problem.r = results[LPSCALE_ROWS];
    run->problem.s = results[LPSCALE_COLUMNS];
    run->problem.scaled = scaled;
    if (scaled && has_groups) run->problem.scaled = self->grouping.values;
    LPS_TRY(lps_run_method(run, &self->pipeline));
    if (has_groups) lps_ungroup_rows(&self->grouping, results[LPSCALE_ROWS], scaled);
    return LPSCALE_OK;
}

static lpscale_status check_running(lpscale_context *context)
{
    int has_begun, has_ended;
    MPI_Initialized(&has_begun);
    MPI_Finalized(&has_ended);
    if (has_begun && !has_ended) return LPSCALE_OK;
    if (!context) return LPSCALE_ERROR_ARGUMENT;
    return LPS_BAD_ARGUMENT(
        context, "MPI is not initialised, or is not the MPI that lpscale was built with");
}

static bool is_intracommunicator(MPI_Comm communicator)
{
    if (communicator == MPI_COMM_NULL) return false;
    int is_inter = true;
    if (MPI_Comm_test_inter(communicator, &is_inter) != MPI_SUCCESS) return false;
    return !is_inter;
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
    if (is_main) return LPSCALE_OK;
    return LPS_BAD_ARGUMENT(context, "a call from a thread other than MPI's main one "
                                     "needs MPI_THREAD_SERIALIZED");
}

lpscale_status lpscale_mpi_scale(lpscale_context *context, MPI_Comm communicator,
                                 const lpscale_block *block, const char *method,
                                 const lpscale_options *options, double *r, double *s,
                                 double *scaled, lpscale_report *report)
{
    call self = {.caller = context, .ranks.share.team = &self.team};
    double *const results[] = {[LPSCALE_ROWS] = r, [LPSCALE_COLUMNS] = s};
    LPS_TRY(check_running(context));

    /* A rank without a context must still tell the others, so it needs a place for its message. */
    lpscale_context *messenger = context ? context : &self.inner;
    if (!is_intracommunicator(communicator))
        return LPS_BAD_ARGUMENT(messenger,
                                "the communicator must be neither null nor an intercommunicator");
    LPS_TRY(lps_join_team(&self.team, communicator, messenger));

    LPS_ATTEMPT(&self.team, check_thread(messenger));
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
