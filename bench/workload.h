/* The matrices that are timed. */
#ifndef BENCH_WORKLOAD_H
#define BENCH_WORKLOAD_H

#include "baseline.h"

#include <lpscale/model.h>

#include <stdbool.h>

/* A benchmark has nothing to save: these end the process with a message. */
_Noreturn void die(const char *format, ...) __attribute__((format(printf, 1, 2)));
void *need(void *memory) __attribute__((returns_nonnull));
int whole_number(const char *text, int least);

double seconds_now(void);

/* A model file, or "generated:N" for an LP-shaped matrix of about N nonzeros. Unless `whole` is
 * NULL, it receives the file's model with all columns continuous, or NULL. */
csc load_matrix(lpscale_context *context, const char *source, lpscale_model **whole);
/* One of `parts` even blocks of the columns of such a generated matrix. */
csc generated_block(int64_t entries, int part, int parts);

/* Multiplies each row and column by a power of ten between -3 and 3, in the model too unless that
 * is NULL. */
void apply_random_units(csc *a, lpscale_model *model, uint64_t seed);
csc transposed(const csc *a);
void free_matrix(csc *a);

static inline int entries_of(const csc *a)
{
    return a->start[a->columns];
}

#endif
