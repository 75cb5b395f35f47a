#include "methods.h"

#include "platform/platform.h"

#include <math.h>

#define JACOBI "jacobi-"

enum { MAX_PASSES = 1000000 };

typedef struct {
    lpscale_method about;
    lps_stage_kind kind;
    lpscale_rule rule;
} method_entry;

/* A new method made of existing rules needs one more row here, and nothing else. */
static const method_entry methods[] = {
    {{"arithmetic", "divide each row and column by its mean magnitude", 0, 1, 1},
     LPS_ALTERNATE,
     LPSCALE_RULE_MEAN},
    {{"debuchet1", "de Buchet's model for p = 1: minimise the sum of x + 1/x", 0, 1, 2},
     LPS_ALTERNATE,
     LPSCALE_RULE_DEBUCHET1},
    {{"debuchet2", "de Buchet's model for p = 2: minimise the sum of x^2 + 1/x^2", 0, 1, 3},
     LPS_ALTERNATE,
     LPSCALE_RULE_DEBUCHET2},
    {{"entropy", "arithmetic, repeated until each row and column has the mean 1", 0.01, 100, 4},
     LPS_ALTERNATE,
     LPSCALE_RULE_MEAN},
    {{"equilibration", "divide each row and column by its largest magnitude", 0, 1, 5},
     LPS_ALTERNATE,
     LPSCALE_RULE_MAX},
    {{"geometric", "divide each row and column by sqrt(largest * smallest)", 0, 1, 6},
     LPS_ALTERNATE,
     LPSCALE_RULE_MIN_MAX},
    {{"mpsx", "geometric until the variance is below the tolerance, then equilibration", 10, 4, 7},
     LPS_UNTIL_VARIANCE,
     LPSCALE_RULE_MIN_MAX},
    {{"lp1", "divide each row and column by its median magnitude", 0, 1, 8},
     LPS_ALTERNATE,
     LPSCALE_RULE_MEDIAN},
    {{"lp2", "divide each row and column by its geometric mean", 0, 1, 9},
     LPS_ALTERNATE,
     LPSCALE_RULE_LOG_MEAN},
    {{"lpinf", "the Lp model for p = infinity, which equals geometric", 0, 1, 10},
     LPS_ALTERNATE,
     LPSCALE_RULE_MIN_MAX},
    {{"debuchetinf", "another name for lpinf", 0, 1, 0}, LPS_ALTERNATE, LPSCALE_RULE_MIN_MAX},
    {{"curtis-reid", "lp2, repeated towards the least sum of squared logarithms", 0.01, 100, 0},
     LPS_ALTERNATE,
     LPSCALE_RULE_LOG_MEAN},
    {{"ruiz", "rows and columns at once, by the root of the largest magnitude", 0, 10, 0},
     LPS_SIMULTANEOUS,
     LPSCALE_RULE_MAX},
    {{"ruiz2", "rows and columns at once, by the root of the 2-norm", 0, 1, 0},
     LPS_SIMULTANEOUS,
     LPSCALE_RULE_NORM2},
    {{"pock-chambolle", "rows and columns at once, by the root of the 1-norm", 0, 1, 0},
     LPS_SIMULTANEOUS,
     LPSCALE_RULE_SUM},
    {{"pow2", "round the factors to powers of two, so that scaling loses no bit", 0, 0, 0},
     LPS_ROUND,
     LPSCALE_RULE_NONE},
    {{"balance", "centre a model's right-hand sides, bounds and costs on 1", 0, 0, 0},
     LPS_BALANCE,
     LPSCALE_RULE_NONE},
    {{"none", "leave the factors as they are", 0, 0, 0}, LPS_NOTHING, LPSCALE_RULE_NONE},
    {{"auto", "the default: undo the units, in powers of two, and spoil nothing", 0, 0, 0},
     LPS_AUTO,
     LPSCALE_RULE_NONE},
    {{"bound-objective", "divide the bounds by 1 + |b|, and the costs by 1 + |c|", 0, 0, 0},
     LPS_BOUND_OBJECTIVE,
     LPSCALE_RULE_NONE},
};

const lpscale_method *lpscale_method_at(int index)
{
    return index >= 0 && (size_t)index < LPS_COUNT(methods) ? &methods[index].about : NULL;
}

static lpscale_status refuse_name(lpscale_context *context, lps_span name)
{
    char list[512] = "";
    for (size_t k = 0; k < LPS_COUNT(methods); k++)
        lps_append(list, sizeof list, "%s, ", methods[k].about.name);
    return LPS_FAIL(context, LPSCALE_ERROR_METHOD,
                    "unknown method '%.*s'; the methods are %sand " JACOBI
                    "NAME for any of the first twelve but mpsx",
                    LPS_SHOW(name), list);
}

static bool parse_tolerance(lps_span text, double *tolerance)
{
    char copy[256];
    if (text.length >= sizeof copy) return false;
    for (size_t k = 0; k < text.length; k++) /* Fortran writes 1d-3 */
        copy[k] = (char)(lps_lower(text.start[k]) == 'd' ? 'e' : text.start[k]);
    copy[text.length] = '\0';
    return !strpbrk(copy, "xX") && lps_read_decimal(copy, tolerance) && *tolerance >= 0 &&
           isfinite(*tolerance);
}

static lpscale_status parse_numbers(lpscale_context *context, lps_span name, lps_span numbers,
                                    lps_stage *stage)
{
    if (stage->passes == 0)
        return LPS_FAIL(context, LPSCALE_ERROR_METHOD, "%.*s takes no numbers", LPS_SHOW(name));
    lps_span count = lps_trim(lps_cut(&numbers, ':'));
    int64_t passes;
    if (!lps_parse_count(count, &passes) || passes < 1 || passes > MAX_PASSES)
        return LPS_FAIL(context, LPSCALE_ERROR_METHOD,
                        "the passes of %.*s must be a whole number from 1 to %d, not '%.*s'",
                        LPS_SHOW(name), MAX_PASSES, LPS_SHOW(count));
    stage->passes = (int)passes;
    if (numbers.start && !parse_tolerance(lps_trim(numbers), &stage->tolerance))
        return LPS_FAIL(context, LPSCALE_ERROR_METHOD,
                        "the tolerance of %.*s must be finite and at least 0, not '%.*s'",
                        LPS_SHOW(name), LPS_SHOW(numbers));
    return LPSCALE_OK;
}

static lpscale_status parse_setting(lpscale_context *context, lps_span value, lps_stage *stage)
{
    lps_span key = lps_trim(lps_cut(&value, '='));
    double number = 0;
    bool is_number = value.start && parse_tolerance(lps_trim(value), &number);
    if (lps_is_word(key, "limit") && stage->passes && is_number && number >= 1)
        stage->limit = number;
    else if (lps_is_word(key, "alpha") && stage->rule == LPSCALE_RULE_SUM && is_number &&
             number <= 2)
        stage->alpha_minus_one = number - 1;
    else
        return LPS_FAIL(
            context, LPSCALE_ERROR_METHOD,
            "%s cannot take this setting of '%.*s'; the settings are limit=L, where L must be "
            "at least 1, and for pock-chambolle alpha=A, where A must be from 0 to 2",
            stage->name, LPS_SHOW(key));
    return LPSCALE_OK;
}

/* Takes the settings `:key=value` off the end of a stage's numbers. */
static lpscale_status parse_settings(lpscale_context *context, lps_span *text, lps_stage *stage)
{
    const char *equals = text->start ? memchr(text->start, '=', text->length) : NULL;
    if (!equals) return LPSCALE_OK;
    size_t first = (size_t)(equals - text->start);
    while (first > 0 && text->start[first - 1] != ':') first--;
    for (lps_span rest = lps_span_from(*text, first); rest.start;)
        LPS_TRY(parse_setting(context, lps_cut(&rest, ':'), stage));
    *text = first ? (lps_span){text->start, first - 1} : (lps_span){0};
    return LPSCALE_OK;
}

static lpscale_status parse_stage(lpscale_context *context, lps_span text, lps_stage *stage)
{
    lps_span name = lps_trim(lps_cut(&text, ':'));
    bool jacobi = lps_starts_with(name, JACOBI);
    lps_span base = jacobi ? lps_span_from(name, strlen(JACOBI)) : name;
    const method_entry *method = methods, *end = methods + LPS_COUNT(methods);
    while (method < end && !lps_is_word(base, method->about.name)) method++;
    if (method == end || (jacobi && method->kind != LPS_ALTERNATE))
        return refuse_name(context, name);
    *stage = (lps_stage){jacobi ? LPS_SIMULTANEOUS : method->kind, method->rule,
                         method->about.passes, method->about.tolerance, method->about.name};
    LPS_TRY(parse_settings(context, &text, stage));
    return text.start ? parse_numbers(context, name, text, stage) : LPSCALE_OK;
}

static void add_stage(lps_pipeline *pipeline, lps_stage stage)
{
    switch (stage.kind) {
    case LPS_BALANCE: pipeline->balance = true; return;
    case LPS_AUTO: pipeline->automatic = true; return;
    case LPS_BOUND_OBJECTIVE: pipeline->scalars = LPSCALE_SCALARS_BY_NORMS; return;
    case LPS_NOTHING: return;
    default: break;
    }
    pipeline->stage[pipeline->count++] = stage;
    if (stage.kind == LPS_UNTIL_VARIANCE)
        pipeline->stage[pipeline->count++] =
            (lps_stage){LPS_ALTERNATE, LPSCALE_RULE_MAX, 1, 0, stage.name, stage.limit};
}

int lps_passes_of(const lps_pipeline *pipeline)
{
    int passes = 0;
    for (int k = 0; k < pipeline->count; k++) passes += pipeline->stage[k].passes;
    return passes;
}

static bool ends_with_powers_of_two(const lps_pipeline *pipeline)
{
    if (pipeline->automatic) return true;
    return pipeline->count > 0 && pipeline->stage[pipeline->count - 1].kind == LPS_ROUND;
}

lpscale_status lps_parse_method(lpscale_context *context, const char *method,
                                lps_pipeline *pipeline)
{
    pipeline->count = 0;
    pipeline->balance = pipeline->automatic = false;
    pipeline->scalars = LPSCALE_SCALARS_ONE;
    int stages = 0;
    for (lps_span rest = lps_span_of(method ? method : "auto"); rest.start;) {
        if (++stages > LPS_MAX_STAGES / 2)
            return LPS_FAIL(context, LPSCALE_ERROR_METHOD, "a method has at most %d stages",
                            LPS_MAX_STAGES / 2);
        lps_stage stage;
        LPS_TRY(parse_stage(context, lps_cut(&rest, ','), &stage));
        add_stage(pipeline, stage);
    }
    for (int k = 0; pipeline->automatic && k < pipeline->count; k++)
        if (pipeline->stage[k].kind != LPS_ROUND)
            return LPS_FAIL(context, LPSCALE_ERROR_METHOD,
                            "auto is a whole pipeline, and cannot be mixed with scaling stages");
    if (pipeline->scalars && pipeline->balance)
        return LPS_FAIL(context, LPSCALE_ERROR_METHOD,
                        "balance and bound-objective do the same job; choose one");
    if (pipeline->scalars && ends_with_powers_of_two(pipeline))
        pipeline->scalars = LPSCALE_SCALARS_ROUNDED;
    return LPSCALE_OK;
}

lpscale_status lpscale_check_method(lpscale_context *context, const char *method)
{
    if (!context) return LPSCALE_ERROR_MEMORY;
    lps_pipeline pipeline;
    return lps_parse_method(context, method, &pipeline);
}
