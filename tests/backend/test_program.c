/* Whole programs and floats on a device, against the host. It is built once for each API. */
#include "support/on_card.h"

#include <float.h>
#include <string.h>

enum { COST, ROW_LOWER, ROW_UPPER, COLUMN_LOWER, COLUMN_UPPER, VECTORS };

typedef struct {
    sparse a;
    double *vector[VECTORS];
} host_program;

static int64_t length_of(const host_program *p, int which)
{
    return which == ROW_LOWER || which == ROW_UPPER ? p->a.matrix.rows : p->a.matrix.columns;
}

static lpscale_vector *field_of(lpscale_program *program, int which)
{
    lpscale_vector *fields[] = {&program->cost, &program->row_lower, &program->row_upper,
                                &program->column_lower, &program->column_upper};
    return fields[which];
}

/* Every number is one that a float holds. There are zeros, infinite bounds and equations. */
static host_program random_program(int rows, int columns, int form)
{
    seed_random(3);
    dense cells = random_dense("program", rows, columns, fmin(0.5, 8.0 / rows), 3);
    for (int k = 0; k < rows * columns; k++) cells.cell[k] = (float)cells.cell[k];
    host_program p = {sparse_form(cells, form)};
    for (int which = 0; which < VECTORS; which++) {
        double *numbers = p.vector[which] = take(length_of(&p, which), sizeof *numbers);
        double no_bound = which == ROW_UPPER || which == COLUMN_UPPER ? INFINITY : -INFINITY;
        for (int64_t k = 0; k < length_of(&p, which); k++) {
            int kind = random_below(5);
            numbers[k] = kind == 0 ? 0 : (float)(100 * random_fraction() - 50);
            if (kind == 1 && which != COST) numbers[k] = no_bound;
            if (kind == 2 && which == ROW_UPPER) numbers[k] = p.vector[ROW_LOWER][k];
        }
    }
    return p;
}

static host_program usual_program(int form)
{
    return is_light() ? random_program(5, 9, form) : random_program(40, 2100, form);
}

static void *to_card(const double *numbers, int64_t count, int bytes)
{
    float *floats = take(count, sizeof *floats);
    for (int64_t k = 0; k < count; k++) floats[k] = (float)numbers[k];
    return card_array(bytes == 4 ? (const void *)floats : numbers, (size_t)(count * bytes));
}

static double *from_card(const void *array, int64_t count, int bytes)
{
    double *numbers = take(count, sizeof *numbers);
    float *floats = take(count, sizeof *floats);
    card_read(bytes == 4 ? (void *)floats : numbers, array, (size_t)(count * bytes));
    for (int64_t k = 0; bytes == 4 && k < count; k++) numbers[k] = floats[k];
    return numbers;
}

/* Infinities must agree too. */
static void assert_on_card(const void *array, const double *expected, int64_t count, int bytes,
                           double tolerance)
{
    const double *found = from_card(array, count, bytes);
    for (int64_t k = 0; k < count; k++) {
        double wanted = bytes == 4 ? (float)expected[k] : expected[k];
        double allowed = tolerance > 0 && bytes == 4 ? 2 * FLT_EPSILON : tolerance;
        if (isnan(wanted))
            assert_true(isnan(found[k]));
        else if (found[k] != wanted)
            assert_number(found[k], wanted, allowed);
    }
}

/* To be scaled in place. */
typedef struct {
    placed *there;
    lpscale_program program;
} card_program;

static card_program *place_program(const host_program *p, int bytes)
{
    card_program *own = take(1, sizeof *own);
    own->there = place(home, &p->a, NULL);
    own->program = lpscale_empty_program();
    lpscale_device_matrix *arrays = &own->there->arrays;
    card_free(own->there->matrix.values);
    arrays->scaled = to_card(p->a.matrix.values, p->a.entries, bytes);
    own->there->matrix.values = arrays->scaled;
    arrays->value_bytes = bytes;
    arrays->program = &own->program;
    for (int which = 0; which < VECTORS; which++) {
        void *array = to_card(p->vector[which], length_of(p, which), bytes);
        *field_of(&own->program, which) = (lpscale_vector){array, array};
    }
    return own;
}

static void free_program(card_program *own)
{
    const placed *there = own->there;
    const void *arrays[] = {there->matrix.offsets, there->matrix.indices, there->matrix.values,
                            there->arrays.r, there->arrays.s};
    for (size_t k = 0; k < COUNT(arrays); k++) card_free(arrays[k]);
    for (int which = 0; which < VECTORS; which++) card_free(field_of(&own->program, which)->given);
}

static lpscale_status scale_on_host(const host_program *p, const char *method,
                                    const lpscale_options *options, lpscale_program *program,
                                    scaling *found)
{
    *program = lpscale_empty_program();
    *found = new_scaling(&p->a);
    for (int which = 0; which < VECTORS; which++)
        *field_of(program, which) =
            (lpscale_vector){p->vector[which], take(length_of(p, which), sizeof(double))};
    return lpscale_scale_program(context, &p->a.matrix, program, method, options, found->r,
                                 found->s, found->values, NULL);
}

static void compare_maps(const host_program *p, const lpscale_program *on_host,
                         const lpscale_program *on_card, double tolerance)
{
    for (lpscale_quantity quantity = 0; quantity <= LPSCALE_DUAL_RAY; quantity++) {
        bool is_by_rows = quantity == LPSCALE_ROW_ACTIVITIES || quantity == LPSCALE_ROW_DUALS ||
                          quantity == LPSCALE_DUAL_RAY;
        int which = is_by_rows ? ROW_UPPER : COST;
        int64_t count = quantity == LPSCALE_OBJECTIVE_VALUE ? 1 : length_of(p, which);
        for (lpscale_direction direction = 0; direction <= LPSCALE_TO_SCALED; direction++) {
            double *expected = take(count, sizeof *expected);
            void *array = to_card(p->vector[which], count, on_card->value_bytes);
            assert_ok(
                lpscale_map(context, on_host, quantity, direction, p->vector[which], expected));
            assert_ok(lpscale_map(context, on_card, quantity, direction, array, array));
            assert_on_card(array, expected, count, on_card->value_bytes, tolerance);
            card_free(array);
        }
    }
}

static void compare_with_host(const host_program *p, int bytes, const char *method,
                              const lpscale_options *options, double tolerance)
{
    lpscale_program expected;
    scaling matrix;
    assert_ok(scale_on_host(p, method, options, &expected, &matrix));
    card_program *own = place_program(p, bytes);
    assert_ok(lpscale_scale_on_device(context, &own->there->arrays, method, options, NULL));
    assert_number(own->program.bound_factor, expected.bound_factor, tolerance);
    assert_number(own->program.objective_factor, expected.objective_factor, tolerance);
    assert_on_card(own->there->arrays.scaled, matrix.values, p->a.entries, bytes, tolerance);
    for (int which = 0; which < VECTORS; which++)
        assert_on_card(field_of(&own->program, which)->scaled, field_of(&expected, which)->scaled,
                       length_of(p, which), bytes, tolerance);
    compare_maps(p, &expected, &own->program, tolerance);
    free_program(own);
}

TEST(vectors_and_maps_are_those_of_the_host)
{
    for (int bytes = 4; bytes <= 8; bytes += 4) {
        host_program p = usual_program(bytes == 4 ? BY_ROWS | WIDE_INDICES : 0);
        compare_with_host(&p, bytes, "ruiz:3", NULL, 0);
        compare_with_host(&p, bytes, "auto,bound-objective", NULL, 0);
        compare_with_host(&p, bytes, "ruiz:2,pock-chambolle,bound-objective", NULL, 1e-12);
    }
}

TEST(a_fixed_line_keeps_its_bounds)
{
    host_program p = usual_program(BY_ROWS);
    uint8_t *fixed = take(p.a.matrix.columns, 1);
    lpscale_options options = {sizeof options, .fixed_columns = fixed};
    compare_with_host(&p, 8, "equilibration,bound-objective", &options, 1e-12);
    fixed[p.a.matrix.columns - 1] = true;
    compare_with_host(&p, 8, "equilibration,bound-objective", &options, 1e-12);

    /* Agreeing with the host does not show that the bounds are kept. */
    int64_t last = p.a.matrix.columns - 1;
    p.vector[COLUMN_LOWER][last] = -3;
    p.vector[COLUMN_UPPER][last] = 7;
    card_program *own = place_program(&p, 8);
    assert_ok(lpscale_scale_on_device(context, &own->there->arrays, "equilibration,bound-objective",
                                      &options, NULL));
    assert_number(from_card(own->program.column_lower.scaled, last + 1, 8)[last], -3, 0);
    assert_number(from_card(own->program.column_upper.scaled, last + 1, 8)[last], 7, 0);
    free_program(own);
}

TEST(a_program_without_entries_is_scaled)
{
    host_program p = usual_program(0);
    p.a = sparse_form(empty_dense("empty", 3, 4), 0);
    compare_with_host(&p, 8, "ruiz,bound-objective", NULL, 1e-12);
}

TEST(equations_may_give_one_array_as_both_bounds)
{
    host_program p = usual_program(BY_ROWS);
    p.vector[ROW_LOWER] = p.vector[ROW_UPPER];
    lpscale_program expected;
    scaling matrix;
    assert_ok(scale_on_host(&p, "ruiz:2", NULL, &expected, &matrix));
    card_program *own = place_program(&p, 8);
    const lpscale_vector set_aside = own->program.row_lower;
    own->program.row_lower = own->program.row_upper;
    assert_ok(lpscale_scale_on_device(context, &own->there->arrays, "ruiz:2", NULL, NULL));
    assert_on_card(own->program.row_upper.given, expected.row_upper.scaled, p.a.matrix.rows, 8, 0);
    own->program.row_lower = set_aside;
    free_program(own);
}

static void assert_refused(const host_program *p, int bytes, const char *method,
                           lpscale_status status, const char *message)
{
    card_program *own = place_program(p, bytes);
    assert_fails(lpscale_scale_on_device(context, &own->there->arrays, method, NULL, NULL), status,
                 message);
    assert_on_card(own->there->arrays.scaled, p->a.matrix.values, p->a.entries, bytes, 0);
    for (int which = 0; which < VECTORS; which++)
        assert_on_card(field_of(&own->program, which)->given, p->vector[which], length_of(p, which),
                       bytes, 0);
    free_program(own);
}

/* Equilibration gives it r = (2^20, 1) and s = (1, 2^20). */
static host_program small_program(void)
{
    dense cells = {"small", 2, 2, take(4, sizeof(double))};
    memcpy(cells.cell, (double[]){0x1p-20, 0x1p-40, 1, 0x1p-20}, 4 * sizeof(double));
    host_program p = {sparse_form(cells, BY_ROWS)};
    for (int which = 0; which < VECTORS; which++) {
        p.vector[which] = take(2, sizeof(double));
        p.vector[which][0] = p.vector[which][1] = 3;
    }
    return p;
}

TEST(a_bad_number_is_named_and_nothing_is_changed)
{
    static const struct {
        int which, place, bytes;
        double number;
        lpscale_status status;
        const char *message;
    } cases[] = {
        {ROW_UPPER, 0, 8, DBL_MAX, LPSCALE_ERROR_RANGE, "row_upper[0] would become"},
        {ROW_LOWER, 0, 4, -0x1p120, LPSCALE_ERROR_RANGE, "row_lower[0] would become"},
        {COLUMN_LOWER, 1, 8, 0x1p-1070, LPSCALE_ERROR_RANGE, "column_lower[1] would become"},
        {COST, 1, 4, 0x1p120, LPSCALE_ERROR_RANGE, "cost[1] would become"},
        {COLUMN_UPPER, 1, 4, NAN, LPSCALE_ERROR_ARGUMENT, "column_upper[1] is NaN"},
        {COST, 0, 8, INFINITY, LPSCALE_ERROR_ARGUMENT, "cost[0] is infinite"}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        host_program p = small_program();
        p.vector[cases[k].which][cases[k].place] = cases[k].number;
        assert_refused(&p, cases[k].bytes, "equilibration", cases[k].status, cases[k].message);
        if (cases[k].bytes == 4 && isfinite(cases[k].number)) continue;

        lpscale_program on_host;
        scaling matrix;
        assert_fails(scale_on_host(&p, "equilibration", NULL, &on_host, &matrix), cases[k].status,
                     cases[k].message);
        assert_true(matrix.values[0] == 0 && *(double *)on_host.row_lower.scaled == 0);
    }
}

TEST(a_bad_entry_leaves_the_vectors_unchanged)
{
    host_program p = small_program();
    double *values = (double *)p.a.matrix.values;
    values[1] = NAN;
    assert_refused(&p, 4, "ruiz", LPSCALE_ERROR_MATRIX, "entry 1 (row 0, column 1) is NaN");
    values[0] = 0x1p100;
    values[1] = 0x1p-100;
    values[3] = 1;
    assert_refused(&p, 4, "equilibration", LPSCALE_ERROR_RANGE, "entry 1 (row 0, column 1) would");
}

TEST(arrays_that_do_not_fit_are_refused)
{
    host_program p = usual_program(0);
    card_program *own = place_program(&p, 8);
    const lpscale_program right = own->program;
    lpscale_device_matrix *arrays = &own->there->arrays;
    assert_fails(lpscale_map(context, &right, 0, 0, right.cost.given, right.cost.scaled),
                 LPSCALE_ERROR_ARGUMENT, "has not been scaled");
    own->program.cost.scaled = own->program.column_upper.scaled;
    assert_fails(lpscale_scale_on_device(context, arrays, NULL, NULL, NULL), LPSCALE_ERROR_ARGUMENT,
                 "would overwrite");
    own->program = right;
    own->program.cost = right.row_lower;
    own->program.row_lower = (lpscale_vector){0};
    assert_fails(lpscale_scale_on_device(context, arrays, NULL, NULL, NULL), LPSCALE_ERROR_ARGUMENT,
                 "the array of cost has");
    own->program = right;
    assert_ok(lpscale_scale_on_device(context, arrays, "none", NULL, NULL));
    assert_fails(lpscale_map(context, &own->program, LPSCALE_COLUMN_VALUES, LPSCALE_TO_ORIGINAL,
                             right.cost.given, right.row_lower.scaled),
                 LPSCALE_ERROR_ARGUMENT, "the array of mapped numbers has");
    free_program(own);
}

int main(int count, char **words)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vectors_and_maps_are_those_of_the_host),
        cmocka_unit_test(a_fixed_line_keeps_its_bounds),
        cmocka_unit_test(a_program_without_entries_is_scaled),
        cmocka_unit_test(equations_may_give_one_array_as_both_bounds),
        cmocka_unit_test(a_bad_number_is_named_and_nothing_is_changed),
        cmocka_unit_test(a_bad_entry_leaves_the_vectors_unchanged),
        cmocka_unit_test(arrays_that_do_not_fit_are_refused)};
    return run_on_card(tests, COUNT(tests), count, words);
}
