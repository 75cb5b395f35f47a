#include "verdict.h"

#include "summary.h"
#include "terminal.h"

#include <math.h>

/* A relative violation below this is round-off. */
#define NOT_WORTH_SHOWING 1e-14

enum { ROW, BOUND, INTEGRALITY, DUAL, SET, KINDS };

static const struct {
    const char *key, *title;
} kinds[KINDS] = {
    [ROW] = {"row", "rows"},
    [BOUND] = {"bound", "bounds"},
    [INTEGRALITY] = {"integrality", "integrality"},
    [DUAL] = {"dual", "dual signs"},
    [SET] = {"set", "sets"},
};

/* The largest violation of each kind, as an array to loop over. */
typedef struct {
    lpscale_place of[KINDS];
} worst_places;

static worst_places absolute_violations(const verdict *found)
{
    const lpscale_violations *violations = &found->violations;
    return (worst_places){.of = {[ROW] = violations->row,
                                 [BOUND] = violations->bound,
                                 [INTEGRALITY] = violations->integrality,
                                 [DUAL] = violations->dual,
                                 [SET] = violations->set}};
}

static worst_places relative_violations(const verdict *found)
{
    const lpscale_judgement *judgement = &found->judgement;
    return (worst_places){.of = {[ROW] = judgement->row,
                                 [BOUND] = judgement->bound,
                                 [INTEGRALITY] = judgement->integrality,
                                 [DUAL] = judgement->dual,
                                 [SET] = judgement->set}};
}

verdict empty_verdict(const lpscale_model *model)
{
    const lpscale_place none = {.row = -1, .column = -1};
    const lpscale_violations no_violations = {.size = sizeof no_violations,
                                              .row = none,
                                              .bound = none,
                                              .integrality = none,
                                              .dual = none,
                                              .set = none};
    return (verdict){.lp = lpscale_model_view(model),
                     .violations = no_violations,
                     .judgement = lpscale_empty_judgement()};
}

static void json_violations(json *out, const char *key, const lpscale_lp *lp, worst_places worst)
{
    json_open(out, key, '{');
    for (int k = 0; k < KINDS; k++) json_place(out, kinds[k].key, lp, worst.of[k]);
    json_close(out, '}');
}

void json_verdict(json *out, const verdict *found)
{
    const lpscale_judgement *judgement = &found->judgement;
    bool knows_digits = !isnan(judgement->uncertainty);
    json_number(out, "objective_in_model", judgement->objective);
    json_violations(out, "violations", found->lp, absolute_violations(found));
    json_violations(out, "relative_violations", found->lp, relative_violations(found));
    json_number(out, "gap", judgement->gap);
    json_number(out, "digits", knows_digits ? judgement->digits : NAN);
    json_number(out, "uncertainty", judgement->uncertainty);
    json_text(out, "verdict", lpscale_outcome_name(judgement->verdict));
    json_bool(out, "proved", judgement->proved);
    json_text(out, "reason", judgement->reason);
    json_text(out, "reason_code", judgement->reason_code);
}

static bool is_about_a_point(lpscale_outcome outcome)
{
    return outcome == LPSCALE_WRONG || outcome == LPSCALE_FEASIBLE || outcome == LPSCALE_OPTIMAL;
}

void print_evidence(FILE *to, const verdict *found)
{
    const lpscale_judgement *judgement = &found->judgement;
    if (isnan(judgement->objective) || !is_about_a_point(judgement->verdict)) return;
    fprintf(to, "In the original model the objective is %.12g.\n", judgement->objective);

    worst_places worst = relative_violations(found);
    bool has_heading = false;
    for (int k = 0; k < KINDS; k++) {
        if (worst.of[k].value < NOT_WORTH_SHOWING) continue;
        if (!has_heading) fputs("The largest relative violations:\n", to);
        has_heading = true;
        fprintf(to, "  %-12s %8.2g  at ", kinds[k].title, worst.of[k].value);
        print_place(to, found->lp, worst.of[k]);
        fputc('\n', to);
    }
}

static colour colour_of(lpscale_outcome outcome)
{
    if (outcome == LPSCALE_OPTIMAL) return GREEN;
    if (outcome == LPSCALE_WRONG) return RED;
    return YELLOW;
}

void print_verdict(FILE *to, const verdict *found)
{
    lpscale_outcome outcome = found->judgement.verdict;
    fputs("Verdict: ", to);
    print_coloured(to, colour_of(outcome), lpscale_outcome_name(outcome));
    fputs(found->judgement.proved ? ", proved. " : ". ", to);
    print_name(to, found->judgement.reason);
    fputc('\n', to);
}

void warn_of_verdict(const verdict *found)
{
    fputs("lpscale: ", stderr);
    print_verdict(stderr, found);
}
