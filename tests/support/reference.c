#include "reference.h"

const char *const test_methods[TEST_METHODS] = {
    "equilibration",
    "geometric",
    "lpinf",
    "lp1",
    "ruiz:3",
    "geometric:4,equilibration,pow2",
    "jacobi-lp1:2",
    "lp2",
    "curtis-reid:5",
    "geometric:7:limit=3,ruiz:2:limit=1.5,lp1:limit=2",
    "curtis-reid:3:limit=5,jacobi-lp2:limit=2",
    "arithmetic",
    "debuchet1",
    "debuchet2",
    "entropy:6",
    "mpsx",
    "ruiz2",
    "pock-chambolle",
    "none",
    "arithmetic:4,lp1:2,debuchet1:3",
    "jacobi-geometric:20:0.5",
    "geometric:9:0.5",
    "jacobi-arithmetic:3,debuchet2:3",
    "pow2,lp2,pow2,equilibration",
    "lp1,ruiz:3,mpsx:2:0",
    "ruiz:2,pock-chambolle:alpha=1.3",
    "pock-chambolle:alpha=2,pock-chambolle:7:alpha=0.5:limit=4"};

typedef long double wide;

/* A line's nonzeros, found once from the dense matrix. */
typedef struct {
    int count, *crossing;
    double *magnitude;
} line;

typedef struct {
    int count;
    line *lines;
    double *factors;
    const uint8_t *fixed;
} axis;

typedef struct {
    axis rows, columns;
    double lowest, highest;
    double limit, alpha; /* of the stage */
    wide *x;
    int passes;
} state;

static int by_size(const void *a, const void *b)
{
    return (*(const wide *)a > *(const wide *)b) - (*(const wide *)a < *(const wide *)b);
}

static wide power_sum(const wide *x, int n, int power)
{
    wide sum = 0;
    for (int k = 0; k < n; k++) {
        wide term = abs(power) == 2 ? x[k] * x[k] : x[k];
        sum += power < 0 ? 1 / term : term;
    }
    return sum;
}

#define IS(word) (strcmp(name, word) == 0)

static wide step_of(const char *name, wide *x, int n)
{
    if (IS("arithmetic") || IS("entropy")) return n / power_sum(x, n, 1);
    if (IS("debuchet1")) return sqrtl(power_sum(x, n, -1) / power_sum(x, n, 1));
    if (IS("debuchet2")) return sqrtl(sqrtl(power_sum(x, n, -2) / power_sum(x, n, 2)));
    if (IS("ruiz2")) return 1 / sqrtl(power_sum(x, n, 2));
    if (IS("pock-chambolle")) return 1 / power_sum(x, n, 1);
    if (IS("lp2") || IS("curtis-reid")) {
        wide sum = 0;
        for (int k = 0; k < n; k++) sum += logl(x[k]);
        return expl(-sum / n);
    }
    qsort(x, (size_t)n, sizeof *x, by_size);
    if (IS("equilibration") || IS("ruiz")) return 1 / x[n - 1];
    if (IS("lp1")) return 2 / (x[(n - 1) / 2] + x[n / 2]);
    if (IS("geometric") || IS("lpinf") || IS("mpsx")) return 1 / sqrtl(x[0] * x[n - 1]);
    fail_test("the reference has no stage %s", name);
}

static double *next_factors(state *now, const char *name, const axis *own, const axis *other,
                            bool halves, double *change)
{
    double *next = take(own->count, sizeof *next);
    for (int k = 0; k < own->count; k++) {
        const line *at = &own->lines[k];
        next[k] = own->factors[k];
        if (at->count == 0 || (own->fixed && own->fixed[k])) continue;
        for (int e = 0; e < at->count; e++) {
            now->x[e] = (wide)at->magnitude[e] * own->factors[k] * other->factors[at->crossing[e]];
            if (now->alpha != 1)
                now->x[e] = powl(now->x[e], own == &now->rows ? 2 - now->alpha : now->alpha);
        }
        wide step = step_of(name, now->x, at->count);
        next[k] = fmin(now->highest,
                       fmax(now->lowest, (double)(next[k] * (halves ? sqrtl(step) : step))));
        next[k] = fmin(fmax(next[k], own->factors[k] / now->limit), own->factors[k] * now->limit);
        *change = fmax(*change, fmax(next[k] / own->factors[k], own->factors[k] / next[k]) - 1);
    }
    return next;
}

static double run_pass(state *now, const char *name, bool at_once)
{
    double change = 0, *r = next_factors(now, name, &now->rows, &now->columns, at_once, &change);
    if (!at_once) now->rows.factors = r;
    now->columns.factors = next_factors(now, name, &now->columns, &now->rows, at_once, &change);
    now->rows.factors = r;
    now->passes++;
    return change;
}

static double variance(const state *now)
{
    wide sum = 0, squares = 0, count = 0;
    for (int i = 0; i < now->rows.count; i++)
        for (int e = 0; e < now->rows.lines[i].count; e++, count++) {
            const line *at = &now->rows.lines[i];
            wide x = (wide)at->magnitude[e] * now->rows.factors[i] *
                     now->columns.factors[at->crossing[e]];
            sum += x;
            squares += x * x;
        }
    return count > 0 ? (double)((squares - sum * sum / count) / count) : 0;
}

static void round_axis(const state *now, axis *own)
{
    for (int k = 0, exponent; k < own->count; k++) {
        double mantissa = frexp(own->factors[k], &exponent),
               power = ldexp(1, mantissa >= 0.707 ? exponent : exponent - 1);
        own->factors[k] = power > now->highest  ? power / 2
                          : power < now->lowest ? power * 2
                                                : power;
    }
}

/* Takes a setting off the end of the stage. */
static double cut_setting(char *text, const char *key, double fallback)
{
    char *found = strstr(text, key);
    if (!found) return fallback;
    *found = '\0';
    return strtod(found + strlen(key), NULL);
}

static void run_stage(state *now, char *text)
{
    now->limit = cut_setting(text, ":limit=", INFINITY);
    now->alpha = cut_setting(text, ":alpha=", 1);
    char *name = strsep(&text, ":"), *count = strsep(&text, ":");
    bool is_jacobi = strncmp(name, "jacobi-", 7) == 0;
    name += is_jacobi ? 7 : 0;
    bool converges = IS("entropy") || IS("curtis-reid"),
         at_once = is_jacobi || IS("ruiz") || IS("ruiz2") || IS("pock-chambolle");
    long passes = count        ? strtol(count, NULL, 10)
                  : converges  ? 100
                  : IS("ruiz") ? 10
                  : IS("mpsx") ? 4
                               : 1;
    double tolerance = text ? strtod(text, NULL) : converges ? 0.01 : IS("mpsx") ? 10 : 0;
    if (IS("pow2")) round_axis(now, &now->rows), round_axis(now, &now->columns);
    if (IS("pow2") || IS("none")) return;
    while (passes--) {
        double change = run_pass(now, name, at_once);
        if (tolerance > 0 && (IS("mpsx") ? variance(now) : change) < tolerance) break;
    }
    if (IS("mpsx")) run_pass(now, "equilibration", false);
}

static axis rows_of(dense a, const uint8_t *fixed)
{
    axis rows = {a.rows, take(a.rows, sizeof(line)), take(a.rows, sizeof(double)), fixed};
    for (int i = 0; i < a.rows; i++) {
        int count = 0;
        for (int j = 0; j < a.columns; j++) count += CELL(a, i, j) != 0;
        line *at = &rows.lines[i];
        *at = (line){0, take(count, sizeof(int)), take(count, sizeof(double))};
        for (int j = 0; j < a.columns; j++)
            if (CELL(a, i, j) != 0)
                at->crossing[at->count] = j, at->magnitude[at->count++] = fabs(CELL(a, i, j));
        rows.factors[i] = 1;
    }
    return rows;
}

scaling reference_scaling(dense a, const char *method, const lpscale_options *options)
{
    lpscale_options given = options ? *options : lpscale_default_options();
    state now = {rows_of(a, given.fixed_rows), rows_of(transpose(a), given.fixed_columns),
                 given.min_factor, given.max_factor > 0 ? given.max_factor : INFINITY,
                 .x = take(a.rows + a.columns, sizeof(wide))};
    char *stages = memcpy(take((int64_t)strlen(method) + 1, 1), method, strlen(method));
    while (stages) run_stage(&now, strsep(&stages, ","));
    return (scaling){now.rows.factors, now.columns.factors, .report.passes = now.passes};
}
