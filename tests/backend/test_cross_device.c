/* Every device that can run, or only those that LPSCALE_BACKEND names, against the CPU plugin: each
 * primitive through the plugin's own table, and each method through the library. */
#include "backends/common/plugin.h"
#include "support/reference.h"

#include <dlfcn.h>
#include <limits.h>
#include <lpscale/backend.h>

enum { MOST_DEVICES = 32, LONGEST_BIN = 4096 };

typedef struct {
    char backend[64], choice[80];
    int index;
    const lpscale_backend *table;
    void *state;
} device;

static device cpu = {"cpu", "cpu"}, devices[MOST_DEVICES], *tested;
static int device_count;
static lpscale_fault fault;

#define CALL(on, primitive, ...)                           \
    do {                                                   \
        if ((on)->table->primitive(__VA_ARGS__, &fault))   \
            fail_test("%s: %s", (on)->choice, fault.text); \
    } while (0)

static void open_table(device *on)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, PLUGIN_FOLDER "/lpscale-%s.so", on->backend);
    void *library = dlopen(path, RTLD_NOW | RTLD_NODELETE);
    const lpscale_backend *(*entry)(void) =
        library ? (const lpscale_backend *(*)(void))dlsym(library, "lpscale_backend_entry") : NULL;
    if (!entry) fail_test("cannot load %s", path);
    on->table = entry();
    int count;
    CALL(on, count_devices, &count);
    CALL(on, open, on->index, &on->state);
    dlclose(library);
}

typedef struct {
    scaling found;
    double changes[3];
    lpscale_totals totals[2];
} outcome;

/* The rule on each of the axes in turn, so that all but the first step see factors. */
static outcome run_primitives(const device *on, const sparse *a, lpscale_rule rule,
                              const lpscale_axis *axes, int steps)
{
    outcome result = {new_scaling(a)};
    lpscale_problem problem = {sizeof problem,
                               &a->matrix,
                               a->entries,
                               .max_factor = INFINITY,
                               .r = result.found.r,
                               .s = result.found.s,
                               .scaled = result.found.values};
    CALL(on, load, on->state, &problem);
    for (int k = 0; k < steps; k++)
        CALL(on, reduce, on->state, &(lpscale_step){sizeof(lpscale_step), axes[k], rule},
             &result.changes[k]);
    if (rule == LPSCALE_RULE_MIN_MAX) {
        CALL(on, round, on->state);
        CALL(on, summarize, on->state, false, &result.totals[false]);
        CALL(on, summarize, on->state, true, &result.totals[true]);
    }
    CALL(on, finish, on->state);
    on->table->release(on->state);
    return result;
}

static void compare_primitives(const sparse *a, lpscale_rule rule, const lpscale_axis *axes,
                               int steps)
{
    bool is_exact = has_trait((int)rule, BY_MAX) || !has_trait((int)rule, OF_MAGNITUDES);
    double tolerance = is_exact ? 0 : 1e-10;
    outcome expected = run_primitives(&cpu, a, rule, axes, steps),
            found = run_primitives(tested, a, rule, axes, steps);
    char what[128];
    snprintf(what, sizeof what, "%s, rule %d, layout %d", tested->choice, rule, a->matrix.layout);
    assert_same_factors(what, &a->matrix, found.found, expected.found, tolerance);
    assert_close(what, found.found.values, expected.found.values, a->entries, tolerance);
    assert_close(what, found.changes, expected.changes, steps,
                 rule == LPSCALE_RULE_LOG_MEAN ? 1e-10 : 1e3 * tolerance);
    if (rule != LPSCALE_RULE_MIN_MAX) return; /* the only one that is summarized */
    for (int k = 0; k < 2; k++) {
        const lpscale_totals *ours = &found.totals[k], *theirs = &expected.totals[k];
        assert_true(theirs->count > 0);
        assert_close("count, min, max", (double[]){ours->count, ours->min, ours->max},
                     (double[]){theirs->count, theirs->min, theirs->max}, 3, 0);
        assert_close("sums", (double[]){ours->sum, ours->sum_of_squares},
                     (double[]){theirs->sum, theirs->sum_of_squares}, 2, 1e-9);
    }
}

TEST(primitives_agree_on_each_side_of_every_bin_boundary)
{
    static const lpscale_axis axes[] = {LPSCALE_COLUMNS, LPSCALE_ROWS, LPSCALE_BOTH};
    open_table(&cpu);
    open_table(tested);
    for (lpscale_rule rule = LPSCALE_RULE_MAX; rule <= LPSCALE_RULE_MEDIAN; rule++)
        for (int variant = 0; variant < (is_light() ? 1 : 4); variant++) {
            /* Bins treat all rules that merge alike, so a simulator takes the long lines
             * with one. */
            bool is_long =
                !is_light() || rule == LPSCALE_RULE_MIN_MAX || rule == LPSCALE_RULE_MEDIAN;
            seed_random(rule);
            dense a = boundary_rows(!is_long ? 32 : is_light() ? LONGEST_BIN : 4 * LONGEST_BIN);
            sparse given = sparse_form(variant & 2 ? transpose(a) : a,
                                       (variant + (int)rule) % 2 * (BY_ROWS | WIDE_INDICES) |
                                           (variant == 3) * UNTIDY);
            bool rows_only = is_light() && is_long;
            compare_primitives(&given, rule, axes + rows_only, rows_only ? 1 : 3);
            forget_memory();
        }
    cpu.table->close(cpu.state);
    tested->table->close(tested->state);
}

static bool cross_sample(int number, dense *a)
{
    seed_random(1);
    if (number == 0) *a = boundary_rows(is_light() ? 16 : 2 * LONGEST_BIN);
    return number == 0 || (!is_light() && awkward_sample(number - 1, a));
}

TEST(methods_agree)
{
    lpscale_context *yardstick = lpscale_create();
    assert_int_equal(lpscale_use_backend(yardstick, "cpu"), LPSCALE_OK);
    assert_ok(lpscale_use_backend(context, tested->choice));
    dense a;
    for (int sample = 0; cross_sample(sample, &a); sample++) {
        sparse given = sparse_form(a, 3 * sample % FORMS);
        for (int m = -1; m < TEST_METHODS; m++) {
            const char *method = m < 0 ? "auto" : test_methods[m];
            scaling expected = scale_with(yardstick, &given, method, NULL),
                    found = scale_with(context, &given, method, NULL);
            assert_same_factors(method, &given.matrix, found, expected,
                                m < EXACT_METHODS ? 0 : 1e-10 * expected.report.passes);
            assert_int_equal(found.report.passes, expected.report.passes);
        }
        forget_memory();
    }
    lpscale_destroy(yardstick);
}

/* Round-off, fixed lines, limits, and entries near the solvers' limits: every rule of "auto". */
TEST(auto_agrees_on_hard_matrices)
{
    lpscale_context *yardstick = lpscale_create();
    assert_int_equal(lpscale_use_backend(yardstick, "cpu"), LPSCALE_OK);
    assert_ok(lpscale_use_backend(context, tested->choice));
    int64_t ignored_entries = 0;
    for (int trial = 0; trial < (is_light() ? 4 : 60); trial++) {
        seed_random((uint64_t)trial);
        dense a = random_dense("hard", 3 + random_below(20), 3 + random_below(30), 0.3,
                               2 + trial % 4 * 4);
        uint8_t *fixed = take(a.rows + a.columns, 1);
        for (int k = 0; k < a.rows + a.columns; k++) fixed[k] = random_below(3) == 0;
        CELL(a, 1, 1) = CELL(a, 2, 0) = 1e-25;
        lpscale_options options = {sizeof options, trial % 5 == 3 ? fixed : NULL,
                                   trial % 2 ? fixed + a.rows : NULL,
                                   .max_factor = trial % 3 ? 0 : 1000};
        sparse given = sparse_form(a, trial % FORMS);
        scaling expected = scale_with(yardstick, &given, "auto", &options),
                found = scale_with(context, &given, "auto", &options);
        assert_same_factors("auto", &given.matrix, found, expected, 0);
        assert_int_equal(found.report.ignored_entries, expected.report.ignored_entries);
        ignored_entries += found.report.ignored_entries;
    }
    assert_true(ignored_entries > 0);
    lpscale_destroy(yardstick);
}

static void note_device(void *unused, const lpscale_device *found)
{
    (void)unused;
    if (strcmp(found->backend, "cpu") == 0 || device_count == MOST_DEVICES) return;
    device next = {.index = found->index};
    snprintf(next.backend, sizeof next.backend, "%s", found->backend);
    snprintf(next.choice, sizeof next.choice, "%s:%d", found->backend, found->index);
    const char *only = getenv("LPSCALE_BACKEND");
    if (only && strcmp(only, next.backend) != 0 && strcmp(only, next.choice) != 0) return;
    if (found->reason) {
        printf("%s: not compared, since %s\n", found->backend, found->reason);
        return;
    }
    printf("%s: %s\n", next.choice, found->name);
    devices[device_count++] = next;
}

/* An argument runs only the tests whose names match it, as a pattern with `*`. */
TEST(an_unknown_rule_is_refused)
{
    static const int unknown[] = {0, LPSCALE_RULE_PROTECT + 1, 100};
    device *both[] = {&cpu, tested};
    for (size_t d = 0; d < COUNT(both); d++) {
        open_table(both[d]);
        for (size_t k = 0; k < COUNT(unknown); k++) {
            lpscale_step step = {.size = sizeof step, .rule = (lpscale_rule)unknown[k]};
            assert_int_equal(both[d]->table->reduce(both[d]->state, &step, NULL, &fault),
                             LPSCALE_ERROR_UNSUPPORTED);
        }
        both[d]->table->close(both[d]->state);
    }
}

int main(int count, char **words)
{
    if (count > 1) cmocka_set_test_filter(words[1]);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(primitives_agree_on_each_side_of_every_bin_boundary),
        cmocka_unit_test(an_unknown_rule_is_refused), cmocka_unit_test(methods_agree),
        cmocka_unit_test(auto_agrees_on_hard_matrices)};
    lpscale_context *lister = lpscale_create();
    int failures = lpscale_list_devices(lister, note_device, NULL) != LPSCALE_OK;
    lpscale_destroy(lister);
    for (tested = devices; tested < devices + device_count; tested++)
        failures += cmocka_run_group_tests_name(tested->choice, tests, open_context, close_context);
    if (device_count == 0) puts("skipped: there is no device to compare with the CPU");
    return failures ? EXIT_FAILURE : device_count ? EXIT_SUCCESS : EXIT_SKIPPED;
}
