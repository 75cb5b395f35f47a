#include "models.h"

static double random_number(double decades)
{
    return random_below(4)
               ? (random_below(2) ? 1 : -1) * pow(10, decades * (2 * random_fraction() - 1))
               : random_below(3) - 1;
}

/* MPS gives a row's far side as a sum, so a range is one that adds up exactly. */
static void random_sides(double decades, bool is_row, double *lower, double *upper)
{
    double near = random_number(decades), far = near + fabs(is_row ? near : random_number(decades));
    const double sides[][2] = {{near, near}, {near, INFINITY}, {-INFINITY, near},
                               {near, far},  {0, INFINITY},    {-INFINITY, INFINITY}};
    const double *chosen = sides[random_below(COUNT(sides) - is_row)];
    *lower = chosen[0];
    *upper = chosen[1];
}

lpscale_model *random_model(double decades)
{
    int rows = random_below(12), columns = 1 + random_below(12);
    sparse a = sparse_form(random_dense("random", rows, columns, random_fraction(), decades),
                           random_below(FORMS));
    double *cost = take(columns, sizeof *cost), *lower = take(rows + columns, sizeof *lower),
           *upper = take(rows + columns, sizeof *upper);
    uint8_t *kinds = take(columns, 1);
    for (int k = 0; k < rows + columns; k++)
        random_sides(fmin(decades, 19), k < rows, &lower[k], &upper[k]);
    for (int j = 0; j < columns; j++) {
        cost[j] = random_number(decades);
        kinds[j] = (uint8_t)(random_below(2) ? 0 : random_below(4));
    }
    lpscale_lp lp = {sizeof lp,
                     &a.matrix,
                     cost,
                     lower + rows,
                     upper + rows,
                     lower,
                     upper,
                     kinds,
                     .name = "random",
                     .objective_name = "cost",
                     .constant = random_number(decades),
                     .maximize = random_below(2)};
    lpscale_model *model = NULL;
    assert_ok(lpscale_model_create(context, &lp, &model));
    return model;
}

lpscale_model *model_from_text(const char *name, const char *text)
{
    lpscale_model *model = NULL;
    assert_ok(lpscale_model_read(context, write_scratch(name, text), NULL, &model));
    return model;
}

static double *cells_of(const lpscale_matrix *a)
{
    double *cells = take(a->rows * a->columns, sizeof *cells);
    const int64_t *offsets = a->offsets;
    for (int64_t j = 0; j < a->columns; j++)
        for (int64_t k = offsets[j]; k < offsets[j + 1]; k++)
            cells[j * a->rows + ((const int32_t *)a->indices)[k]] = a->values[k];
    return cells;
}

void assert_same_model(const lpscale_model *found, const lpscale_model *expected)
{
    const lpscale_lp *a = lpscale_model_view(found), *b = lpscale_model_view(expected);
    int64_t rows = b->matrix->rows, columns = b->matrix->columns;
    assert_int_equal(a->matrix->rows, rows);
    assert_int_equal(a->matrix->columns, columns);
    assert_close("matrix", cells_of(a->matrix), cells_of(b->matrix), rows * columns, 0);
    assert_close("cost", a->cost, b->cost, columns, 0);
    assert_close("column_lower", a->column_lower, b->column_lower, columns, 0);
    assert_close("column_upper", a->column_upper, b->column_upper, columns, 0);
    assert_close("row_lower", a->row_lower, b->row_lower, rows, 0);
    assert_close("row_upper", a->row_upper, b->row_upper, rows, 0);
    assert_number(a->constant, b->constant, 0);
    assert_int_equal(a->maximize, b->maximize);
    assert_memory_equal(a->column_kinds, b->column_kinds, (size_t)columns);
    assert_string_equal(a->name, b->name);
    assert_string_equal(a->objective_name, b->objective_name);
    for (int64_t i = 0; i < rows; i++) assert_string_equal(a->row_names[i], b->row_names[i]);
    for (int64_t j = 0; j < columns; j++)
        assert_string_equal(a->column_names[j], b->column_names[j]);
}
