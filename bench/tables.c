#include "tables.h"

#include <math.h>
#include <stdio.h>

enum { PER_NONZERO = -1, MEBIBYTE = 1 << 20 };

/* Each figure is one time over another, or in nanoseconds for each nonzero. */
static const struct {
    const char *above, *title;
    int time, over;
} figures[] = {
    {"ns per", "warm", OURS, PER_NONZERO},
    {"nonzero", "first", FIRST_CALL, PER_NONZERO},
    {"first /", "warm", FIRST_CALL, OURS},
    {"baseline", "/ warm", BASELINE, OURS},
    {"baseline", "/ first", BASELINE, FIRST_CALL},
    {"geom. 6", "/ warm", YARDSTICK, OURS},
    {"geom. 6", "/ first", YARDSTICK, FIRST_CALL},
    {"warm /", "floor", OURS, FLOOR},
    {"SuperLU", "/ warm", SUPERLU, OURS},
    {"GLPK", "/ warm", GLPK, OURS},
    {"GraphBL.", "/ first", GRAPHBLAS, FIRST_CALL},
    {"MKL", "/ first", MKL, FIRST_CALL},
    {"first /", "bare", FIRST_CALL, BARE_LOOP},
    {"ns for", "upload", UPLOAD, PER_NONZERO},
    {"ns for", "set-up", SETUP, PER_NONZERO},
    {"ns for", "passes", PASSES, PER_NONZERO},
    {"ns for", "results", DOWNLOAD, PER_NONZERO},
    {"ns for", "model", WHOLE_MODEL, PER_NONZERO},
    {"model /", "warm", WHOLE_MODEL, OURS},
    {"geom. 6", "/ model", YARDSTICK, WHOLE_MODEL},
    {"ns for", "program", WITH_VECTORS, PER_NONZERO},
    {"HiGHS", "/ first", HIGHS, FIRST_CALL},
    {"HiGHS /", "program", HIGHS, WITH_VECTORS},
};

enum { FIGURES = sizeof figures / sizeof *figures };

static double serial_part(const lpscale_report *report)
{
    return report->serial_seconds / (report->serial_seconds + report->parallel_seconds);
}

void print_csv_titles(void)
{
    puts("model,rows,columns,nonzeros,method,passes,ours,first_call,baseline,floor,superlu,glpk,"
         "upload,setup,pass,download,yardstick,threads,largest_share,serial_part,workspace_bytes,"
         "graphblas,mkl,bare_loop,whole_model,highs,with_vectors,units");
}

void print_csv(const request *asked, const model_results *models, int count)
{
    for (const model_results *model = models; model < models + count; model++)
        for (int m = 0; m < asked->method_count; m++) {
            const measurement *found = &model->by_method[m];
            const lpscale_report *report = &found->report;
            printf("%s,%d,%d,%d,\"%s\",%d", model->name, model->rows, model->columns,
                   model->entries, asked->methods[m], report->passes);
            for (int k = 0; k < GRAPHBLAS; k++)
                printf(isnan(found->seconds[k]) ? "," : ",%.4g", found->seconds[k]);
            printf(report->threads ? ",%d,%.4g,%.4g" : ",,,", report->threads,
                   report->largest_share, serial_part(report));
            printf(",%.0f", (double)report->workspace_bytes);
            for (int k = GRAPHBLAS; k < TIMES; k++)
                printf(isnan(found->seconds[k]) ? "," : ",%.4g", found->seconds[k]);
            printf(",%s\n", model->has_random_units ? "random" : "given");
        }
}

static double figure(const model_results *model, int method, int column)
{
    const double *seconds = model->by_method[method].seconds;
    int over = figures[column].over;
    return seconds[figures[column].time] /
           (over == PER_NONZERO ? 1e-9 * model->entries : seconds[over]);
}

/* NaN if the column is empty. */
static double geometric_mean(const model_results *models, int count, int method, int column)
{
    double sum = 0, present = 0;
    for (int k = 0; k < count; k++) {
        double value = figure(&models[k], method, column);
        if (value > 0) sum += log(value), present++;
    }
    return present > 0 ? exp(sum / present) : NAN;
}

void print_times(const char *title, int method, const model_results *models, int count)
{
    int shown[FIGURES], columns = 0;
    for (int column = 0; column < FIGURES; column++)
        if (!isnan(geometric_mean(models, count, method, column))) shown[columns++] = column;

    printf("\n%-34s", title);
    for (int k = 0; k < columns; k++) printf("%9s", figures[shown[k]].above);
    printf("\n%-16s%11s%7s", "model", "nonzeros", "passes");
    for (int k = 0; k < columns; k++) printf("%9s", figures[shown[k]].title);
    for (const model_results *model = models; model < models + count; model++) {
        printf("\n%-16s%11d%7d", model->name, model->entries,
               model->by_method[method].report.passes);
        for (int k = 0; k < columns; k++) {
            double value = figure(model, method, shown[k]);
            printf(isnan(value) ? "        -" : " %8.2f", value);
        }
    }
    printf("\n%-34s", "geometric mean");
    for (int k = 0; k < columns; k++)
        printf(" %8.2f", geometric_mean(models, count, method, shown[k]));
    putchar('\n');
}

void print_counts(const char *title, int method, const model_results *models, int count)
{
    printf("\n%-35s%9s%9s%11s\n", title, "largest", "serial", "workspace");
    printf("%-16s%11s%8s%9s%9s%11s\n", "model", "nonzeros", "threads", "share", "part", "(MiB)");
    for (const model_results *model = models; model < models + count; model++) {
        const lpscale_report *report = &model->by_method[method].report;
        printf("%-16s%11d%8d%9.2f%8.2f%%%11.1f\n", model->name, model->entries, report->threads,
               report->largest_share, 100 * serial_part(report),
               (double)report->workspace_bytes / MEBIBYTE);
    }
}
