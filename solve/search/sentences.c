/* A reason's sentence has blanks, such as {conflict}, for the names and numbers of a finding. */
#include "finding.h"

#include "model/solver_limits.h"
#include "platform/platform.h"

typedef struct {
    const lpscale_model *model;
    const lps_finding *finding;
    const lpscale_judgement *judgement;
    char *text;
} sentence;

#define SAY(self, ...) lps_append((self)->text, sizeof(self)->judgement->reason, __VA_ARGS__)
#define PLACE(self, place) (lps_describe_place((self)->model, place).text)

static int64_t line_at(const lpscale_model *model, lpscale_place place)
{
    return place.row >= 0 ? place.row : model->rows + place.column;
}

/* ---- Conflicts and rays ---------------------------------------------------------------------- */

/* "row a, row b, the bound of x, and 5 more" */
static void list_places(sentence *self, const lpscale_place *places, int64_t count)
{
    enum { MOST_NAMED = 8, LONGEST_NAME = 60 };
    for (int64_t k = 0; k < count && k < MOST_NAMED; k++) {
        const char *name = lps_shown_name(self->model, line_at(self->model, places[k]));
        if (k > 0) SAY(self, ", ");
        SAY(self, "%s %.*s", places[k].row >= 0 ? "row" : "the bound of", LONGEST_NAME, name);
    }
    if (count > MOST_NAMED) SAY(self, ", and %lld more", (long long)count - MOST_NAMED);
}

static void say_conflict(sentence *self)
{
    list_places(self, self->finding->candidate.conflict, self->finding->candidate.conflict_count);
}

static void say_its_conflict(sentence *self)
{
    if (self->finding->candidate.conflict_count == 0) return;
    if (self->finding->facts.is_continuous)
        SAY(self, " These cannot all hold: ");
    else
        SAY(self, " With its discrete choices, these cannot all hold: ");
    say_conflict(self);
    SAY(self, ".");
}

static void say_integer_conflict(sentence *self)
{
    if (self->finding->conflict_count == 0) return;
    SAY(self, " With the discrete columns, these cannot all hold: ");
    list_places(self, self->finding->conflict, self->finding->conflict_count);
    SAY(self, ".");
}

static void say_miss(sentence *self)
{
    SAY(self, "%s", lps_brief(self->finding->candidate.miss).text);
}

static void say_empty_range(sentence *self)
{
    const lpscale_model *model = self->model;
    int64_t line = lps_find_empty_range(model);
    bool is_integer = line >= model->rows && model->kinds[line - model->rows];
    SAY(self, "%s lies from %s to %s, as %s asks", is_integer ? "whole number" : "number",
        lps_precise(lps_lower_of(model, line)).text, lps_precise(lps_upper_of(model, line)).text,
        PLACE(self, lps_place_of(model, line, 0)));
}

/* Of the column that gains most. */
static void say_direction(sentence *self)
{
    const lpscale_model *model = self->model;
    const double *ray = self->finding->numbers.primal_ray;
    lpscale_place most = LPS_NOWHERE;
    for (int64_t j = 0; j < model->columns; j++)
        lps_keep_worst(model, &most, model->rows + j,
                       -lps_sense_of(model) * model->cost[j] * ray[j]);
    bool rises = most.column >= 0 && ray[most.column] > 0;
    SAY(self, "%s %s", PLACE(self, most), rises ? "rises" : "falls");
}

/* ---- Objectives and duals -------------------------------------------------------------------- */

static void say_objective(sentence *self)
{
    SAY(self, "%s", lps_precise(self->judgement->objective).text);
}

static void say_given_objective(sentence *self)
{
    SAY(self, "%s", lps_precise(self->finding->given_objective).text);
}

static void say_stated_objective(sentence *self)
{
    SAY(self, "%s", lps_precise(self->finding->stated_objective).text);
}

static void say_optimum(sentence *self)
{
    SAY(self, "%s", lps_precise(self->finding->candidate.objective).text);
}

static void say_uncertainty(sentence *self)
{
    SAY(self, "%s", lps_brief(self->judgement->uncertainty).text);
}

static void say_digits(sentence *self)
{
    if (self->judgement->digits > 1)
        SAY(self, "%d digits", self->judgement->digits);
    else
        SAY(self, "within %s", lps_brief(self->judgement->uncertainty).text);
}

static void say_gap(sentence *self)
{
    SAY(self, "%s", lps_brief(self->judgement->gap).text);
}

/* The usual gap of a search goes without saying, and so does a thousandth more. */
static void say_within_gap(sentence *self)
{
    if (self->judgement->gap > 1.001 * LPS_USUAL_GAP)
        SAY(self, ", within a gap of %s", lps_brief(self->judgement->gap).text);
}

static void say_dual(sentence *self)
{
    SAY(self, "%s", PLACE(self, self->judgement->dual));
}

static void say_unfit_duals(sentence *self)
{
    if (self->finding->has_unfit_duals)
        SAY(self, " The solver's own duals do not fit, so do not use those.");
}

/* ---- Violations ------------------------------------------------------------------------------ */

/* With as many digits as it takes to tell the value from its limit. */
static void say_excess(sentence *self, lps_sum value, double limit)
{
    enum { LEAST_DIGITS = 3, MOST_DIGITS = 14, ALL_DIGITS = 17, MORE_FOR_LIMIT = 3 };
    double excess = lps_excess(value, limit);

    /* The last of n digits is worth at most 10^(1 - n) |limit|. The excess must be 20 of those. */
    int digits = LEAST_DIGITS;
    while (digits <= MOST_DIGITS && fabs(excess) < 2 * pow(10, 2 - digits) * fabs(limit)) digits++;
    int limit_digits = digits + MORE_FOR_LIMIT;
    if (digits > MOST_DIGITS) {
        digits = ALL_DIGITS;
        limit_digits = ALL_DIGITS;
    }

    char value_text[LPS_NUMBER_SIZE], limit_text[LPS_NUMBER_SIZE];
    lps_write_decimal(value_text, sizeof value_text, digits, value.value);
    lps_write_decimal(limit_text, sizeof limit_text, limit_digits, limit);
    SAY(self, " is %s, %s its limit of %s", value_text, excess > 0 ? "above" : "below", limit_text);
}

static void say_violation(sentence *self)
{
    const lpscale_judgement *found = self->judgement;
    if (found->integrality.value > 0) SAY(self, " once its integer columns are rounded");
    lpscale_place worst = found->row.value > found->bound.value ? found->row : found->bound;
    SAY(self, ": %s", PLACE(self, worst));
    say_excess(self, self->finding->violating_value, self->finding->violated_limit);
}

static void say_fractional(sentence *self)
{
    lpscale_place place = self->judgement->integrality;
    SAY(self, "%s is %s", PLACE(self, place), lps_brief(place.value).text);
}

static void say_set_member(sentence *self)
{
    lpscale_place place = self->judgement->set;
    SAY(self, "%s must be 0 in its special ordered set, but is %s", PLACE(self, place),
        lps_brief(place.value).text);
}

/* ---- The solver ------------------------------------------------------------------------------ */

static void say_solver(sentence *self)
{
    SAY(self, "%s", self->finding->solver);
}

static void say_status(sentence *self)
{
    if (self->finding->facts.gives_status)
        SAY(self, "%s", self->finding->status);
    else
        SAY(self, "it does not call it optimal");
}

static void say_claim(sentence *self)
{
    bool is_infeasible = self->finding->facts.claim == LPSCALE_CLAIMS_INFEASIBLE;
    SAY(self, "%s", is_infeasible ? "infeasible" : "unbounded");
}

static void say_suspect(sentence *self)
{
    lpscale_place place = self->finding->suspect;
    SAY(self, "the %s in %s", lps_brief(place.value).text, PLACE(self, place));
}

static void say_huge_number(sentence *self)
{
    bool is_cost = self->finding->suspect.row < 0;
    SAY(self, "solvers err beside a %s as large as ", is_cost ? "cost" : "big M");
    say_suspect(self);
    if (is_cost)
        SAY(self, ". Fix that column, or lower its cost.");
    else
        SAY(self, ". Give the other columns of that row tighter bounds, or use an indicator.");
}

/* ---- The sentence ---------------------------------------------------------------------------- */

static const struct {
    const char *name;
    void (*say)(sentence *self);
} blanks[] = {
    {"{claim}", say_claim},
    {"{conflict}", say_conflict},
    {"{digits}", say_digits},
    {"{direction}", say_direction},
    {"{dual}", say_dual},
    {"{empty range}", say_empty_range},
    {"{fractional}", say_fractional},
    {"{gap}", say_gap},
    {"{given objective}", say_given_objective},
    {"{huge number}", say_huge_number},
    {"{integer conflict}", say_integer_conflict},
    {"{its conflict}", say_its_conflict},
    {"{miss}", say_miss},
    {"{objective}", say_objective},
    {"{optimum}", say_optimum},
    {"{set member}", say_set_member},
    {"{solver}", say_solver},
    {"{stated objective}", say_stated_objective},
    {"{status}", say_status},
    {"{suspect}", say_suspect},
    {"{uncertainty}", say_uncertainty},
    {"{unfit duals}", say_unfit_duals},
    {"{violation}", say_violation},
    {"{within gap}", say_within_gap},
};

/* Says the blank or the plain text that the pattern starts with, and returns the rest. */
static const char *say_next(sentence *self, const char *pattern)
{
    for (size_t k = 0; k < LPS_COUNT(blanks); k++) {
        size_t length = strlen(blanks[k].name);
        if (strncmp(pattern, blanks[k].name, length) != 0) continue;
        blanks[k].say(self);
        return pattern + length;
    }
    int length = 1 + (int)strcspn(pattern + 1, "{");
    SAY(self, "%.*s", length, pattern);
    return pattern + length;
}

void lps_pronounce(const lpscale_model *model, const lps_history *history, lps_finding *finding)
{
    lps_decision decision = lps_decide(&finding->facts, history);
    lpscale_judgement *judgement = &finding->judgement;
    judgement->verdict = decision.verdict;
    judgement->proved = decision.is_proved;
    judgement->is_feasible = decision.is_feasible;
    judgement->reason_code = lps_reasons[decision.reason].code;

    sentence self = {
        .model = model, .finding = finding, .judgement = judgement, .text = judgement->reason};
    const char *rest = lps_reasons[decision.reason].sentence;
    judgement->reason[0] = '\0';
    while (*rest) rest = say_next(&self, rest);
}
