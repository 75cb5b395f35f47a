/* Each rank holds two rows of a bidiagonal matrix in wild units.
 * Run it with: mpiexec -n 3 over_mpi */
#include <lpscale/mpi.h>
#include <stdio.h>

int main(void)
{
    int rank, size;
    int level;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &level); /* lpscale may start threads */
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);

    int32_t first = 2 * rank, offsets[] = {0, 2, 4},
            columns[] = {first, first + 1, first + 1, first + 2};
    double values[] = {1e6, 2e3, 4e-2, 8e-5}, r[2], s[2];
    lpscale_matrix rows = lpscale_csr(2, 2 * size + 1, offsets, columns, values);
    /* This rank wants the factors of the two columns from `first` on. */
    lpscale_block block = lpscale_block_of(&rows, first, 2);

    lpscale_context *context = lpscale_create();
    lpscale_report report = lpscale_empty_report();
    lpscale_status status = lpscale_mpi_scale(context, MPI_COMM_WORLD, &block, "geometric:100",
                                              NULL, r, s, values, &report);
    if (rank == 0 && status != LPSCALE_OK) fprintf(stderr, "%s\n", lpscale_message(context));
    if (rank == 0 && status == LPSCALE_OK)
        printf("max/min was %.3g, and is %.3g\n", report.before.max / report.before.min,
               report.after.max / report.after.min);
    lpscale_destroy(context);
    MPI_Finalize();
    return status != LPSCALE_OK;
}
