/* The core on any platform: the same bits as everywhere, plugins, groups of rows and other forms.
 */
#include <inttypes.h>
#include <lpscale/lpscale.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>

enum { ROWS = 500, COLUMNS = 6000, LENGTH = 5, ENTRIES = COLUMNS * LENGTH, LINES = ROWS + COLUMNS };

static int failures;
static lpscale_context *context;
static int32_t offsets[COLUMNS + 1], indices[ENTRIES], owners[ENTRIES];
static double values[ENTRIES], scaled[ENTRIES], factors[LINES], expected[LINES];

static void check(bool holds, const char *claim, int line)
{
    if (!holds) printf("line %d: %s (%s)\n", line, claim, lpscale_message(context));
    failures += !holds;
}

#define CHECK(claim) check(claim, #claim, __LINE__)

/* Made of integers alone, so that it is the same everywhere. */
static lpscale_matrix sample(void)
{
    uint64_t seed = 1;
    for (int k = 0; k < ENTRIES; k++) {
        seed = seed * 6364136223846793005U + 1442695040888963407U;
        int column = owners[k] = k / LENGTH;
        int row = indices[k] = k % LENGTH * (ROWS / LENGTH) + (int)(seed >> 40) % (ROWS / LENGTH);
        values[k] = ldexp((double)(seed >> 52) + 1, row % 23 - column % 17) * (k % 3 ? 1 : -1);
        offsets[column + 1] = k + 1;
    }
    return lpscale_csc(ROWS, COLUMNS, offsets, indices, values);
}

static uint64_t hash_of(const double *numbers, int count, uint64_t hash)
{
    for (int k = 0; k < count; k++) {
        uint64_t bits;
        memcpy(&bits, numbers + k, sizeof bits);
        hash = (hash ^ bits ^ bits >> 32) * 1099511628211U;
    }
    return hash;
}

static bool are_factors_expected(void)
{
    return hash_of(factors, LINES, 0) == hash_of(expected, LINES, 0);
}

/* The hashes are those that release 1.1.0 gives on x86-64. */
static void test_same_bits(const lpscale_matrix *a)
{
    static const struct {
        const char *method;
        uint64_t hash;
    } known[] = {
        {"auto", 0xc6ef39cfbb63f800},        {"equilibration", 0xdcc33b7631cd79f0},
        {"geometric:6", 0xb2f4eacd57c0f735}, {"lp1", 0xbd7e1c943471add6},
        {"lp2", 0xc44c7096e1f1cb73},         {"curtis-reid", 0x470baa407c520f40},
        {"ruiz,pow2", 0x99d4fa5ba143f800},
    };
    for (size_t k = 0; k < sizeof known / sizeof *known; k++)
        for (int threads = 1; threads <= 2; threads++) {
            lpscale_options options = {sizeof options, .threads = threads};
            memset(factors, 0, sizeof factors); /* which may hold the right answer already */
            memset(scaled, 0, sizeof scaled);
            CHECK(!lpscale_scale(context, a, known[k].method, &options, factors, factors + ROWS,
                                 scaled, NULL));
            uint64_t hash = hash_of(scaled, ENTRIES, hash_of(factors, LINES, 0));
            if (hash != known[k].hash) printf("{\"%s\", 0x%" PRIx64 "},\n", known[k].method, hash);
            CHECK(hash == known[k].hash);
        }
}

static void test_groups(const lpscale_matrix *a)
{
    static int32_t groups[ROWS];
    for (int i = 0; i < ROWS; i++) groups[i] = i < 90 ? i / 3 : -1;
    lpscale_options options = {sizeof options, .row_groups = groups};
    CHECK(lpscale_method_at(0) != NULL);
    for (int m = 0; lpscale_method_at(m); m++) {
        const char *name = lpscale_method_at(m)->name;
        CHECK(!lpscale_scale(context, a, name, &options, factors, factors + ROWS, scaled, NULL));
        for (int i = 0; i < 90; i++) CHECK(factors[i] == factors[i - i % 3]);
        CHECK(scaled[0] == values[0] * factors[indices[0]] * factors[ROWS]);
        CHECK(lpscale_method_at(m)->passes == 0 || factors[0] != factors[3]);
    }
    groups[7] = ROWS;
    CHECK(lpscale_scale(context, a, "ruiz", &options, factors, factors + ROWS, NULL, NULL));
    CHECK(strstr(lpscale_message(context), "row 7 has the group 500"));
}

static void test_triplets_of_floats(const lpscale_matrix *a)
{
    static float narrow[ENTRIES];
    for (int k = 0; k < ENTRIES; k++) narrow[k] = (float)values[k];
    lpscale_any_matrix any = {sizeof any, ROWS,   COLUMNS, ENTRIES, 0, indices,
                              owners,     narrow, 4,       4,       4, LPSCALE_FORM_TRIPLETS};
    CHECK(!lpscale_scale(context, a, "ruiz", NULL, expected, expected + ROWS, scaled, NULL));
    CHECK(!lpscale_scale_any(context, &any, "ruiz", NULL, factors, factors + ROWS, narrow, NULL));
    CHECK(are_factors_expected() && narrow[77] == (float)scaled[77]);

    const int32_t twice[] = {0, 0}, outside[] = {0, 1};
    double halves[] = {1, 3};
    any = (lpscale_any_matrix){sizeof any, 1,      1, 2, 0, twice,
                               twice,      halves, 4, 4, 8, LPSCALE_FORM_TRIPLETS};
    CHECK(!lpscale_scale_any(context, &any, "equilibration", NULL, factors, factors + 1, halves,
                             NULL));
    CHECK(factors[0] == 0.25 && halves[1] == 0.75);
    any.second = outside;
    CHECK(lpscale_scale_any(context, &any, "auto", NULL, factors, factors + 1, NULL, NULL));
    CHECK(strstr(lpscale_message(context), "(row 0, column 1) lies outside"));
}

static void test_dense_with_gaps(void)
{
    for (lpscale_form form = LPSCALE_FORM_COLUMN_MAJOR; form <= LPSCALE_FORM_ROW_MAJOR; form++) {
        double dense[] = {4, 8, NAN, 0, 2};
        lpscale_any_matrix any = {sizeof any,       2,           2, 0, 3, .values = dense,
                                  .value_bytes = 8, .form = form};
        CHECK(!lpscale_scale_any(context, &any, "equilibration", NULL, factors, factors + 2, dense,
                                 NULL));
        CHECK(factors[0] == (form == LPSCALE_FORM_ROW_MAJOR ? 0.125 : 0.25));
        CHECK(isnan(dense[2]) && dense[3] == 0 && dense[4] == 1);
    }
}

int main(void)
{
    context = lpscale_create();
    lpscale_matrix a = sample();
    static const char *const backends[] = {"cpu", "copy"};
    for (int k = 0; k < 2; k++) {
        CHECK(!lpscale_use_backend(context, backends[k]));
        test_same_bits(&a);
    }
    CHECK(lpscale_use_backend(context, "absent") && strstr(lpscale_message(context), "copy"));
    CHECK(!lpscale_use_backend(context, "cpu"));
    CHECK(!lpscale_check_method(context, "ruiz:5:0.5:limit=1e2"));
    test_groups(&a);
    test_triplets_of_floats(&a);
    test_dense_with_gaps();
    lpscale_destroy(context);
    return failures != 0;
}
