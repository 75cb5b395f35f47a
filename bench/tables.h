/* What lpscale-bench prints. */
#ifndef BENCH_TABLES_H
#define BENCH_TABLES_H

#include "measure.h"

enum { MOST_METHODS = 32 };

typedef struct {
    settings chosen;
    const char *methods[MOST_METHODS];
    int method_count;
    uint64_t seeds[2]; /* of the units; 0 leaves a matrix as it is */
    int seed_count;
} request;

typedef struct {
    char name[64];
    int rows, columns, entries;
    bool has_random_units;
    measurement by_method[MOST_METHODS];
} model_results;

void print_csv_titles(void);
void print_csv(const request *asked, const model_results *models, int count);
void print_times(const char *title, int method, const model_results *models, int count);
void print_counts(const char *title, int method, const model_results *models, int count);

#endif
