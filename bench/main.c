/* lpscale-bench: its options. */
#include "tables.h"

#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXIT_USAGE = 2 };

static const char usage[] =
    "Usage: lpscale-bench [OPTIONS] MODEL...\n\n"
    "Times lpscale, through its public interface with checks and scaled values, against a scalar\n"
    "baseline, other libraries and the time to stream the arrays. Results must agree first. A\n"
    "MODEL is a file, or generated:N for an LP-shaped matrix of N nonzeros. Each is timed as it "
    "is\n"
    "and in random units. For a file, auto is also timed on the whole model, with all columns\n"
    "continuous.\n\n"
    "  -m, --method METHOD    may be repeated; the default is " PDLP_METHOD ", auto,\n"
    "                         equilibration and geometric:6\n"
    "  -b, --backend BACKEND  the default is $LPSCALE_BACKEND, or cpu\n"
    "      --threads N\n"
    "      --rounds N         the best of N counts; the default is 7\n"
    "      --seed N           only in the random units of this seed; for 0, only as it is\n"
    "      --csr              give lpscale the matrix by rows\n"
    "      --no-peers         leave out the other libraries\n"
    "      --counts           print how the work is shared among threads, instead of times\n"
    "      --csv              print seconds, one line for each model and method\n\n"
    "Example:\n  lpscale-bench -m geometric:20 -b opencl generated:1e6\n";

static request parse_options(int count, char **words)
{
    static const struct option options[] = {{"method", 1, NULL, 'm'},
                                            {"backend", 1, NULL, 'b'},
                                            {"threads", 1, NULL, 't'},
                                            {"rounds", 1, NULL, 'r'},
                                            {"seed", 1, NULL, 's'},
                                            {"csr", 0, NULL, 'R'},
                                            {"no-peers", 0, NULL, 'P'},
                                            {"csv", 0, NULL, 'C'},
                                            {"counts", 0, NULL, 'W'},
                                            {"help", 0, NULL, 'h'},
                                            {0}};
    request asked = {.chosen = {.rounds = 7, .with_peers = true},
                     .methods = {PDLP_METHOD, "auto", "equilibration", "geometric:6"},
                     .seeds = {0, 1},
                     .seed_count = 2};
    for (int code; (code = getopt_long(count, words, "m:b:h", options, NULL)) != -1;) {
        if (code == 'm' && asked.method_count == MOST_METHODS)
            die("at most %d methods", MOST_METHODS);
        switch (code) {
        case 'm': asked.methods[asked.method_count++] = optarg; break;
        case 'b': asked.chosen.backend = optarg; break;
        case 't': asked.chosen.threads = whole_number(optarg, 1); break;
        case 'r': asked.chosen.rounds = whole_number(optarg, 1); break;
        case 's':
            asked.seeds[0] = (uint64_t)whole_number(optarg, 0);
            asked.seed_count = 1;
            break;
        case 'R': asked.chosen.by_rows = true; break;
        case 'P': asked.chosen.with_peers = false; break;
        case 'W': asked.chosen.as_counts = true; break;
        case 'C': asked.chosen.as_csv = true; break;
        default:
            fputs(usage, code == 'h' ? stdout : stderr);
            exit(code == 'h' ? EXIT_SUCCESS : EXIT_USAGE);
        }
    }
    if (asked.method_count == 0) asked.method_count = 4;
    return asked;
}

/* The name goes into CSV, so it keeps only what no spreadsheet takes for a formula or
 * a separator. */
static void name_model(const char *source, char *name, size_t capacity)
{
    const char *slash = strrchr(source, '/'), *start = slash ? slash + 1 : source;
    snprintf(name, capacity, "%.*s", (int)strcspn(start, "."), start);
    for (char *at = name; *at; at++)
        if ((unsigned char)*at <= ' ' || strchr(at == name ? ",;\"=+-@" : ",;\"", *at)) *at = '_';
}

static void measure_model(lpscale_context *context, const request *asked, const char *source,
                          uint64_t seed, model_results *model)
{
    lpscale_model *whole;
    csc a = load_matrix(context, source, &whole);
    if (seed) apply_random_units(&a, whole, seed);
    *model = (model_results){.rows = a.rows,
                             .columns = a.columns,
                             .entries = entries_of(&a),
                             .has_random_units = seed != 0};
    name_model(source, model->name, sizeof model->name);
    for (int m = 0; m < asked->method_count; m++)
        model->by_method[m] = measure(&asked->chosen, &a, whole, asked->methods[m]);
    lpscale_model_free(whole);
    free_matrix(&a);
}

static void print_results(const request *asked, const model_results *models, int count)
{
    if (asked->chosen.as_csv) {
        print_csv(asked, models, count);
        return;
    }
    printf("\n%s:\n", models->has_random_units ? "In random units" : "As they are");
    for (int m = 0; m < asked->method_count; m++)
        if (asked->chosen.as_counts)
            print_counts(asked->methods[m], m, models, count);
        else
            print_times(asked->methods[m], m, models, count);
}

int main(int word_count, char **words)
{
    request asked = parse_options(word_count, words);
    int count = word_count - optind;
    if (count == 0) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    lpscale_context *context = lpscale_create();
    if (lpscale_use_backend(context, asked.chosen.backend)) die("%s", lpscale_message(context));
    const lpscale_device *device = lpscale_current_device(context);
    if (asked.chosen.as_csv)
        print_csv_titles();
    else
        printf("lpscale %s on %s: %s\n", lpscale_version(), device->backend, device->name);

    model_results *models = need(calloc((size_t)count, sizeof *models));
    for (int s = 0; s < asked.seed_count; s++) {
        for (int k = 0; k < count; k++)
            measure_model(context, &asked, words[optind + k], asked.seeds[s], &models[k]);
        print_results(&asked, models, count);
    }
    free(models);
    lpscale_destroy(context);
    return EXIT_SUCCESS;
}
