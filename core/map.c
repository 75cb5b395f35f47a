/* Mapping an answer between a program and its scaled form, on the host or on a device. */
#include "attach.h"
#include "backends/common/on_host.h"
#include "matrix.h"
#include "structs.h"

/* With the bound factor b and the objective factor c, the scaled program has
 *
 *     values      (x / s) * b        reduced costs  (d * s) * c
 *     activities  (A x * r) * b      duals          (y / r) * c
 *     the objective  v * (b * c)
 *
 * A ray is mapped like the values or the duals. False for a quantity that is unknown. */
static bool find_mapping_to_scaled(const lpscale_program *program, lpscale_quantity quantity,
                                   lpscale_mapping *mapping)
{
    const lpscale_mapping by_rows = {.count = program->rows, .factors = program->r};
    const lpscale_mapping by_columns = {.count = program->columns, .factors = program->s};
    switch (quantity) {
    case LPSCALE_COLUMN_VALUES:
    case LPSCALE_PRIMAL_RAY:
        *mapping = by_columns;
        mapping->divides = true;
        mapping->multiplier = program->bound_factor;
        return true;
    case LPSCALE_ROW_ACTIVITIES:
        *mapping = by_rows;
        mapping->multiplier = program->bound_factor;
        return true;
    case LPSCALE_REDUCED_COSTS:
        *mapping = by_columns;
        mapping->multiplier = program->objective_factor;
        return true;
    case LPSCALE_ROW_DUALS:
    case LPSCALE_DUAL_RAY:
        *mapping = by_rows;
        mapping->divides = true;
        mapping->multiplier = program->objective_factor;
        return true;
    case LPSCALE_OBJECTIVE_VALUE:
        *mapping = (lpscale_mapping){.count = 1};
        mapping->multiplier = program->bound_factor * program->objective_factor;
        return true;
    }
    return false;
}

static lpscale_status find_mapping(lpscale_context *context, const lpscale_program *program,
                                   lpscale_quantity quantity, lpscale_direction direction,
                                   lpscale_mapping *mapping)
{
    bool is_direction = direction == LPSCALE_TO_ORIGINAL || direction == LPSCALE_TO_SCALED;
    bool is_quantity = find_mapping_to_scaled(program, quantity, mapping);
    if (!is_direction || !is_quantity)
        return LPS_BAD_ARGUMENT(context, "the quantity or the direction is unknown");

    bool lacks_factors =
        mapping->count > 0 && !mapping->factors && quantity != LPSCALE_OBJECTIVE_VALUE;
    if (!lps_is_width(program->value_bytes) || !(mapping->multiplier > 0) || lacks_factors)
        return LPS_BAD_ARGUMENT(context, "the program has not been scaled, so it has no factors");

    mapping->size = sizeof *mapping;
    mapping->value_bytes = program->value_bytes;
    mapping->divisor = 1;
    if (direction == LPSCALE_TO_SCALED) return LPSCALE_OK;

    /* The way back is the inverse: each product becomes a quotient, and the other way round. */
    mapping->divides = !mapping->divides;
    mapping->divisor = mapping->multiplier;
    mapping->multiplier = 1;
    return LPSCALE_OK;
}

static void map_on_host(const lpscale_mapping *mapping)
{
    const double *factors = mapping->factors;
    bool are_floats = mapping->value_bytes == sizeof(float);
    for (int64_t k = 0; k < mapping->count; k++) {
        double given;
        if (are_floats)
            given = ((const float *)mapping->given)[k];
        else
            given = ((const double *)mapping->given)[k];
        double mapped = mapped_number(given, factors ? factors[k] : 1, mapping->divides,
                                      mapping->multiplier, mapping->divisor);
        if (are_floats)
            ((float *)mapping->mapped)[k] = (float)mapped;
        else
            ((double *)mapping->mapped)[k] = mapped;
    }
}

static lpscale_status map_on_device(lpscale_context *context, const lpscale_program *program,
                                    const lpscale_mapping *mapping)
{
    /* A plugin finds the device from a matrix's offsets. The matrix may be gone by now, so another
     * array takes their place. */
    const void *any_array = mapping->factors ? mapping->factors : mapping->given;
    const lpscale_matrix no_matrix = {.size = sizeof no_matrix, .offsets = any_array};
    const lpscale_device_matrix where = {.size = sizeof where,
                                         .api = (lpscale_device_api)program->api,
                                         .queue = program->queue,
                                         .matrix = &no_matrix};
    LPS_TRY(lps_attach(context, &where, LPSCALE_TAKES_PROGRAM));
    lps_backend *backend = &context->attached;
    lpscale_status status = backend->table.map(backend->state, &where, mapping, &context->fault);
    return lps_backend_failure(context, backend, status);
}

lpscale_status lpscale_map(lpscale_context *context, const lpscale_program *program,
                           lpscale_quantity quantity, lpscale_direction direction,
                           const void *given, void *mapped)
{
    LPS_REQUIRE(context, program, "the program");
    lpscale_program own;
    lpscale_mapping mapping;
    LPS_TRY(lps_import(context, "lpscale_program", program, &own, sizeof own));
    LPS_TRY(find_mapping(context, &own, quantity, direction, &mapping));
    if (mapping.count == 0) return LPSCALE_OK;
    LPS_REQUIRE(context, given && mapped, "given and mapped");
    mapping.given = given;
    mapping.mapped = mapped;
    if (own.api) return map_on_device(context, &own, &mapping);
    map_on_host(&mapping);
    return LPSCALE_OK;
}
