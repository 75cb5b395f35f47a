// Plain kernels for Ruiz's method, in the two designs that GPU solvers use. designs.c runs them.
#define KERNEL extern "C" __global__ void
#define THREAD_NUMBER (blockIdx.x * blockDim.x + threadIdx.x)

KERNEL fill(int count, double *to, double value)
{
    int k = THREAD_NUMBER;
    if (k < count) to[k] = value;
}

// Entry k of the matrix is entry twins[k] of its transpose.
KERNEL rescale_both_copies(int count, const int *__restrict__ rows, const int *__restrict__ columns,
                           const int *__restrict__ twins, double *__restrict__ values,
                           double *__restrict__ transposed_values, const double *__restrict__ r,
                           const double *__restrict__ s)
{
    int k = THREAD_NUMBER;
    if (k >= count) return;
    double factor = r[rows[k]] * s[columns[k]];
    values[k] *= factor;
    transposed_values[twins[k]] *= factor;
}

// ---- A thread for each row and each column, as in cuPDLPx. Every pass rescales both copies. -----

KERNEL largest_by_thread(int count, const int *__restrict__ offsets,
                         const double *__restrict__ values, double *__restrict__ largest)
{
    int line = THREAD_NUMBER;
    if (line >= count) return;
    double best = 0;
    int end = offsets[line + 1];
    for (int k = offsets[line]; k < end; k++) best = fmax(best, fabs(values[k]));
    largest[line] = best;
}

// The step 1 / sqrt(largest) takes the place of the largest.
KERNEL find_steps(int count, double *__restrict__ largest, double *__restrict__ factors)
{
    int line = THREAD_NUMBER;
    if (line >= count) return;
    double step = largest[line] > 0 ? 1 / sqrt(largest[line]) : 1;
    largest[line] = step;
    factors[line] *= step;
}

// ---- A block for each row, with atomic maxima, as in cuOpt. The values are scaled at the end. ---

static __device__ __forceinline__ void raise_to(unsigned long long *word, double x)
{
    unsigned long long bits = __double_as_longlong(x);
    if (*word < bits) atomicMax(word, bits);
}

KERNEL largest_by_block(const int *offsets, const int *columns, const double *values,
                        const double *r, const double *s, unsigned long long *row_largest,
                        unsigned long long *column_largest)
{
    int row = blockIdx.x;
    double own = r[row];
    int end = offsets[row + 1];
    for (int k = offsets[row] + threadIdx.x; k < end; k += blockDim.x) {
        int column = columns[k];
        double magnitude = fabs(values[k] * own * s[column]);
        raise_to(row_largest + row, magnitude);
        raise_to(column_largest + column, magnitude);
    }
}

// Also clears the largest for the next pass.
KERNEL take_steps(int count, double *largest, double *factors)
{
    int line = THREAD_NUMBER;
    if (line >= count) return;
    if (largest[line] > 0) factors[line] /= sqrt(largest[line]);
    largest[line] = 0;
}
