#include "answer.h"

#include "paths.h"
#include "terminal.h"

#include <math.h>

/* The columns or the rows. */
typedef struct {
    const char *kind, *list;
    int64_t count;
    const char *const *names;
    const double *values, *duals;
} lines;

typedef struct {
    lines axes[2];
    const lpscale_judgement *judgement;
} answer;

static void print_csv(FILE *to, const void *data)
{
    const answer *found = data;
    fputs("kind,name,value,dual\n", to);
    for (const lines *axis = found->axes; axis < found->axes + COUNT(found->axes); axis++)
        for (int64_t k = 0; k < axis->count; k++) {
            fprintf(to, "%s,", axis->kind);
            print_csv_text(to, axis->names[k]);
            fprintf(to, ",%s,", exact_number(axis->values[k]).text);
            if (axis->duals) fputs(exact_number(axis->duals[k]).text, to);
            fputc('\n', to);
        }
}

static void print_json(FILE *to, const void *data)
{
    const answer *found = data;
    json out = {.to = to};
    json_open(&out, NULL, '{');
    json_text(&out, "verdict", lpscale_outcome_name(found->judgement->verdict));
    json_bool(&out, "proved", found->judgement->proved);
    json_number(&out, "objective", found->judgement->objective);
    for (const lines *axis = found->axes; axis < found->axes + COUNT(found->axes); axis++) {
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

int write_answer(lpscale_context *context, const lpscale_lp *lp, const lpscale_result *result,
                 const char *solver_format, const char *path)
{
    const lpscale_result_arrays *view = lpscale_result_view(result);
    lines columns = {.kind = "column",
                     .list = "columns",
                     .count = lp->matrix->columns,
                     .names = lp->column_names,
                     .values = view->column_values,
                     .duals = view->reduced_costs};
    lines rows = {.kind = "row",
                  .list = "rows",
                  .count = lp->matrix->rows,
                  .names = lp->row_names,
                  .values = view->row_activities,
                  .duals = view->row_duals};
    answer found = {.axes = {columns, rows}, .judgement = view->judgement};
    if (has_extension(path, ".csv")) return write_printed(context, path, print_csv, &found);
    if (has_extension(path, ".json")) return write_printed(context, path, print_json, &found);
    if (lpscale_result_write(context, result, solver_format, path) != LPSCALE_OK)
        return library_failure(context);
    return EXIT_DONE;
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
