/* The page of a study: its setting, the summary by method, the charts, and a table for each
 * measure. */
#include "../markup.h"
#include "charts.h"

#include <inttypes.h>
#include <math.h>

static const char style[] =
    "th:first-child,td:first-child{text-align:left;white-space:nowrap}\n"
    "h3{font-size:1rem;margin:1.6rem 0 .4rem}tfoot{font-weight:600}tbody "
    "tr:hover{background:#f2f5f9}\n"
    ".wide{font-size:13px}.wide th,.wide td{padding:.15rem .45rem}.bad{color:#b2182b}\n"
    "svg{display:block}\n"
    "text{font-size:12px;fill:#1c2430;dominant-baseline:middle}\n"
    ".grid{stroke:#dde1e7}.axis{stroke:#9aa3af}.series path{fill:none;stroke-width:1.6}\n"
    ".series:hover path{stroke-width:4}.series:hover text{font-weight:700}\n";

/* ---- Cells ----------------------------------------------------------------------------------- */

static void print_heading(FILE *to, const char *before, const char *name)
{
    fprintf(to, "<th>%s", before);
    print_html(to, name);
}

static void start_row(FILE *to, const char *name)
{
    fputs("\n<tr><td>", to);
    print_html(to, name);
}

/* Times of scaling are shown in milliseconds. */
static void print_figure(FILE *to, measure_kind kind, double figure)
{
    fputs("<td>", to);
    if (isnan(figure)) return;
    switch (kind) {
    case SPREAD:
    case CONDITION: fprintf(to, "%.1e", figure); break;
    case SERIAL_SECONDS:
    case SECONDS: fprintf(to, "%.4f", 1e3 * figure); break;
    case ITERATIONS: fprintf(to, "%.0f", figure); break;
    case SOLVER_SECONDS: fprintf(to, "%.3f", figure); break;
    default: fprintf(to, "%.2f", figure);
    }
}

/* ---- The setting ----------------------------------------------------------------------------- */

static void print_setting(FILE *to, const study *all)
{
    if (!is_complete(all))
        fprintf(to, "<p class=\"bad\">The study was stopped after %d of its %d models.</p>\n",
                count_finished(all), all->model_count);
    fprintf(
        to,
        "<p>lpscale %s scaled each matrix on one thread of the CPU, and on each backend. A time "
        "is the best of several warm calls, with any copies to a device and back.</p>\n<ul>",
        lpscale_version());
    for (int b = 0; b < all->backend_count; b++) {
        fputs("<li><code>", to);
        print_html(to, all->backends[b].name);
        fputs("</code>: ", to);
        print_html(to, all->backends[b].device);
    }
    fputs("</ul>\n", to);
    int threads = all->given->scaling.threads;
    if (threads)
        fprintf(to, "<p>The cpu backend was held to <code>--threads %d</code>.</p>\n", threads);
}

static void print_solver_setting(FILE *to, const study *all)
{
    fputs("<p><code>", to);
    print_html(to, all->given->solver);
    fprintf(to,
            "</code> ran once on each scaled model, for at most %g s, with its own scaling and "
            "presolve off.",
            all->time_limit);
    if (all->given->passed_count) {
        fputs(" <strong>It then got these options, which may switch them on again:</strong><code>",
              to);
        for (int k = 0; k < all->given->passed_count; k++) {
            fputc(' ', to);
            print_html(to, all->given->passed_on[k]);
        }
        fputs("</code>.", to);
    }
    fputs(" Its answer is right if it is optimal in the original model, or if "
          "<code>lpscale solve</code> confirms its claim that there is no optimum. "
          "Its time includes its start and its files. The "
          "condition is that of the scaled optimal basis, estimated in the 1-norm.</p>\n",
          to);
}

static void print_failures(FILE *to, const study *all)
{
    for (int model = 0; model < all->model_count; model++) {
        const char *error = all->models[model].error;
        for (int method = 0; method < all->methods.count; method++) {
            const study_result *result = result_of(all, model, method);
            if (result && !error[0]) error = result->error;
        }
        if (!error[0] && is_unsolved(all, model)) error = why_unsolved(all, model);
        if (!error[0]) continue;
        fputs("<p class=\"bad\"><strong>", to);
        print_html(to, all->models[model].name);
        fputs("</strong>: ", to);
        print_html(to, error);
        fputs("</p>\n", to);
    }
}

/* ---- By method ------------------------------------------------------------------------------- */

static void print_speeds(FILE *to, const study *all)
{
    means spread = means_of(all, (measure){SPREAD});
    means serial = means_of(all, (measure){SERIAL_SECONDS});
    fputs("<h2>How fast each method is</h2>\n<p>These are geometric means over the models.</p>\n"
          "<div class=\"scroll\"><table><tr><th>Method<th>Max/min<th>One thread (ms)",
          to);
    for (int b = 0; b < all->backend_count; b++)
        print_heading(to, "Speed-up on ", all->backends[b].name);
    for (int method = 0; method < all->methods.count; method++) {
        start_row(to, all->methods.item[method]);
        print_figure(to, SPREAD, spread.geometric[method]);
        print_figure(to, SERIAL_SECONDS, serial.geometric[method]);
        for (int b = 0; b < all->backend_count; b++)
            print_figure(to, SPEED_UP, means_of(all, (measure){SPEED_UP, b}).geometric[method]);
    }
    fputs("</table></div>\n<h3>Speed-up over one thread</h3>\n", to);
    print_speed_up_chart(to, all);
}

static void print_solver_measures(FILE *to, const study *all)
{
    means iterations = means_of(all, (measure){ITERATIONS});
    means seconds = means_of(all, (measure){SOLVER_SECONDS});
    means condition = means_of(all, (measure){CONDITION});
    fputs("<h2>What each method does to the solver</h2>\n", to);
    print_solver_setting(to, all);
    fprintf(to,
            "<p>The figures are geometric means over the models that all methods got right: %d, "
            "and for the condition the %d of those with an optimal basis from the solver. "
            "A run without iterations counts as one.</p>\n",
            seconds.models, condition.models);
    fprintf(to,
            "<div class=\"scroll\"><table><tr><th>Method<th>Right, of %d<th>Iterations"
            "<th>Over none<th>Time (s)<th>Condition",
            count_finished(all));
    for (int method = 0; method < all->methods.count; method++) {
        start_row(to, all->methods.item[method]);
        fprintf(to, "<td>%d", count_right(all, method));
        print_figure(to, ITERATIONS, iterations.geometric[method]);
        print_figure(to, SPEED_UP, over_baseline(all, &iterations, method));
        print_figure(to, SOLVER_SECONDS, seconds.geometric[method]);
        print_figure(to, CONDITION, condition.geometric[method]);
    }
    fputs("</table></div>\n", to);
}

static void print_profile(FILE *to, const study *all, const char *title, measure what)
{
    fprintf(to,
            "<h3>Performance profile of %s</h3>\n<p>Each line is the share of the models on which "
            "a method is within t times the best one. Higher is better.",
            title);
    if (what.kind >= ITERATIONS) fputs(" An answer that is not right never counts.", to);
    fputs("</p>\n", to);
    print_performance_profile(to, all, what);
}

/* ---- By model -------------------------------------------------------------------------------- */

static void print_sizes_table(FILE *to, const study *all)
{
    fputs("<h3>Sizes</h3>\n<div class=\"scroll\"><table class=\"wide\">"
          "<tr><th>Model<th>Rows<th>Columns<th>Nonzeros<th>Density (%)",
          to);
    for (const study_model *model = all->models; model < all->models + all->model_count; model++) {
        if (!model->results) continue;
        double places = fmax((double)model->rows * (double)model->columns, 1);
        start_row(to, model->name);
        fprintf(to, "<td>%" PRId64 "<td>%" PRId64 "<td>%" PRId64 "<td>%.2f", model->rows,
                model->columns, model->nonzeros, 100 * (double)model->nonzeros / places);
    }
    fputs("</table></div>\n", to);
}

/* Where there is no figure, the cell says why. */
static void print_cell(FILE *to, const study *all, measure what, int model, int method)
{
    const study_result *result = result_of(all, model, method);
    double figure = figure_of(all, what, model, method);
    bool is_about_solver = what.kind >= ITERATIONS;
    if (result && is_about_solver && result->verdict && !result->is_right) {
        fprintf(to, "<td class=\"bad\">%s", result->verdict);
    } else if (result && isnan(figure) && result->error[0]) {
        fputs("<td class=\"bad\" title=\"", to);
        print_html(to, result->error);
        fputs("\">failed", to);
    } else {
        print_figure(to, what.kind, figure);
    }
}

/* `backend` completes the title, and may be "". */
static void print_table(FILE *to, const study *all, const char *title, const char *backend,
                        measure what)
{
    int methods = all->methods.count;
    fprintf(to, "<h3>%s", title);
    print_html(to, backend);
    fputs("</h3>\n<div class=\"scroll\"><table class=\"wide\"><tr><th>Model", to);
    for (int method = 0; method < methods; method++)
        print_heading(to, "", all->methods.item[method]);
    for (int model = 0; model < all->model_count; model++) {
        if (!all->models[model].results) continue;
        start_row(to, all->models[model].name);
        for (int method = 0; method < methods; method++) print_cell(to, all, what, model, method);
    }

    means found = means_of(all, what);
    fprintf(to, "\n<tfoot><tr><td>Mean of %d", found.models);
    for (int method = 0; method < methods; method++)
        print_figure(to, what.kind, found.arithmetic[method]);
    start_row(to, "Geometric mean");
    for (int method = 0; method < methods; method++)
        print_figure(to, what.kind, found.geometric[method]);
    fputs("</table></div>\n", to);
}

static void print_tables(FILE *to, const study *all)
{
    fputs("<h2>Each model</h2>\n", to);
    print_sizes_table(to, all);
    print_table(to, all, "Time (ms) on one thread", "", (measure){SERIAL_SECONDS});
    for (int b = 0; b < all->backend_count; b++) {
        print_table(to, all, "Time (ms) on ", all->backends[b].name, (measure){SECONDS, b});
        print_table(to, all, "Speed-up on ", all->backends[b].name, (measure){SPEED_UP, b});
    }
    if (!all->given->solver) return;
    print_table(to, all, "Iterations", "", (measure){ITERATIONS});
    print_table(to, all, "Time (s) of the solver", "", (measure){SOLVER_SECONDS});
    print_table(to, all, "Condition of the optimal basis", "", (measure){CONDITION});
}

static void print_results(FILE *to, const study *all)
{
    if (all->given->solver) {
        print_solver_measures(to, all);
        print_profile(to, all, "the iterations", (measure){ITERATIONS});
        print_profile(to, all, "the solver's time", (measure){SOLVER_SECONDS});
    }
    print_speeds(to, all);
    if (!all->given->solver)
        print_profile(to, all, "the time on one thread", (measure){SERIAL_SECONDS});
    print_tables(to, all);
}

void print_study_page(FILE *to, const void *data)
{
    const study *all = data;
    char title[64];
    snprintf(title, sizeof title, "Scaling methods on %d model%s", all->model_count,
             all->model_count == 1 ? "" : "s");
    print_html_head(to, title, style);
    print_setting(to, all);
    print_failures(to, all);
    if (count_finished(all) > 0) print_results(to, all);
    fputs("</html>\n", to);
}
