#include "measures.h"

#include <math.h>

double figure_of(const study *all, measure what, int model, int method)
{
    const study_result *result = result_of(all, model, method);
    if (!result) return NAN;
    if (what.kind >= ITERATIONS && !result->is_right) return NAN;
    switch (what.kind) {
    case SPREAD: return result->spread;
    case SERIAL_SECONDS: return result->serial_seconds;
    case SECONDS: return result->seconds[what.backend];
    case SPEED_UP: return result->serial_seconds / result->seconds[what.backend];
    case ITERATIONS: return result->iterations;
    case SOLVER_SECONDS: return result->solver_seconds;
    default: return result->condition;
    }
}

/* Ratios and logarithms need a positive figure, so no iterations count as one. */
static double positive_figure_of(const study *all, measure what, int model, int method)
{
    double figure = figure_of(all, what, model, method);
    return what.kind == ITERATIONS && figure == 0 ? 1 : figure;
}

/* Whether the method has that figure on any model. */
static bool has_figures(const study *all, measure what, int method)
{
    for (int model = 0; model < all->model_count; model++)
        if (!isnan(figure_of(all, what, model, method))) return true;
    return false;
}

static bool is_common(const study *all, measure what, int model, const bool *takes_part)
{
    bool has_any = false;
    for (int method = 0; method < all->methods.count; method++) {
        if (!takes_part[method]) continue;
        if (isnan(figure_of(all, what, model, method))) return false;
        has_any = true;
    }
    return has_any;
}

means means_of(const study *all, measure what)
{
    int methods = all->methods.count;
    bool takes_part[MOST_REPEATS];
    for (int method = 0; method < methods; method++)
        takes_part[method] = has_figures(all, what, method);

    means found = {0};
    double sum[MOST_REPEATS] = {0};
    double sum_of_logs[MOST_REPEATS] = {0};
    for (int model = 0; model < all->model_count; model++) {
        if (!is_common(all, what, model, takes_part)) continue;
        found.models++;
        for (int method = 0; method < methods; method++) {
            sum[method] += figure_of(all, what, model, method);
            sum_of_logs[method] += log(positive_figure_of(all, what, model, method));
        }
    }
    for (int method = 0; method < methods; method++) {
        bool has_means = takes_part[method] && found.models > 0;
        found.arithmetic[method] = has_means ? sum[method] / found.models : NAN;
        found.geometric[method] = has_means ? exp(sum_of_logs[method] / found.models) : NAN;
    }
    return found;
}

double over_baseline(const study *all, const means *found, int method)
{
    if (all->baseline < 0) return NAN;
    return found->geometric[method] / found->geometric[all->baseline];
}

double performance_ratio(const study *all, measure what, int model, int method)
{
    double own = positive_figure_of(all, what, model, method);
    if (!isfinite(own)) return INFINITY;
    double best = own;
    for (int other = 0; other < all->methods.count; other++)
        best = fmin(best, positive_figure_of(all, what, model, other)); /* which skips a NaN */
    return own / best;
}

bool is_finished(const study *all, int model)
{
    return result_of(all, model, all->methods.count - 1) != NULL;
}

int count_finished(const study *all)
{
    int count = 0;
    for (int model = 0; model < all->model_count; model++)
        if (is_finished(all, model)) count++;
    return count;
}

int count_right(const study *all, int method)
{
    int count = 0;
    for (int model = 0; model < all->model_count; model++)
        if (is_finished(all, model) && result_of(all, model, method)->is_right) count++;
    return count;
}

bool is_unsolved(const study *all, int model)
{
    if (!all->given->solver || !is_finished(all, model)) return false;
    for (int method = 0; method < all->methods.count; method++)
        if (result_of(all, model, method)->is_right) return false;
    return true;
}

const char *why_unsolved(const study *all, int model)
{
    int failed = 0;
    int at_limit = 0;
    for (int method = 0; method < all->methods.count; method++) {
        const char *verdict = result_of(all, model, method)->verdict;
        if (!verdict)
            failed++;
        else if (strcmp(verdict, "limit") == 0)
            at_limit++;
    }
    if (failed == all->methods.count) return "every run failed";
    return at_limit == all->methods.count ? "every run reached its limit" : "right by no method";
}

bool is_complete(const study *all)
{
    int last = all->model_count - 1;
    return is_finished(all, last) || all->models[last].error[0];
}
