/* The summary of a study, by method, for the terminal. */
#include "../terminal.h"
#include "measures.h"
#include "timing.h"

#include <math.h>

enum { FIGURE_WIDTH = 11 };

static void print_figure(FILE *to, int width, int decimals, double figure)
{
    if (isnan(figure))
        fprintf(to, " %*s", width, "-");
    else
        fprintf(to, " %*.*f", width, decimals, figure);
}

static void print_power_of_ten(FILE *to, double figure)
{
    if (isnan(figure))
        fprintf(to, " %*s", FIGURE_WIDTH, "-");
    else
        fprintf(to, " %*.1e", FIGURE_WIDTH, figure);
}

static int width_of_backend(const study_backend *backend)
{
    int length = (int)strlen(backend->name);
    return length > FIGURE_WIDTH ? length : FIGURE_WIDTH;
}

static void print_speeds(FILE *to, const study *all)
{
    int width = widest_name(&all->methods, "method");
    means spread = means_of(all, (measure){SPREAD});
    means serial = means_of(all, (measure){SERIAL_SECONDS});
    means speed_up[MOST_REPEATS];
    for (int b = 0; b < all->backend_count; b++)
        speed_up[b] = means_of(all, (measure){SPEED_UP, b});

    fprintf(to, "\n%*s %*s %*s   speed-up on\n", width, "", FIGURE_WIDTH, "", FIGURE_WIDTH,
            "ms on");
    fprintf(to, "%-*s %*s %*s", width, "method", FIGURE_WIDTH, "max/min", FIGURE_WIDTH,
            "one thread");
    for (int b = 0; b < all->backend_count; b++)
        fprintf(to, " %*s", width_of_backend(&all->backends[b]), all->backends[b].name);
    for (int method = 0; method < all->methods.count; method++) {
        fprintf(to, "\n%-*s", width, all->methods.item[method]);
        print_power_of_ten(to, spread.geometric[method]);
        print_figure(to, FIGURE_WIDTH, 4, 1e3 * serial.geometric[method]);
        for (int b = 0; b < all->backend_count; b++)
            print_figure(to, width_of_backend(&all->backends[b]), 2, speed_up[b].geometric[method]);
    }
    fputc('\n', to);
}

static void print_solver_measures(FILE *to, const study *all)
{
    int width = widest_name(&all->methods, "method");
    means iterations = means_of(all, (measure){ITERATIONS});
    means seconds = means_of(all, (measure){SOLVER_SECONDS});
    means condition = means_of(all, (measure){CONDITION});

    fprintf(to, "\n%s, with its own scaling and presolve off", all->given->solver);
    fputs(all->given->passed_count ? " unless your options switch them on:\n" : ":\n", to);
    fprintf(to, "%-*s", width, "method");
    static const char *const titles[] = {"right", "iterations", "over none", "seconds",
                                         "condition"};
    for (size_t k = 0; k < COUNT(titles); k++) fprintf(to, " %*s", FIGURE_WIDTH, titles[k]);
    for (int method = 0; method < all->methods.count; method++) {
        fprintf(to, "\n%-*s", width, all->methods.item[method]);
        print_figure(to, FIGURE_WIDTH, 0, count_right(all, method));
        print_figure(to, FIGURE_WIDTH, 1, iterations.geometric[method]);
        print_figure(to, FIGURE_WIDTH, 2, over_baseline(all, &iterations, method));
        print_figure(to, FIGURE_WIDTH, 4, seconds.geometric[method]);
        print_power_of_ten(to, condition.geometric[method]);
    }
    fprintf(to,
            "\nThe means are over the %d models that all methods got right,\n"
            "and the condition's over the %d for which the solver gave an optimal basis.\n",
            seconds.models, condition.models);
}

static void print_failures(FILE *to, const study *all)
{
    for (int model = 0; model < all->model_count; model++) {
        bool is_unread = all->models[model].error[0] != '\0';
        if (!is_unread && !is_unsolved(all, model)) continue;
        print_name(to, all->models[model].name);
        fprintf(to, ": %s.\n", is_unread ? "not read" : why_unsolved(all, model));
    }
}

void print_study_summary(FILE *to, const study *all)
{
    int finished = count_finished(all);
    if (!is_complete(all)) fputs("Stopped after ", to);
    if (finished < all->model_count) fprintf(to, "%d of ", finished);
    fprintf(to, "%d model%s.", all->model_count, all->model_count == 1 ? "" : "s");
    fputs(finished > 1 ? " The figures are geometric means.\n" : "\n", to);
    if (finished > 0) print_speeds(to, all);
    if (finished > 0 && all->given->solver) print_solver_measures(to, all);
    print_failures(to, all);
}
