/* Does a ray of the simplex method stand clear of the model's rounding? Each comes from a solve
 * with a basis, so it holds in the rows to 30 digits, and has a radius for each of its entries.
 * These tests end the pivots, and the checker has the last word. */
#ifndef LPS_RAYS_H
#define LPS_RAYS_H

#include "basis.h"

/* The radius comes from a few draws, and may fall short of the worst case. A pivot on what is only
 * rounding would make the basis singular, so an entry of a ray must stand well clear of it. */
static inline bool lps_is_zero_in_ray(lps_number entry)
{
    enum { RADII = 4 };
    return fabs(entry.value) <= RADII * entry.radius;
}

/* Farkas: the multipliers m = (y, -A'y) give m'z = 0 for every z that meets the rows. If the bounds
 * keep m'z above 0, by more than rounding could, no z is within them. `z` is any basic solution. */
bool lps_refutes(const lps_basis *basis, const lps_number *z, const lps_number *multipliers);

/* Whether such a conflict could come from decimals that were cut off, as in 0.333333333, or from
 * a number such as 1e-17 that was meant as 0. */
bool lps_is_by_cut_decimals(const lps_basis *basis, const lps_number *z,
                            const lps_number *multipliers);

/* The row whose rounding does most to y'A z and y'b, for multipliers (y, d); -1 for none. */
int64_t lps_most_rounded_row(lps_basis *basis, const lps_number *multipliers, const lps_number *z);

/* Whether no bound stops the direction, and the objective falls along it by more than rounding
 * could make it. `d` are the reduced costs of the same basis. */
bool lps_improves_for_ever(const lps_basis *basis, const lps_number *direction,
                           const lps_number *d);

/* Whether the objective still improves once the entries that were excused as 0 are 0. Where
 * rounding could turn the whole direction, they include the columns that gain, and it proves
 * nothing. */
bool lps_gains_by_itself(const lps_basis *basis, const lps_number *direction);

#endif
