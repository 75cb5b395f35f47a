/* Scales a 2 by 2 matrix. */
#include <lpscale/lpscale.h>
#include <stdio.h>

int main(void)
{
    int32_t offsets[] = {0, 2, 4}, rows[] = {0, 1, 0, 1};
    double values[] = {1e6, 2, 4e3, 2e-3}, r[2], s[2];
    lpscale_matrix a = lpscale_csc(2, 2, offsets, rows, values);
    lpscale_context *context = lpscale_create();
    lpscale_status status = lpscale_scale(context, &a, "geometric", NULL, r, s, values, NULL);
    if (status != LPSCALE_OK)
        fprintf(stderr, "%s\n", lpscale_message(context));
    else
        printf("%.3f %.3f\n%.3f %.3f\n", values[0], values[2], values[1], values[3]);
    lpscale_destroy(context);
    return status != LPSCALE_OK;
}
