/* A study for other programs: CSV and JSON. */
#include "../markup.h"
#include "../paths.h"
#include "measures.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>

/* ---- CSV ------------------------------------------------------------------------------------- */

/* Later releases may add columns, at the end. */
static const char csv_header[] =
    "model,file,error,rows,columns,nonzeros,method,passes,spread,serial_seconds,"
    "backend,seconds,speed_up,difference,solver,verdict,right,iterations,solver_seconds,"
    "condition\n";
enum { COLUMNS_AFTER_ERROR = 17 };

static void add_text(FILE *csv, const char *text)
{
    fputc(',', csv);
    if (text && text[0]) print_csv_text(csv, text);
}

/* No spreadsheet takes /a, ./a or ../a for anything but text, so a path needs no apostrophe. */
static void add_path(FILE *csv, const char *path)
{
    fputc(',', csv);
    if (path[strspn(path, ".")] == '/')
        print_csv_quoted(csv, "", path);
    else
        print_csv_text(csv, path);
}

static void add_number(FILE *csv, double number)
{
    fputc(',', csv);
    if (!isnan(number)) fputs(exact_number(number).text, csv);
}

static void start_row(FILE *csv, const study_model *model, const char *error)
{
    print_csv_text(csv, model->name);
    add_path(csv, model->path);
    add_text(csv, error);
}

static int flush(const char *path, FILE *csv)
{
    return fflush(csv) == 0 && !ferror(csv) ? EXIT_DONE : cannot_write(path, errno);
}

int start_csv(const char *path, FILE **csv)
{
    *csv = is_standard_output(path) ? stdout : fopen(path, "we");
    if (!*csv) return cannot_write(path, errno);
    fputs(csv_header, *csv);
    return flush(path, *csv);
}

int add_csv_rows(const study *all, int model, int method, FILE *csv)
{
    const study_model *own = &all->models[model];
    const study_result *result = &own->results[method];
    for (int b = 0; b < all->backend_count; b++) {
        start_row(csv, own, result->error);
        fprintf(csv, ",%" PRId64 ",%" PRId64 ",%" PRId64, own->rows, own->columns, own->nonzeros);
        add_text(csv, all->methods.item[method]);
        add_number(csv, result->passes);
        add_number(csv, result->spread);
        add_number(csv, result->serial_seconds);
        add_text(csv, all->backends[b].name);
        add_number(csv, result->seconds[b]);
        add_number(csv, figure_of(all, (measure){SPEED_UP, b}, model, method));
        add_number(csv, result->difference[b]);
        add_text(csv, all->given->solver);
        add_text(csv, result->verdict);
        fputc(',', csv);
        if (all->given->solver) fputs(result->is_right ? "true" : "false", csv);
        add_number(csv, result->iterations);
        add_number(csv, result->solver_seconds);
        add_number(csv, result->condition);
        fputc('\n', csv);
    }
    return flush(all->given->csv, csv);
}

int add_csv_failure(const study *all, int model, FILE *csv)
{
    start_row(csv, &all->models[model], all->models[model].error);
    for (int k = 0; k < COLUMNS_AFTER_ERROR; k++) fputc(',', csv);
    fputc('\n', csv);
    return flush(all->given->csv, csv);
}

/* ---- JSON ------------------------------------------------------------------------------------ */

static void json_result(json *out, const study *all, int model, int method)
{
    const study_result *result = result_of(all, model, method);
    json_open(out, NULL, '{');
    json_text(out, "method", all->methods.item[method]);
    json_text(out, "error", result->error[0] ? result->error : NULL);
    json_number(out, "passes", result->passes);
    json_number(out, "spread", result->spread);
    json_number(out, "serial_seconds", result->serial_seconds);
    json_open(out, "backends", '[');
    for (int b = 0; b < all->backend_count; b++) {
        json_open(out, NULL, '{');
        json_text(out, "backend", all->backends[b].name);
        json_number(out, "seconds", result->seconds[b]);
        json_number(out, "speed_up", figure_of(all, (measure){SPEED_UP, b}, model, method));
        json_number(out, "difference", result->difference[b]);
        json_close(out, '}');
    }
    json_close(out, ']');
    if (all->given->solver) {
        json_text(out, "verdict", result->verdict);
        json_bool(out, "right", result->is_right);
        json_number(out, "iterations", result->iterations);
        json_number(out, "solver_seconds", result->solver_seconds);
        json_number(out, "condition", result->condition);
    }
    json_close(out, '}');
}

static void json_model(json *out, const study *all, int model)
{
    const study_model *own = &all->models[model];
    json_open(out, NULL, '{');
    json_text(out, "model", own->name);
    json_text(out, "file", own->path);
    json_text(out, "error", own->error[0] ? own->error : NULL);
    if (own->results) {
        json_number(out, "rows", (double)own->rows);
        json_number(out, "columns", (double)own->columns);
        json_number(out, "nonzeros", (double)own->nonzeros);
    }
    json_open(out, "results", '[');
    for (int method = 0; method < all->methods.count; method++)
        if (result_of(all, model, method)) json_result(out, all, model, method);
    json_close(out, ']');
    json_close(out, '}');
}

static void json_means(json *out, const char *key, const study *all, measure what, int method)
{
    means found = means_of(all, what);
    json_open(out, key, '{');
    json_number(out, "mean", found.arithmetic[method]);
    json_number(out, "geometric_mean", found.geometric[method]);
    json_number(out, "models", found.models);
    json_close(out, '}');
}

/* It has the shape of a result, with means for the figures. */
static void json_summary(json *out, const study *all, int method)
{
    json_open(out, NULL, '{');
    json_text(out, "method", all->methods.item[method]);
    json_means(out, "spread", all, (measure){SPREAD}, method);
    json_means(out, "serial_seconds", all, (measure){SERIAL_SECONDS}, method);
    json_open(out, "backends", '[');
    for (int b = 0; b < all->backend_count; b++) {
        json_open(out, NULL, '{');
        json_text(out, "backend", all->backends[b].name);
        json_means(out, "seconds", all, (measure){SECONDS, b}, method);
        json_means(out, "speed_up", all, (measure){SPEED_UP, b}, method);
        json_close(out, '}');
    }
    json_close(out, ']');
    if (all->given->solver) {
        json_number(out, "right", count_right(all, method));
        json_means(out, "iterations", all, (measure){ITERATIONS}, method);
        json_means(out, "solver_seconds", all, (measure){SOLVER_SECONDS}, method);
        json_means(out, "condition", all, (measure){CONDITION}, method);
    }
    json_close(out, '}');
}

static void json_setting(json *out, const study *all)
{
    json_open(out, "backends", '[');
    for (int b = 0; b < all->backend_count; b++) {
        json_open(out, NULL, '{');
        json_text(out, "backend", all->backends[b].name);
        json_text(out, "device", all->backends[b].device);
        json_close(out, '}');
    }
    json_close(out, ']');
    json_text(out, "solver", all->given->solver);
    json_open(out, "solver_options", '[');
    for (int k = 0; k < all->given->passed_count; k++)
        json_text(out, NULL, all->given->passed_on[k]);
    json_close(out, ']');
    json_number(out, "time_limit", all->given->solver ? all->time_limit : NAN);
}

void print_study_json(FILE *to, const study *all)
{
    json out = {.to = to};
    json_open(&out, NULL, '{');
    json_setting(&out, all);
    json_bool(&out, "complete", is_complete(all));
    json_open(&out, "summary", '[');
    for (int method = 0; method < all->methods.count; method++) json_summary(&out, all, method);
    json_close(&out, ']');
    json_open(&out, "models", '[');
    for (int model = 0; model < all->model_count; model++)
        if (all->models[model].results || all->models[model].error[0]) json_model(&out, all, model);
    json_close(&out, ']');
    json_close(&out, '}');
}
