/* `lpscale info`: the library's diagnosis of a model, as text or as JSON. */
#include "families.h"
#include "summary.h"
#include "terminal.h"

#include <inttypes.h>

static const struct {
    const char *key, *title, *advice;
    colour shade;
} verdicts[] = {
    [LPSCALE_WELL_SCALED] = {.key = "well_scaled",
                             .title = "well scaled",
                             .advice = "There is nothing to do.",
                             .shade = GREEN},
    [LPSCALE_POORLY_SCALED] = {.key = "poorly_scaled",
                               .title = "could be better scaled",
                               .advice = "Solvers should cope.",
                               .shade = YELLOW},
    [LPSCALE_BADLY_SCALED] = {.key = "badly_scaled",
                              .title = "badly scaled",
                              .advice = "Solvers may fail or give a wrong answer.",
                              .shade = RED},
};

static const struct {
    const char *key, *title, *advice;
} incurable_kinds[] = {
    [LPSCALE_BIG_M] = {.key = "big_m",
                       .title = "A big M",
                       .advice = "Use the smallest M that is valid, which 'lpscale solve' works "
                                 "out, or an indicator."},
    [LPSCALE_LOOSE_BOUND] = {.key = "loose_bound",
                             .title = "A loose bound",
                             .advice = "If it stands for no limit, leave it out."},
    [LPSCALE_PENALTY] =
        {.key = "penalty",
         .title = "A penalty",
         .advice = "Lower it, or solve in two steps: first the penalties, then the costs."},
    [LPSCALE_ROUND_OFF] = {.key = "round_off",
                           .title = "Round-off",
                           .advice = "If it should be 0, make it 0 where the model is built."},
};

static model_ranges ranges_of(const lpscale_diagnosis *diagnosis)
{
    return (model_ranges){.part = {[MATRIX] = diagnosis->matrix,
                                   [COSTS] = diagnosis->costs,
                                   [RIGHT_HAND_SIDES] = diagnosis->right_hand_sides,
                                   [BOUNDS] = diagnosis->bounds,
                                   [QUADRATIC] = diagnosis->quadratic}};
}

/* ---- As text --------------------------------------------------------------------------------- */

static void print_ranges(const lpscale_diagnosis *diagnosis)
{
    model_ranges ranges = ranges_of(diagnosis);
    printf("\n%-19s%-20s%8s\n", "", "magnitudes", "max/min");
    for (int part = 0; part < parts_in(&ranges); part++) {
        printf("%-16s", part_titles[part]);
        print_range(stdout, &ranges.part[part]);
        putchar('\n');
    }
}

static void print_decade(int index, int64_t count, int64_t largest_count)
{
    enum { LONGEST_BAR = 48 };
    int exponent = index - LPSCALE_DECADE_OF_ONE;
    if (index == 0) /* the lowest decade also counts everything below it */
        printf("  below 1e%+03d", exponent + 1);
    else
        printf("  from  1e%+03d", exponent);
    printf(" %10" PRId64 " ", count);

    /* The length is ceil(LONGEST_BAR * count / largest_count), so that a single entry shows. */
    for (int64_t length = 0; length * largest_count < count * LONGEST_BAR; length++) putchar('#');
    putchar('\n');
}

/* From the first decade with entries to the last. There must be one. */
static void print_histogram(const int64_t *counts)
{
    int first = 0;
    int last = LPSCALE_DECADES - 1;
    while (first < last && !counts[first]) first++;
    while (last > first && !counts[last]) last--;
    int64_t largest_count = 0;
    for (int k = first; k <= last; k++)
        if (counts[k] > largest_count) largest_count = counts[k];

    /* A run of two or more empty decades takes one line. */
    puts("\nEntries by magnitude");
    for (int k = first; k <= last; k++) {
        bool is_empty = counts[k] == 0;
        if (is_empty && counts[k - 1] == 0) continue;
        if (is_empty && counts[k + 1] == 0)
            puts("  ...");
        else
            print_decade(k, counts[k], largest_count);
    }
}

/* The list ends at the first empty place. An empty list gets no title. */
static void print_places(const char *title, const lpscale_lp *lp, const lpscale_place *places,
                         int count)
{
    for (int k = 0; k < count; k++) {
        if (places[k].row < 0 && places[k].column < 0) break;
        if (k == 0) fputs(title, stdout);
        printf("%10.3g  ", places[k].value);
        print_place(stdout, lp, places[k]);
        putchar('\n');
    }
}

static void print_extremes(const lpscale_lp *lp, const lpscale_diagnosis *diagnosis,
                           const family_list *families)
{
    const lpscale_place entries[] = {diagnosis->smallest, diagnosis->largest};
    print_places("\nSmallest and largest entry\n", lp, entries, COUNT(entries));

    /* Names say nothing if they make only one family of rows and one of columns, or a family of
     * each row and column. If they do say something, the worst rows would all be neighbours in one
     * family, so one is enough; likewise the columns. */
    int64_t rows_and_columns = lp->matrix->rows + lp->matrix->columns;
    bool has_families = families->count > 2 && families->count < rows_and_columns;
    int shown = has_families ? 1 : LPSCALE_WORST_LINES;
    print_places("\nWorst rows, by max/min\n", lp, diagnosis->worst_rows, shown);
    print_places("\nWorst columns, by max/min\n", lp, diagnosis->worst_columns, shown);
}

static void print_lost_entries(const lpscale_diagnosis *diagnosis)
{
    /* HiGHS has the highest threshold: if it drops nothing, neither do the others. */
    if (diagnosis->dropped_by_highs)
        printf("\nEntries that solvers drop: %" PRId64 " by HiGHS (up to 1e-9), %" PRId64
               " by GLPK (below 1e-12), %" PRId64 " by CLP (up to 1e-14)\n",
               diagnosis->dropped_by_highs, diagnosis->dropped_by_glpk, diagnosis->dropped_by_clp);
    if (diagnosis->rejected_by_highs)
        printf("\nEntries that HiGHS rejects (from 1e15): %" PRId64 "\n",
               diagnosis->rejected_by_highs);
}

/* Returns whether there was anything to print. */
static bool print_incurable(const lpscale_lp *lp, const lpscale_diagnosis *diagnosis)
{
    bool any = false;
    for (size_t k = 0; k < COUNT(incurable_kinds); k++) {
        const lpscale_finding *finding = &diagnosis->incurable[k];
        if (!finding->count) continue;
        if (!any) puts("\nWhat scaling cannot cure");
        printf("  %s: %.3g in ", incurable_kinds[k].title, finding->worst.value);
        print_place(stdout, lp, finding->worst);
        if (finding->count > 1) printf(", and %" PRId64 " more", finding->count - 1);
        printf(".\n    %s\n", incurable_kinds[k].advice);
        any = true;
    }
    return any;
}

/* A command to paste, which reads the model as this one did. */
static void suggest_solving(const arguments *given)
{
    puts("This scales the model, solves it, and refines the answer until it is right:");
    fputs("  lpscale solve ", stdout);
    print_path_for_shell(stdout, given->input);
    if (given->reading.format != LPSCALE_FORMAT_AUTO)
        printf(" --input-format %s", lpscale_format_at(given->reading.format)->name);
    if (given->reading.allow_missing_end) fputs(" --allow-missing-end", stdout);
    putchar('\n');
}

static void print_advice(const arguments *given, const lpscale_diagnosis *diagnosis,
                         bool has_incurable)
{
    lpscale_verdict verdict = diagnosis->verdict;
    fputs("\nVerdict: ", stdout);
    print_coloured(stdout, verdicts[verdict].shade, verdicts[verdict].title);
    if (has_incurable) {
        puts(". Change the numbers named above in the model itself.");
        if (diagnosis->verdict_on_rest == LPSCALE_BADLY_SCALED)
            puts("The other numbers are badly scaled too.");
    } else {
        printf(". %s\n", verdicts[verdict].advice);
    }
    if (has_incurable || verdict != LPSCALE_WELL_SCALED) suggest_solving(given);
}

static void visit_big_m_as_text(void *unused, const lpscale_big_m *big_m)
{
    (void)unused;
    clear_progress();
    fputs("  By the bounds alone, ", stdout);
    print_big_m(stdout, big_m);
}

static int print_text(lpscale_context *context, const arguments *given, const lpscale_model *model,
                      const lpscale_diagnosis *diagnosis, const family_list *families)
{
    const lpscale_lp *lp = lpscale_model_view(model);
    print_sizes(stdout, given->input, lp);
    print_ranges(diagnosis);
    if (diagnosis->matrix.count) print_histogram(diagnosis->histogram);
    print_extremes(lp, diagnosis, families);
    print_families(stdout, families);
    print_lost_entries(diagnosis);

    bool has_incurable = print_incurable(lp, diagnosis);
    if (lpscale_model_big_ms(context, model, visit_big_m_as_text, NULL))
        return library_failure(context);
    print_advice(given, diagnosis, has_incurable);
    return EXIT_DONE;
}

/* ---- As JSON --------------------------------------------------------------------------------- */

static void json_histogram(json *out, const int64_t *counts)
{
    json_open(out, "histogram", '[');
    for (int k = 0; k < LPSCALE_DECADES; k++) {
        if (!counts[k]) continue;
        json_open(out, NULL, '{');
        json_number(out, "decade", k - LPSCALE_DECADE_OF_ONE);
        json_number(out, "count", (double)counts[k]);
        json_close(out, '}');
    }
    json_close(out, ']');
}

/* The list ends at the first empty place, which has no ratio max/min. */
static void json_worst(json *out, const char *key, const lpscale_lp *lp,
                       const lpscale_place *places)
{
    json_open(out, key, '[');
    for (int k = 0; k < LPSCALE_WORST_LINES && places[k].value > 0; k++)
        json_place(out, NULL, lp, places[k]);
    json_close(out, ']');
}

static void json_lost_entries(json *out, const lpscale_diagnosis *diagnosis)
{
    json_open(out, "dropped_entries", '{');
    json_number(out, "highs", (double)diagnosis->dropped_by_highs);
    json_number(out, "glpk", (double)diagnosis->dropped_by_glpk);
    json_number(out, "clp", (double)diagnosis->dropped_by_clp);
    json_close(out, '}');
    json_number(out, "rejected_by_highs", (double)diagnosis->rejected_by_highs);
}

static void json_incurable(json *out, const lpscale_lp *lp, const lpscale_diagnosis *diagnosis)
{
    json_open(out, "incurable", '[');
    for (size_t k = 0; k < COUNT(incurable_kinds); k++) {
        if (!diagnosis->incurable[k].count) continue;
        json_open(out, NULL, '{');
        json_text(out, "kind", incurable_kinds[k].key);
        json_number(out, "count", (double)diagnosis->incurable[k].count);
        json_place(out, "worst", lp, diagnosis->incurable[k].worst);
        json_text(out, "advice", incurable_kinds[k].advice);
        json_close(out, '}');
    }
    json_close(out, ']');
}

typedef struct {
    json *out;
    const lpscale_lp *lp;
} big_m_list;

static void visit_big_m_as_json(void *data, const lpscale_big_m *big_m)
{
    const big_m_list *list = data;
    json_big_m(list->out, list->lp, big_m);
}

static int print_json(lpscale_context *context, const lpscale_model *model,
                      const lpscale_diagnosis *diagnosis, const family_list *families)
{
    const lpscale_lp *lp = lpscale_model_view(model);
    model_ranges ranges = ranges_of(diagnosis);
    json out = {.to = stdout};
    json_open(&out, NULL, '{');
    json_sizes(&out, lp);
    json_text(&out, "sense", lp->maximize ? "maximize" : "minimize");
    json_ranges(&out, "ranges", &ranges);
    json_histogram(&out, diagnosis->histogram);
    json_place(&out, "smallest", lp, diagnosis->smallest);
    json_place(&out, "largest", lp, diagnosis->largest);
    json_worst(&out, "worst_rows", lp, diagnosis->worst_rows);
    json_worst(&out, "worst_columns", lp, diagnosis->worst_columns);
    json_families(&out, families);
    json_lost_entries(&out, diagnosis);
    json_incurable(&out, lp, diagnosis);

    big_m_list big_ms = {.out = &out, .lp = lp};
    json_open(&out, "big_m", '[');
    if (lpscale_model_big_ms(context, model, visit_big_m_as_json, &big_ms))
        return library_failure(context);
    json_close(&out, ']');

    json_text(&out, "verdict", verdicts[diagnosis->verdict].key);
    json_text(&out, "verdict_on_rest", verdicts[diagnosis->verdict_on_rest].key);
    json_close(&out, '}');
    return EXIT_DONE;
}

/* ---- The subcommand -------------------------------------------------------------------------- */

/* The caller frees `model` and `families`, whatever happens. */
static int diagnose(lpscale_context *context, const arguments *given, lpscale_model **model,
                    lpscale_diagnosis *diagnosis, family_list *families)
{
    if (lpscale_model_read(context, given->input, &given->reading, model))
        return library_failure(context);
    if (lpscale_model_diagnose(context, *model, diagnosis)) return library_failure(context);
    return find_families(context, *model, families);
}

static int run(lpscale_context *context, const arguments *given)
{
    lpscale_model *model = NULL;
    lpscale_diagnosis diagnosis = lpscale_empty_diagnosis();
    family_list families = {0};
    int status = diagnose(context, given, &model, &diagnosis, &families);
    clear_progress();
    if (status == EXIT_DONE) {
        if (given->json)
            status = print_json(context, model, &diagnosis, &families);
        else
            status = print_text(context, given, model, &diagnosis, &families);
    }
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
