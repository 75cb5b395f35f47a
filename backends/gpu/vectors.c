#include "vectors.h"

#include "backends/common/program.h"
#include "borrow.h"
#include "queue.h"

void borrow_vectors(plan *work, const lpscale_program *program)
{
    for (int which = 0; which < VECTOR_COUNT; which++) {
        lpscale_vector vector = vector_of(program, which);
        const char *name = name_of_vector(which);
        uint32_t count = lines_of(work, axis_of_vector(which))->count;
        if (vector.given) borrow(work, name, vector.given, count, value_bytes(work));
        if (vector.scaled) borrow_for_results(work, name, vector.scaled, count, value_bytes(work));
    }
}

/* The vectors of the rows, or of the columns. */
typedef struct {
    const lines *axis;
    lpscale_vector lower, upper, cost;
    uint32_t given;  /* has the bit 1 << v if vector v is of this axis, and has `given` numbers */
    uint32_t wanted; /* likewise, if it wants `scaled` ones */
} axis_vectors;

static axis_vectors vectors_of(const plan *work, const lpscale_program *program, lpscale_axis axis)
{
    axis_vectors vectors = {.axis = lines_of(work, axis),
                            .lower = vector_of(program, LOWER_OF(axis)),
                            .upper = vector_of(program, UPPER_OF(axis)),
                            .cost = program->cost};
    for (int which = 0; which < VECTOR_COUNT; which++) {
        if (axis_of_vector(which) != axis) continue;
        if (vector_of(program, which).given) vectors.given |= 1U << which;
        if (vector_of(program, which).scaled) vectors.wanted |= 1U << which;
    }
    return vectors;
}

/* The VECTOR_PARAMETERS. */
#define VECTORS(work, vectors)                                                               \
    ARRAY((vectors).lower.given), ARRAY((vectors).upper.given), ARRAY((vectors).cost.given), \
        COUNT((vectors).given), COUNT(has_floats(work)), ARRAY((vectors).axis->factors),     \
        COUNT((vectors).axis->count), COUNT((vectors).axis->axis)

/* The bound factor, from the norm of the rows' bounds, and the objective factor, from that of the
 * costs. */
static void find_scalars(plan *work, lpscale_program *program)
{
    uint32_t groups_before = 0;
    for (lpscale_axis axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        const axis_vectors vectors = vectors_of(work, program, axis);
        uint32_t groups = tiles_of(vectors.axis->count);
        LAUNCH(work, sum_norm_terms, groups, VECTORS(work, vectors), FIXED(vectors.axis),
               ARRAY(work->partials), COUNT(groups_before));
        groups_before += groups;
    }
    LAUNCH(work, find_scalars, 1, ARRAY(work->partials), COUNT(tiles_of(work->rows->count)),
           COUNT(tiles_of(work->columns->count)),
           COUNT(work->problem.scalars == LPSCALE_SCALARS_ROUNDED), ARRAY(work->scalars));
    download(work, &program->bound_factor, work->scalars, BOUND_SCALAR * sizeof(double),
             sizeof(double));
    download(work, &program->objective_factor, work->scalars, OBJECTIVE_SCALAR * sizeof(double),
             sizeof(double));
}

static void scale_vectors(plan *work, const lpscale_program *program, uint32_t task)
{
    for (lpscale_axis axis = LPSCALE_ROWS; axis <= LPSCALE_COLUMNS; axis++) {
        const axis_vectors vectors = vectors_of(work, program, axis);
        if (!vectors.given) continue;
        LAUNCH(work, scale_vectors, tiles_of(vectors.axis->count), VECTORS(work, vectors),
               ARRAY(work->scalars), COUNT(work->problem.scalars != LPSCALE_SCALARS_ONE),
               ARRAY(work->device_status), COUNT(task), ARRAY(vectors.lower.scaled),
               ARRAY(vectors.upper.scaled), ARRAY(vectors.cost.scaled), COUNT(vectors.wanted));
    }
}

void check_vectors(plan *work, lpscale_program *program)
{
    if (work->problem.scalars != LPSCALE_SCALARS_ONE) find_scalars(work, program);
    scale_vectors(work, program, CHECKS);
}

void write_vectors(plan *work, const lpscale_program *program)
{
    scale_vectors(work, program, WRITES);
}

void map_numbers(plan *work, const lpscale_mapping *mapping)
{
    uint64_t count = (uint64_t)mapping->count;
    size_t bytes = (size_t)mapping->value_bytes;
    gpu_memory given = borrow(work, "given numbers", mapping->given, count, bytes);
    gpu_memory mapped = borrow_for_results(work, "mapped numbers", mapping->mapped, count, bytes);

    /* A stand-in, which the kernel does not read. `launch` has none while no matrix is loaded. */
    gpu_memory factors = given;
    if (mapping->factors)
        factors = borrow(work, "factors", mapping->factors, count, sizeof(double));
    LAUNCH(work, map_numbers, tiles_of(count), ARRAY(given), ARRAY(mapped),
           COUNT(bytes == sizeof(float)), COUNT(count), ARRAY(factors),
           COUNT(mapping->factors != NULL), COUNT(mapping->divides), NUMBER(mapping->multiplier),
           NUMBER(mapping->divisor));
    wait_for_device(work);
}
