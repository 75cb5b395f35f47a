/* Files give the same models, bytes and errors on any number of threads. */
#include "support/models.h"

#include <stdio.h>

static const char *const names[] = {"model.mps", "model.lp", "model.mtx", "model.mps.gz"};

static lpscale_file_options on_threads(int threads)
{
    return (lpscale_file_options){sizeof(lpscale_file_options), .threads = threads};
}

/* Several blocks of text, with runs of integer columns across the writers' ranges. */
static lpscale_model *large_model(void)
{
    seed_random(1);
    sparse a = sparse_form(random_dense("large", 60, is_light() ? 500 : 9000, 0.25, 4), 0);
    double *upper = take(a.matrix.columns, sizeof *upper);
    uint8_t *kinds = take(a.matrix.columns, 1);
    for (int j = 0; j < a.matrix.columns; j++) {
        upper[j] = 1 + random_below(1000);
        kinds[j] = j / 170 % 2;
    }
    lpscale_model *model = NULL;
    lpscale_lp lp = {sizeof lp,          &a.matrix,
                     .cost = upper,      .column_upper = upper,
                     .row_upper = upper, .column_kinds = kinds};
    assert_ok(lpscale_model_create(context, &lp, &model));
    return model;
}

/* Returns the text of the MPS file and of the factors that the model makes, once read again. */
static const char *pass_through(const lpscale_model *model, const char *name, int threads)
{
    lpscale_file_options options = on_threads(threads);
    lpscale_model *again = NULL;
    lpscale_factors *factors = NULL;
    assert_ok(lpscale_model_write(context, model, scratch_path(name), &options, NULL, NULL));
    assert_ok(lpscale_model_read(context, scratch_path(name), &options, &again));
    assert_ok(lpscale_model_scale(context, again, "auto",
                                  &(lpscale_options){sizeof(lpscale_options), .threads = 1},
                                  &factors, NULL));
    assert_ok(lpscale_model_write(context, again, scratch_path("again.mps"), &options, factors,
                                  scratch_path("factors")));
    lpscale_factors_free(factors);
    lpscale_model_free(again);
    return read_text(scratch_path("again.mps"));
}

/* FNV-1a of a whole file. A compressed one holds zero bytes, so it cannot be compared as text. */
static uint64_t hash_of_file(const char *name)
{
    FILE *file = fopen(scratch_path(name), "rb");
    if (!file) fail_test("cannot open %s", name);
    uint64_t hash = 0xcbf29ce484222325U;
    for (int byte = getc(file); byte != EOF; byte = getc(file))
        hash = (hash ^ (uint64_t)byte) * 0x100000001b3U;
    fclose(file);
    return hash;
}

TEST(threads_change_no_byte)
{
    lpscale_model *model = large_model();
    for (size_t k = 0; k < COUNT(names); k++) {
        const char *expected = pass_through(model, names[k], 1);
        const char *factors = read_text(scratch_path("factors"));
        uint64_t file = hash_of_file(names[k]);
        for (int threads = 2; threads <= 7; threads += 5) {
            assert_true(strcmp(pass_through(model, names[k], threads), expected) == 0);
            assert_int_equal(hash_of_file(names[k]), file);
            assert_true(strcmp(read_text(scratch_path("factors")), factors) == 0);
        }
    }
    lpscale_model_free(model);
}

/* Spoils the first number with a point from there on, and returns its line. */
static int spoil_number(char *text, size_t from)
{
    char *point = strchr(text + from, '.');
    int line = 1;
    point[1] = point[2] = '^';
    for (const char *at = text; at < point; at++) line += *at == '\n';
    return line;
}

TEST(the_first_bad_line_is_named)
{
    lpscale_model *model = large_model(), *none = NULL;
    for (size_t k = 0; k < 3; k++) {
        assert_ok(lpscale_model_write(context, model, scratch_path(names[k]), NULL, NULL, NULL));
        char *text = (char *)read_text(scratch_path(names[k])), place[32];
        spoil_number(text, strlen(text) * 2 / 3);
        snprintf(place, sizeof place, "bad:%d: ", spoil_number(text, strlen(text) / 2));
        for (int threads = 1; threads <= 5; threads += 4) {
            lpscale_file_options options = on_threads(threads);
            assert_int_not_equal(
                lpscale_model_read(context, write_scratch("bad", text), &options, &none),
                LPSCALE_OK);
            assert_contains(lpscale_message(context), place);
        }
    }
    lpscale_model_free(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(threads_change_no_byte),
                                       cmocka_unit_test(the_first_bad_line_is_named)};
    return RUN_TESTS(tests);
}
