#include "verdict.h"

#include "summary.h"
#include "terminal.h"

#include <math.h>

verdict empty_verdict(const lpscale_model *model)
{
    const lpscale_place none = {-1, -1, 0};
    return (verdict){
        .lp = lpscale_model_view(model),
        .violations = {sizeof(lpscale_violations), none, none, none, none, .set = none},
        .judgement = lpscale_empty_judgement()};
}

#define NOT_WORTH_SHOWING 1e-14

enum { ROW, BOUND, INTEGRALITY, DUAL, SET, KINDS };

#define PLACES_IN(found)                                                           \
    (const lpscale_place[KINDS])                                                   \
    {                                                                              \
        (found).row, (found).bound, (found).integrality, (found).dual, (found).set \
    }

static void json_violations(json *out, const char *key, const lpscale_lp *lp,
                            const lpscale_place *places)
{
    static const char *const keys[KINDS] = {"row", "bound", "integrality", "dual", "set"};
    json_open(out, key, '{');
    for (int k = 0; k < KINDS; k++) json_place(out, keys[k], lp, places[k]);
    json_close(out, '}');
}

void json_verdict(json *out, const verdict *found)
{
    json_number(out, "objective_in_model", found->judgement.objective);
    json_violations(out, "violations", found->lp, PLACES_IN(found->violations));
    json_violations(out, "relative_violations", found->lp, PLACES_IN(found->judgement));
    json_number(out, "gap", found->judgement.gap);
    json_number(out, "digits", isnan(found->judgement.uncertainty) ? NAN : found->judgement.digits);
    json_number(out, "uncertainty", found->judgement.uncertainty);
    json_text(out, "verdict", lpscale_outcome_name(found->judgement.verdict));
    json_bool(out, "proved", found->judgement.proved);
    json_text(out, "reason", found->judgement.reason);
    json_text(out, "reason_code", found->judgement.reason_code);
}

void print_evidence(FILE *to, const verdict *found)
{
    static const char *const titles[KINDS] = {"rows", "bounds", "integrality", "dual signs",
                                              "sets"};
    const lpscale_judgement *judgement = &found->judgement;
    const lpscale_place *places = PLACES_IN(*judgement);
    if (isnan(judgement->objective) || judgement->verdict >= LPSCALE_INFEASIBLE) return;
    fprintf(to, "In the original model the objective is %.12g.\n", judgement->objective);
    const char *heading = "The largest relative violations:\n";
    for (int k = 0; k < KINDS; k++) {
        if (places[k].value < NOT_WORTH_SHOWING) continue;
        fprintf(to, "%s  %-12s %8.2g  at ", heading, titles[k], places[k].value);
        print_place(to, found->lp, places[k]);
        fputc('\n', to);
        heading = "";
    }
}

void print_verdict(FILE *to, const verdict *found)
{
    lpscale_outcome outcome = found->judgement.verdict;
    fputs("Verdict: ", to);
    print_coloured(to,
                   outcome == LPSCALE_OPTIMAL ? GREEN
                   : outcome == LPSCALE_WRONG ? RED
                                              : YELLOW,
                   lpscale_outcome_name(outcome));
    fputs(found->judgement.proved ? ", proved. " : ". ", to);
    print_name(to, found->judgement.reason);
    fputc('\n', to);
}

void warn_of_verdict(const verdict *found)
{
    fputs("lpscale: ", stderr);
    print_verdict(stderr, found);
}
