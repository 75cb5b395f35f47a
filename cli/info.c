#include "families.h"
#include "summary.h"
#include "terminal.h"

#include <inttypes.h>

static const struct {
    const char *key, *title, *advice;
    colour shade;
} verdicts[] = {
    [LPSCALE_WELL_SCALED] = {"well_scaled", "well scaled", "There is nothing to do.", GREEN},
    [LPSCALE_POORLY_SCALED] = {"poorly_scaled", "could be better scaled", "Solvers should cope.",
                               YELLOW},
    [LPSCALE_BADLY_SCALED] = {"badly_scaled", "badly scaled",
                              "Solvers may fail or give a wrong answer.", RED},
};

static const struct {
    const char *key, *title, *advice;
} incurable_kinds[] = {
    [LPSCALE_BIG_M] =
        {"big_m", "A big M",
         "Use the smallest M that is valid, which 'lpscale solve' works out, or an indicator."},
    [LPSCALE_LOOSE_BOUND] = {"loose_bound", "A loose bound",
                             "If it stands for no limit, leave it out."},
    [LPSCALE_PENALTY] = {"penalty", "A penalty",
                         "Lower it, or solve in two steps: first the penalties, then the costs."},
    [LPSCALE_ROUND_OFF] = {"round_off", "Round-off",
                           "If it should be 0, make it 0 where the model is built."},
};

static model_ranges ranges_of(const lpscale_diagnosis *found)
{
    return (model_ranges){
        {found->matrix, found->costs, found->right_hand_sides, found->bounds, found->quadratic}};
}

static void print_histogram(const int64_t *counts)
{
    enum { WIDTH = 48 };
    int first = 0, last = LPSCALE_DECADES - 1;
    int64_t most = 0;
    while (first < last && !counts[first]) first++;
    while (last > first && !counts[last]) last--;
    for (int k = first; k <= last; k++) most = counts[k] > most ? counts[k] : most;
    puts("\nEntries by magnitude");
    for (int k = first; k <= last; k++) {
        if (!counts[k] && !counts[k - 1]) continue; /* a gap takes one line */
        if (!counts[k] && !counts[k + 1]) {
            puts("  ...");
            continue;
        }
        printf("  %s 1e%+03d %10" PRId64 " ", k == 0 ? "below" : "from ",
               k - LPSCALE_DECADE_OF_ONE + (k == 0), counts[k]);
        for (int64_t bar = 0; bar * most < counts[k] * WIDTH; bar++) putchar('#');
        putchar('\n');
    }
}

static void print_places(const char *title, const lpscale_lp *lp, const lpscale_place *places,
                         int count)
{
    for (int k = 0; k < count && (places[k].row >= 0 || places[k].column >= 0); k++) {
        printf("%s%10.3g  ", k ? "" : title, places[k].value);
        print_place(stdout, lp, places[k]);
        putchar('\n');
    }
}

static bool print_incurable(const lpscale_lp *lp, const lpscale_diagnosis *found)
{
    bool any = false;
    for (size_t k = 0; k < COUNT(incurable_kinds); k++) {
        const lpscale_finding *finding = &found->incurable[k];
        if (!finding->count) continue;
        printf("%s  %s: %.3g in ", any ? "" : "\nWhat scaling cannot cure\n",
               incurable_kinds[k].title, finding->worst.value);
        print_place(stdout, lp, finding->worst);
        if (finding->count > 1) printf(", and %" PRId64 " more", finding->count - 1);
        printf(".\n    %s\n", incurable_kinds[k].advice);
        any = true;
    }
    return any;
}

static void print_advice(const arguments *given, const lpscale_diagnosis *found, bool has_incurable)
{
    fputs("\nVerdict: ", stdout);
    print_coloured(stdout, verdicts[found->verdict].shade, verdicts[found->verdict].title);
    printf(". %s\n", has_incurable ? "Change the numbers named above in the model itself."
                                   : verdicts[found->verdict].advice);
    if (has_incurable && found->verdict_on_rest == LPSCALE_BADLY_SCALED)
        puts("The other numbers are badly scaled too.");
    if (!has_incurable && found->verdict == LPSCALE_WELL_SCALED) return;
    puts("This scales the model, solves it, and refines the answer until it is right:");
    fputs("  lpscale solve ", stdout);
    print_path_for_shell(stdout, given->input);
    if (given->reading.format)
        printf(" --input-format %s", lpscale_format_at(given->reading.format)->name);
    puts(given->reading.allow_missing_end ? " --allow-missing-end" : "");
}

static void print_enough(void *unused, const lpscale_big_m *big_m)
{
    (void)unused;
    clear_progress();
    fputs("  By the bounds alone, ", stdout);
    print_big_m(stdout, big_m);
}

/* The worst lines of a model with families would all be neighbours in one. */
static int print_text(lpscale_context *context, const arguments *given, const lpscale_model *model,
                      const lpscale_diagnosis *found, const family_list *families)
{
    const lpscale_lp *lp = lpscale_model_view(model);
    bool has_families =
        families->count > 2 && families->count < lp->matrix->rows + lp->matrix->columns;
    int worst = has_families ? 1 : LPSCALE_WORST_LINES;
    model_ranges ranges = ranges_of(found);
    print_sizes(stdout, given->input, lp);
    printf("\n%-19s%-20s%8s\n", "", "magnitudes", "max/min");
    for (int part = 0; part < parts_in(&ranges); part++) {
        printf("%-16s", part_titles[part]);
        print_range(stdout, &ranges.part[part]);
        putchar('\n');
    }
    if (found->matrix.count) print_histogram(found->histogram);
    print_places("\nSmallest and largest entry\n", lp,
                 (lpscale_place[]){found->smallest, found->largest}, 2);
    print_places("\nWorst rows, by max/min\n", lp, found->worst_rows, worst);
    print_places("\nWorst columns, by max/min\n", lp, found->worst_columns, worst);
    print_families(stdout, families);
    if (found->dropped_by_highs)
        printf("\nEntries that solvers drop: %" PRId64 " by HiGHS (up to 1e-9), %" PRId64
               " by GLPK (below 1e-12), %" PRId64 " by CLP (up to 1e-14)\n",
               found->dropped_by_highs, found->dropped_by_glpk, found->dropped_by_clp);
    if (found->rejected_by_highs)
        printf("\nEntries that HiGHS rejects (from 1e15): %" PRId64 "\n", found->rejected_by_highs);
    bool has_incurable = print_incurable(lp, found);
    if (lpscale_model_big_ms(context, model, print_enough, NULL)) return library_failure(context);
    print_advice(given, found, has_incurable);
    return EXIT_DONE;
}

static void json_places(json *out, const char *key, const lpscale_lp *lp,
                        const lpscale_place *places)
{
    json_open(out, key, '[');
    for (int k = 0; k < LPSCALE_WORST_LINES && places[k].value > 0; k++)
        json_place(out, NULL, lp, places[k]);
    json_close(out, ']');
}

static void json_incurable(json *out, const lpscale_lp *lp, const lpscale_diagnosis *found)
{
    json_open(out, "incurable", '[');
    for (size_t k = 0; k < COUNT(incurable_kinds); k++) {
        if (!found->incurable[k].count) continue;
        json_open(out, NULL, '{');
        json_text(out, "kind", incurable_kinds[k].key);
        json_number(out, "count", (double)found->incurable[k].count);
        json_place(out, "worst", lp, found->incurable[k].worst);
        json_text(out, "advice", incurable_kinds[k].advice);
        json_close(out, '}');
    }
    json_close(out, ']');
}

typedef struct {
    json *out;
    const lpscale_lp *lp;
} big_m_list;

static void json_enough(void *data, const lpscale_big_m *big_m)
{
    const big_m_list *list = data;
    json_big_m(list->out, list->lp, big_m);
}

static int print_json(lpscale_context *context, const lpscale_model *model,
                      const lpscale_diagnosis *found, const family_list *families)
{
    const lpscale_lp *lp = lpscale_model_view(model);
    model_ranges ranges = ranges_of(found);
    json out = {.to = stdout};
    json_open(&out, NULL, '{');
    json_sizes(&out, lp);
    json_text(&out, "sense", lp->maximize ? "maximize" : "minimize");
    json_ranges(&out, "ranges", &ranges);
    json_open(&out, "histogram", '[');
    for (int k = 0; k < LPSCALE_DECADES; k++) {
        if (!found->histogram[k]) continue;
        json_open(&out, NULL, '{');
        json_number(&out, "decade", k - LPSCALE_DECADE_OF_ONE);
        json_number(&out, "count", (double)found->histogram[k]);
        json_close(&out, '}');
    }
    json_close(&out, ']');
    json_place(&out, "smallest", lp, found->smallest);
    json_place(&out, "largest", lp, found->largest);
    json_places(&out, "worst_rows", lp, found->worst_rows);
    json_places(&out, "worst_columns", lp, found->worst_columns);
    json_families(&out, families);
    json_open(&out, "dropped_entries", '{');
    json_number(&out, "highs", (double)found->dropped_by_highs);
    json_number(&out, "glpk", (double)found->dropped_by_glpk);
    json_number(&out, "clp", (double)found->dropped_by_clp);
    json_close(&out, '}');
    json_number(&out, "rejected_by_highs", (double)found->rejected_by_highs);
    json_incurable(&out, lp, found);
    json_open(&out, "big_m", '[');
    if (lpscale_model_big_ms(context, model, json_enough, &(big_m_list){&out, lp}))
        return library_failure(context);
    json_close(&out, ']');
    json_text(&out, "verdict", verdicts[found->verdict].key);
    json_text(&out, "verdict_on_rest", verdicts[found->verdict_on_rest].key);
    json_close(&out, '}');
    return EXIT_DONE;
}

static int run(lpscale_context *context, const arguments *given)
{
    lpscale_model *model;
    lpscale_diagnosis found = lpscale_empty_diagnosis();
    family_list families = {0};
    bool failed = lpscale_model_read(context, given->input, &given->reading, &model) ||
                  lpscale_model_diagnose(context, model, &found);
    int status = failed ? library_failure(context) : find_families(context, model, &families);
    clear_progress();
    if (status == EXIT_DONE && given->json)
        status = print_json(context, model, &found, &families);
    else if (status == EXIT_DONE)
        status = print_text(context, given, model, &found, &families);
    free_families(&families);
    lpscale_model_free(model);
    return status;
}

const subcommand info_command = {
    .name = "info",
    .operand = "MODEL",
    .summary = "show what is wrong with a model's numbers",
    .options = READING_OPTIONS | OPTION_JSON,
    .details = "Shows a model's sizes and ranges, its extreme entries, its families of rows and\n"
               "columns with the units that would mend them, and what scaling cannot cure.",
    .example = "lpscale info model.mps",
    .run = run,
};
