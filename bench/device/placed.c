#include "placed.h"

const lpscale_device_matrix *open_card(const race *self)
{
    const lpscale_device_matrix *home = card_open(self->device);
    if (!home) die("there is no device %d", self->device);
    return home;
}

lpscale_matrix place_matrix(const race *self, const lpscale_matrix *a)
{
    size_t lines = a->layout == LPSCALE_CSR ? self->rows : self->columns;
    lpscale_matrix placed = *a;
    placed.offsets = card_array(a->offsets, (lines + 1) * sizeof(int32_t));
    placed.indices = card_array(a->indices, self->entries * sizeof(int32_t));
    placed.values = card_array(a->values, self->entries * sizeof(double));
    return placed;
}

void free_placed_matrix(const lpscale_matrix *a)
{
    card_free(a->offsets);
    card_free(a->indices);
    card_free(a->values);
}

scaling place_found(const race *self)
{
    return (scaling){.r = card_array(self->found.r, self->rows * sizeof(double)),
                     .s = card_array(self->found.s, self->columns * sizeof(double)),
                     .values = card_array(self->found.values, self->entries * sizeof(double))};
}

void fetch_found(race *self, scaling placed)
{
    card_read(self->found.r, placed.r, self->rows * sizeof(double));
    card_read(self->found.s, placed.s, self->columns * sizeof(double));
    card_read(self->found.values, placed.values, self->entries * sizeof(double));
}

void free_placed_scaling(scaling placed)
{
    card_free(placed.r);
    card_free(placed.s);
    card_free(placed.values);
}
