#include "answer.h"

#include "terminal.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

/* The columns or the rows. */
typedef struct {
    const char *kind, *list;
    int64_t count;
    const char *const *names;
    const double *values, *duals;
} lines;

static void print_csv(FILE *to, const lines axes[2])
{
    fputs("kind,name,value,dual\n", to);
    for (const lines *axis = axes; axis < axes + 2; axis++)
        for (int64_t k = 0; k < axis->count; k++) {
            fprintf(to, "%s,", axis->kind);
            print_csv_text(to, axis->names[k]);
            fprintf(to, ",%s,%s\n", exact_number(axis->values[k]).text,
                    axis->duals ? exact_number(axis->duals[k]).text : "");
        }
}

static void print_json(FILE *to, const lines axes[2], const lpscale_judgement *judgement)
{
    json out = {.to = to};
    json_open(&out, NULL, '{');
    json_text(&out, "verdict", lpscale_outcome_name(judgement->verdict));
    json_bool(&out, "proved", judgement->proved);
    json_number(&out, "objective", judgement->objective);
    for (const lines *axis = axes; axis < axes + 2; axis++) {
        json_open(&out, axis->list, '[');
        for (int64_t k = 0; k < axis->count; k++) {
            json_open(&out, NULL, '{');
            json_text(&out, "name", axis->names[k]);
            json_number(&out, "value", axis->values[k]);
            json_number(&out, "dual", axis->duals ? axis->duals[k] : NAN);
            json_close(&out, '}');
        }
        json_close(&out, ']');
    }
    json_close(&out, '}');
}

/* Such as .csv, or .csv.gz. */
static bool has_extension(const char *path, const char *extension)
{
    const char *slash = strrchr(path, '/'), *at = slash ? slash : path;
    for (; (at = strcasestr(at, extension)); at++) {
        const char *rest = at + strlen(extension);
        if (!*rest || (*rest == '.' && strstr(".gz.bz2.xz.zst", rest))) return true;
    }
    return false;
}

int write_answer(lpscale_context *context, const lpscale_lp *lp, const lpscale_result *result,
                 const char *solver_format, const char *path)
{
    bool is_csv = has_extension(path, ".csv");
    if (!is_csv && !has_extension(path, ".json"))
        return lpscale_result_write(context, result, solver_format, path) ? library_failure(context)
                                                                          : EXIT_DONE;
    const lpscale_result_arrays *found = lpscale_result_view(result);
    const lines axes[] = {
        {"column", "columns", lp->matrix->columns, lp->column_names, found->column_values,
         found->reduced_costs},
        {"row", "rows", lp->matrix->rows, lp->row_names, found->row_activities, found->row_duals}};
    char *text = NULL;
    size_t length = 0;
    FILE *to = open_memstream(&text, &length);
    if (!to) return failure("out of memory");
    if (is_csv)
        print_csv(to, axes);
    else
        print_json(to, axes, found->judgement);
    bool is_whole = !ferror(to);
    int status = fclose(to) != 0 || !is_whole                      ? failure("out of memory")
                 : lpscale_write_text(context, path, text, length) ? library_failure(context)
                                                                   : EXIT_DONE;
    free(text);
    return status;
}

void print_values(FILE *to, const lpscale_lp *lp, const lpscale_result_arrays *found)
{
    enum { MOST_SHOWN = 25 };
    if (lp->matrix->columns > MOST_SHOWN) {
        fputs("To see the values, add -o FILE.csv.\n", to);
        return;
    }
    for (int64_t j = 0; j < lp->matrix->columns; j++) {
        fputs("  ", to);
        print_name(to, lp->column_names[j]);
        fprintf(to, " = %.12g\n", found->column_values[j]);
    }
}
