/* A study: each method on each model, timed on each backend, and perhaps given to a solver. */
#ifndef CLI_STUDY_H
#define CLI_STUDY_H

#include "../command.h"

/* What one method did on one model. A figure that is lacking is NaN. */
typedef struct {
    bool is_done;
    char error[512]; /* "", or the first failure */
    double passes, spread, serial_seconds;
    double seconds[MOST_REPEATS];    /* by backend */
    double difference[MOST_REPEATS]; /* of its factors from those of one thread, relative */

    const char *verdict; /* on the solver's answer, or "limit"; NULL if it did not run */
    bool is_right;
    double iterations, solver_seconds, condition;
} study_result;

typedef struct {
    char *path, *name;
    char error[512]; /* "", or why it cannot be read */
    int64_t rows, columns, nonzeros;
    study_result *results; /* by method; NULL unless it was read */
} study_model;

typedef struct {
    char name[80], device[256];
    lpscale_context *context;
} study_backend;

typedef struct {
    const arguments *given;
    text_list methods;
    int baseline; /* the place of "none" among them; -1 for none */
    study_backend backends[MOST_REPEATS];
    int backend_count;
    study_model *models;
    int model_count;
    double time_limit; /* of each run of the solver */
} study;

/* NULL unless that method is done on that model. */
static inline const study_result *result_of(const study *all, int model, int method)
{
    const study_result *results = all->models[model].results;
    return results && results[method].is_done ? &results[method] : NULL;
}

/* Functions that give an int give the exit status. */

/* study.c */
int run_study(lpscale_context *context, const arguments *given);

/* model_list.c: a model for each operand that is a file, and for each model's file in a folder. */
int list_models(study *all);
bool is_named_as_model(const char *path);

/* study_data.c. Each row of the CSV file is flushed at once. */
int start_csv(const char *path, FILE **csv);
int add_csv_rows(const study *all, int model, int method, FILE *csv);
int add_csv_failure(const study *all, int model, FILE *csv);
void print_study_json(FILE *to, const study *all);

/* study_text.c */
void print_study_summary(FILE *to, const study *all);

/* study_page.c: one HTML file, with inline SVG and no script. The data is a study. */
void print_study_page(FILE *to, const void *data);

#endif
