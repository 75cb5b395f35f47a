/* Timing a method on a model's matrix, for `compare`. */
#ifndef CLI_TIMING_H
#define CLI_TIMING_H

#include "../command.h"

/* The arrays that the runs on one model share. Starts as zeros. */
typedef struct {
    const lpscale_lp *lp;
    lpscale_options options;
    double least_seconds; /* 0, or how long to go on with runs of one method */
    uint8_t *is_integer;
    double *factors;           /* of the last run: r, then s */
    double *reference_factors; /* likewise, to compare the others with */
    double *scaled;            /* the values of the last run */
} stopwatch;

/* One method on one backend. */
typedef struct {
    const char *method;
    char backend[80], device[256];
    char error[512]; /* "" if it ran */
    lpscale_report report;
    lpscale_magnitudes quadratic; /* the terms, scaled by its factors */
    double seconds;
    double difference; /* of the factors from the reference's, relative; NaN if there is none */
} timing;

/* Returns the exit status. The stopwatch must be freed in any case. */
int prepare_stopwatch(stopwatch *watch, const lpscale_lp *lp, const lpscale_options *options);
void free_stopwatch(stopwatch *watch);

/* The first of a method's timings is the reference of the later ones, and has NULL for its own. */
timing time_method(stopwatch *watch, lpscale_context *context, const char *method,
                   const timing *reference);

/* As -b takes it: "cuda" for the first device, and "cuda:1" for the next. */
void name_device(const lpscale_device *device, char *name, size_t size);

/* Makes a context that talks to the terminal. It must be destroyed in any case. */
int open_context(const char *backend, lpscale_context **context);

/* Those that were named, or else the ten of the paper and auto. */
text_list methods_to_compare(const arguments *given);

/* The length of the longest of these names and their heading. */
int widest_name(const text_list *names, const char *heading);

static inline double spread_of(const lpscale_magnitudes *magnitudes)
{
    return magnitudes->count ? magnitudes->max / magnitudes->min : 1;
}

#endif
