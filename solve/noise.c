#include "noise.h"

#include "core/matrix.h"

#include <math.h>

#define NOISE 1e-6 /* of a value's reach */
enum { MOST_SWEEPS = 12 };

static int64_t value_of(const lps_noise *noise, lps_entry e)
{
    return noise->of_duals ? e.row : e.column;
}

static int64_t sum_of(const lps_noise *noise, lps_entry e)
{
    return noise->of_duals ? e.column : e.row;
}

/* A value that is noise stands in with its reach, and so hands the size of real terms on to lines
 * that have none. */
bool lps_find_noise(lps_arena *arena, const lpscale_model *model, bool of_duals, double *values,
                    lps_noise *noise)
{
    int64_t count = of_duals ? model->rows : model->columns,
            sums = of_duals ? model->columns : model->rows;
    double *stand_in, *largest;
    *noise = (lps_noise){.model = model, .of_duals = of_duals, .value = values};
    if (!LPS_TAKE(arena, noise->reach, count) || !LPS_TAKE(arena, noise->is_noise, count) ||
        !LPS_TAKE(arena, noise->is_violated, sums) || !LPS_TAKE(arena, stand_in, count) ||
        !LPS_TAKE(arena, largest, sums))
        return false;
    double *reach = noise->reach;
    for (int64_t k = 0; k < count; k++) reach[k] = stand_in[k] = fabs(values[k]);
    for (int64_t j = 0; of_duals && j < sums; j++) largest[j] = fabs(model->cost[j]);

    bool has_changed = true;
    for (int sweep = 0; has_changed && sweep < MOST_SWEEPS; sweep++) {
        for (lps_entry e = {.k = -1}; lps_next_entry(&model->matrix, &e);) {
            double term = fabs(e.value) * stand_in[value_of(noise, e)];
            if (term > largest[sum_of(noise, e)]) largest[sum_of(noise, e)] = term;
        }
        for (lps_entry e = {.k = -1}; lps_next_entry(&model->matrix, &e);) {
            double value = largest[sum_of(noise, e)] / fabs(e.value);
            if (value > reach[value_of(noise, e)]) reach[value_of(noise, e)] = value;
        }
        has_changed = false;
        for (int64_t k = 0; k < count; k++) {
            if (!(stand_in[k] < NOISE * reach[k])) continue;
            stand_in[k] = reach[k];
            noise->is_noise[k] = has_changed = true;
        }
    }
    return true;
}

bool lps_drop_noise(lps_noise *noise)
{
    const lpscale_matrix *a = &noise->model->matrix;
    bool has_changed = false;
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);)
        if (noise->value[value_of(noise, e)] != 0 && !noise->is_noise[value_of(noise, e)])
            noise->is_violated[sum_of(noise, e)] = false;
    for (lps_entry e = {.k = -1}; lps_next_entry(a, &e);) {
        if (!noise->is_violated[sum_of(noise, e)]) continue;
        has_changed |= noise->value[value_of(noise, e)] != 0;
        noise->value[value_of(noise, e)] = 0;
    }
    return has_changed;
}
