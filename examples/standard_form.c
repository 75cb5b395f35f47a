/* The paper's standard form, min c'x with Ax = b and x >= 0: A, b and c go in, and come out scaled,
 * with r and s. A solution x of the scaled problem is s * x in the original one. */
#include <lpscale/lpscale.h>
#include <stdio.h>

enum { ROWS = 2, COLUMNS = 3 };

int main(void)
{
    int32_t offsets[] = {0, 2, 4}, columns[] = {0, 1, 1, 2};
    double values[] = {4000, 1000, 0.02, 0.08}, b[ROWS] = {8000, 0.16}, c[COLUMNS] = {3, 1, 2};
    double r[ROWS], s[COLUMNS];
    lpscale_matrix a = lpscale_csr(ROWS, COLUMNS, offsets, columns, values);

    lpscale_context *context = lpscale_create();
    lpscale_status status = lpscale_scale(context, &a, "equilibration", NULL, r, s, values, NULL);
    if (status != LPSCALE_OK) fprintf(stderr, "%s\n", lpscale_message(context));
    lpscale_destroy(context);
    if (status != LPSCALE_OK) return 1;

    for (int i = 0; i < ROWS; i++) b[i] *= r[i];
    for (int j = 0; j < COLUMNS; j++) c[j] *= s[j];
    printf("A = [%g %g 0; 0 %g %g]\n", values[0], values[1], values[2], values[3]);
    printf("b = [%g %g], c = [%g %g %g]\n", b[0], b[1], c[0], c[1], c[2]);
    printf("r = [%g %g], s = [%g %g %g]\n", r[0], r[1], s[0], s[1], s[2]);
    return 0;
}
