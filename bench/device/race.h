/* What the programs behind scripts/gpu-report share. Each times some contenders on one matrix, and
 * prints a line of JSON for each. A contender's time counts only once its result agrees with the
 * CPU backend's, entry by entry. */
#ifndef LPS_BENCH_DEVICE_RACE_H
#define LPS_BENCH_DEVICE_RACE_H

#include "../workload.h"

enum { MOST_METHODS = 32, EXIT_CANNOT_RUN = 77 };

typedef struct {
    double *r, *s;
    double *values; /* by rows */
} scaling;

typedef struct {
    /* What was asked for. */
    int device;
    int rounds; /* of warm calls */
    const char *methods[MOST_METHODS];
    int method_count;

    size_t rows, columns, entries;
    lpscale_matrix by_rows, by_columns; /* with 32-bit integers, on the host */

    /* The method in hand, and what the CPU backend and the contender make of it. */
    const char *method;
    scaling expected, found;
    int passes;
} race;

/* Each program defines this. Returns the exit status. */
int run_contenders(race *self);

/* Takes a method in hand, and runs it on the CPU backend. */
void expect(race *self, const char *method);

/* Fills `found` with NaN, so that an earlier contender's result cannot pass for the next one's. */
void clear_found(race *self);

/* The largest relative difference of `found` from `expected`. If that is more than the order of
 * sums explains, the process ends. */
double check_found(const race *self, const char *contender);

/* The seconds of one call, and the least of `rounds` calls. Slow calls get fewer rounds. */
double time_once(void (*call)(void *), void *data);
double time_best(const race *self, void (*call)(void *), void *data);

typedef struct {
    const char *contender;
    int threads;
    double first, warm; /* seconds; 0 if there is no such figure */
    double difference;
    double bytes; /* of the workspace, or that a copy has read and written */
} figures;

void print_figures(const race *self, figures measured);

/* lpscale on the matrix in the host's memory. Its first call includes opening the backend. */
void time_from_host(race *self, const char *backend, int threads);

#endif
