/* The options and the matrix of a race. */
#include "race.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXIT_USAGE = 2 };

static const char usage[] =
    "Usage: %s [OPTIONS] MODEL\n\n"
    "One step of scripts/gpu-report. MODEL is a file, or generated:N for N nonzeros.\n\n"
    "  -m, --method METHOD  may be repeated; the default is ruiz,pock-chambolle\n"
    "  -d, --device N       as in 'lpscale backends'; the default is 0\n"
    "      --rounds N       the best of N warm calls counts; the default is 5\n"
    "      --seed N         of the random units; 0 for none; the default is 1\n";

static void parse_options(int count, char **words, race *self, int *seed)
{
    static const struct option options[] = {{"method", 1, NULL, 'm'}, {"device", 1, NULL, 'd'},
                                            {"rounds", 1, NULL, 'r'}, {"seed", 1, NULL, 's'},
                                            {"help", 0, NULL, 'h'},   {0}};
    int code;
    while ((code = getopt_long(count, words, "m:d:h", options, NULL)) != -1) {
        if (code == 'm' && self->method_count == MOST_METHODS)
            die("at most %d methods", MOST_METHODS);
        switch (code) {
        case 'm': self->methods[self->method_count++] = optarg; break;
        case 'd': self->device = whole_number(optarg, 0); break;
        case 'r': self->rounds = whole_number(optarg, 0); break;
        case 's': *seed = whole_number(optarg, 0); break;
        case 'h': printf(usage, words[0]); exit(EXIT_SUCCESS);
        default: exit(EXIT_USAGE);
        }
    }
    if (optind != count - 1) {
        fprintf(stderr, usage, words[0]);
        exit(EXIT_USAGE);
    }
    if (self->method_count == 0) self->methods[self->method_count++] = "ruiz,pock-chambolle";
}

static scaling new_scaling(const race *self)
{
    double *all = need(malloc((self->rows + self->columns + self->entries) * sizeof *all));
    return (scaling){.r = all, .s = all + self->rows, .values = all + self->rows + self->columns};
}

int main(int count, char **words)
{
    race self = {.rounds = 5};
    int seed = 1;
    parse_options(count, words, &self, &seed);

    lpscale_context *reader = lpscale_create();
    csc a = load_matrix(reader, words[optind], NULL);
    lpscale_destroy(reader);
    if (seed) apply_random_units(&a, NULL, (uint64_t)seed);
    csc transpose = transposed(&a);

    self.rows = (size_t)a.rows;
    self.columns = (size_t)a.columns;
    self.entries = (size_t)entries_of(&a);
    self.by_rows =
        lpscale_csr(a.rows, a.columns, transpose.start, transpose.index, transpose.value);
    self.by_columns = lpscale_csc(a.rows, a.columns, a.start, a.index, a.value);
    self.expected = new_scaling(&self);
    self.found = new_scaling(&self);
    int status = run_contenders(&self);

    free(self.expected.r);
    free(self.found.r);
    free_matrix(&a);
    free_matrix(&transpose);
    return status;
}
