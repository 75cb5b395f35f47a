#include "methods.h"

#include "platform/platform.h"

#include <math.h>

/* Before the name of an alternating method, this makes it update rows and columns at once. */
#define JACOBI "jacobi-"

enum {
    MAX_PASSES = 1000000,
    MAX_NAMED_STAGES = LPS_MAX_STAGES / 2 /* since mpsx becomes two */
};

typedef struct {
    lpscale_method about;
    lps_stage_kind kind;
    lpscale_rule rule;
} method_entry;

/* A new method made of existing rules needs one more row here, and nothing else. */
static const method_entry methods[] = {
    {.about = {.name = "arithmetic",
               .description = "divide each row and column by its mean magnitude",
               .passes = 1,
               .paper_number = 1},
     .kind = LPS_ALTERNATE,
     .rule = LPSCALE_RULE_MEAN},
    {.about = {.name = "debuchet1",
               .description = "de Buchet's model for p = 1: minimise the sum of x + 1/x",
               .passes = 1,
               .paper_number = 2},
     .kind = LPS_ALTERNATE,
     .rule = LPSCALE_RULE_DEBUCHET1},
    {.about = {.name = "debuchet2",
               .description = "de Buchet's model for p = 2: minimise the sum of x^2 + 1/x^2",
               .passes = 1,
               .paper_number = 3},
     .kind = LPS_ALTERNATE,
     .rule = LPSCALE_RULE_DEBUCHET2},
    {.about = {.name = "entropy",
               .description = "arithmetic, repeated until each row and column has the mean 1",
               .passes = 100,
               .tolerance = 0.01,
               .paper_number = 4},
     .kind = LPS_ALTERNATE,
     .rule = LPSCALE_RULE_MEAN},
    {.about = {.name = "equilibration",
               .description = "divide each row and column by its largest magnitude",
               .passes = 1,
               .paper_number = 5},
     .kind = LPS_ALTERNATE,
     .rule = LPSCALE_RULE_MAX},
    {.about = {.name = "geometric",
               .description = "divide each row and column by sqrt(largest * smallest)",
               .passes = 1,
               .paper_number = 6},
     .kind = LPS_ALTERNATE,
     .rule = LPSCALE_RULE_MIN_MAX},
    {.about = {.name = "mpsx",
               .description =
                   "geometric until the variance is below the tolerance, then equilibration",
               .passes = 4,
               .tolerance = 10,
               .paper_number = 7},
     .kind = LPS_UNTIL_VARIANCE,
     .rule = LPSCALE_RULE_MIN_MAX},
    {.about = {.name = "lp1",
               .description = "divide each row and column by its median magnitude",
               .passes = 1,
               .paper_number = 8},
     .kind = LPS_ALTERNATE,
     .rule = LPSCALE_RULE_MEDIAN},
    {.about = {.name = "lp2",
               .description = "divide each row and column by its geometric mean",
               .passes = 1,
               .paper_number = 9},
     .kind = LPS_ALTERNATE,
     .rule = LPSCALE_RULE_LOG_MEAN},
    {.about = {.name = "lpinf",
               .description = "the Lp model for p = infinity, which equals geometric",
               .passes = 1,
               .paper_number = 10},
     .kind = LPS_ALTERNATE,
     .rule = LPSCALE_RULE_MIN_MAX},
    {.about = {.name = "debuchetinf", .description = "another name for lpinf", .passes = 1},
     .kind = LPS_ALTERNATE,
     .rule = LPSCALE_RULE_MIN_MAX},
    {.about = {.name = "curtis-reid",
               .description = "lp2, repeated towards the least sum of squared logarithms",
               .passes = 100,
               .tolerance = 0.01},
     .kind = LPS_ALTERNATE,
     .rule = LPSCALE_RULE_LOG_MEAN},
    {.about = {.name = "ruiz",
               .description = "rows and columns at once, by the root of the largest magnitude",
               .passes = 10},
     .kind = LPS_SIMULTANEOUS,
     .rule = LPSCALE_RULE_MAX},
    {.about = {.name = "ruiz2",
               .description = "rows and columns at once, by the root of the 2-norm",
               .passes = 1},
     .kind = LPS_SIMULTANEOUS,
     .rule = LPSCALE_RULE_NORM2},
    {.about = {.name = "pock-chambolle",
               .description = "rows and columns at once, by the root of the 1-norm",
               .passes = 1},
     .kind = LPS_SIMULTANEOUS,
     .rule = LPSCALE_RULE_SUM},
    {.about = {.name = "pow2",
               .description = "round the factors to powers of two, so that scaling loses no bit"},
     .kind = LPS_ROUND},
    {.about = {.name = "balance",
               .description = "centre a model's right-hand sides, bounds and costs on 1"},
     .kind = LPS_BALANCE},
    {.about = {.name = "none", .description = "leave the factors as they are"},
     .kind = LPS_NOTHING},
    {.about = {.name = "auto",
               .description = "the default: undo the units, in powers of two, and spoil nothing"},
     .kind = LPS_AUTO},
    {.about = {.name = "bound-objective",
               .description = "divide the bounds by 1 + |b|, and the costs by 1 + |c|"},
     .kind = LPS_BOUND_OBJECTIVE},
};

const lpscale_method *lpscale_method_at(int index)
{
    if (index < 0 || (size_t)index >= LPS_COUNT(methods)) return NULL;
    return &methods[index].about;
}

/* NULL if there is none of that name. */
static const method_entry *find_method(lps_span name)
{
    for (size_t k = 0; k < LPS_COUNT(methods); k++)
        if (lps_is_word(name, methods[k].about.name)) return &methods[k];
    return NULL;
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

/* Reads a decimal number that is finite and at least 0. */
static bool parse_nonnegative(lps_span text, double *number)
{
    char copy[256];
    if (text.length >= sizeof copy) return false;
    for (size_t k = 0; k < text.length; k++) {
        copy[k] = text.start[k];
        if (lps_lower(copy[k]) == 'x') return false;  /* hexadecimal */
        if (lps_lower(copy[k]) == 'd') copy[k] = 'e'; /* Fortran writes 1d-3 */
    }
    copy[text.length] = '\0';
    if (!lps_read_decimal(copy, number)) return false;
    return *number >= 0 && isfinite(*number);
}

/* Reads "passes[:tolerance]". */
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

    if (!numbers.start) return LPSCALE_OK;
    if (!parse_nonnegative(lps_trim(numbers), &stage->tolerance))
        return LPS_FAIL(context, LPSCALE_ERROR_METHOD,
                        "the tolerance of %.*s must be finite and at least 0, not '%.*s'",
                        LPS_SHOW(name), LPS_SHOW(numbers));
    return LPSCALE_OK;
}

/* Reads "key=value". */
static lpscale_status parse_setting(lpscale_context *context, lps_span text, lps_stage *stage)
{
    lps_span key = lps_trim(lps_cut(&text, '='));
    double number = 0;
    bool is_number = text.start && parse_nonnegative(lps_trim(text), &number);
    bool takes_limit = stage->passes > 0;
    bool takes_alpha = stage->rule == LPSCALE_RULE_SUM;

    if (lps_is_word(key, "limit") && takes_limit && is_number && number >= 1) {
        stage->limit = number;
        return LPSCALE_OK;
    }
    if (lps_is_word(key, "alpha") && takes_alpha && is_number && number <= 2) {
        stage->alpha_minus_one = number - 1;
        return LPSCALE_OK;
    }
    return LPS_FAIL(
        context, LPSCALE_ERROR_METHOD,
        "%s cannot take this setting of '%.*s'; the settings are limit=L, where L must be "
        "at least 1, and for pock-chambolle alpha=A, where A must be from 0 to 2",
        stage->name, LPS_SHOW(key));
}

/* Reads the settings at the end of `text`, and leaves in it only the numbers before them. */
static lpscale_status parse_settings(lpscale_context *context, lps_span *text, lps_stage *stage)
{
    if (!text->start) return LPSCALE_OK;
    const char *equals = memchr(text->start, '=', text->length);
    if (!equals) return LPSCALE_OK;

    /* They begin after the last colon before the first equals sign. */
    size_t first = (size_t)(equals - text->start);
    while (first > 0 && text->start[first - 1] != ':') first--;
    for (lps_span rest = lps_span_from(*text, first); rest.start;)
        LPS_TRY(parse_setting(context, lps_cut(&rest, ':'), stage));

    if (first == 0)
        *text = (lps_span){0};
    else
        text->length = first - 1;
    return LPSCALE_OK;
}

static lpscale_status parse_stage(lpscale_context *context, lps_span text, lps_stage *stage)
{
    lps_span name = lps_trim(lps_cut(&text, ':'));
    bool is_jacobi = lps_starts_with(name, JACOBI);
    lps_span plain_name = is_jacobi ? lps_span_from(name, strlen(JACOBI)) : name;
    const method_entry *method = find_method(plain_name);
    if (!method || (is_jacobi && method->kind != LPS_ALTERNATE)) return refuse_name(context, name);

    *stage = (lps_stage){.kind = is_jacobi ? LPS_SIMULTANEOUS : method->kind,
                         .rule = method->rule,
                         .passes = method->about.passes,
                         .tolerance = method->about.tolerance,
                         .name = method->about.name};
    LPS_TRY(parse_settings(context, &text, stage));
    if (text.start) LPS_TRY(parse_numbers(context, name, text, stage));
    return LPSCALE_OK;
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

    /* mpsx ends with one pass of equilibration. */
    if (stage.kind == LPS_UNTIL_VARIANCE)
        pipeline->stage[pipeline->count++] = (lps_stage){.kind = LPS_ALTERNATE,
                                                         .rule = LPSCALE_RULE_MAX,
                                                         .passes = 1,
                                                         .name = stage.name,
                                                         .limit = stage.limit};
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

static lpscale_status check_combination(lpscale_context *context, const lps_pipeline *pipeline)
{
    for (int k = 0; k < pipeline->count; k++)
        if (pipeline->automatic && pipeline->stage[k].kind != LPS_ROUND)
            return LPS_FAIL(context, LPSCALE_ERROR_METHOD,
                            "auto is a whole pipeline, and cannot be mixed with scaling stages");
    if (pipeline->scalars != LPSCALE_SCALARS_ONE && pipeline->balance)
        return LPS_FAIL(context, LPSCALE_ERROR_METHOD,
                        "balance and bound-objective do the same job; choose one");
    return LPSCALE_OK;
}

lpscale_status lps_parse_method(lpscale_context *context, const char *method,
                                lps_pipeline *pipeline)
{
    pipeline->count = 0;
    pipeline->balance = false;
    pipeline->automatic = false;
    pipeline->scalars = LPSCALE_SCALARS_ONE;

    lps_span rest = lps_span_of(method ? method : "auto");
    for (int named = 0; rest.start; named++) {
        if (named == MAX_NAMED_STAGES)
            return LPS_FAIL(context, LPSCALE_ERROR_METHOD, "a method has at most %d stages",
                            MAX_NAMED_STAGES);
        lps_stage stage;
        LPS_TRY(parse_stage(context, lps_cut(&rest, ','), &stage));
        add_stage(pipeline, stage);
    }
    LPS_TRY(check_combination(context, pipeline));

    /* If the factors lose no bit, then the scalars should not either. */
    if (pipeline->scalars != LPSCALE_SCALARS_ONE && ends_with_powers_of_two(pipeline))
        pipeline->scalars = LPSCALE_SCALARS_ROUNDED;
    return LPSCALE_OK;
}

lpscale_status lpscale_check_method(lpscale_context *context, const char *method)
{
    if (!context) return LPSCALE_ERROR_MEMORY;
    lps_pipeline pipeline;
    return lps_parse_method(context, method, &pipeline);
}
