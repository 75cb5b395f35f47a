#include "baseline.h"

#include "workload.h"

#include <math.h>
#include <stdlib.h>

#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define EACH_COLUMN(j) for (int j = 0; (j) < a->columns; (j)++)
#define EACH_ENTRY(k, j) for (int k = a->start[j]; (k) < a->start[(j) + 1]; (k)++)
#define EACH_ROW(i) for (int i = 0; (i) < a->rows; (i)++)

static void fill(double *v, int count, double x)
{
    for (int i = 0; i < count; i++) v[i] = x;
}

static double *doubles(int count)
{
    return need(malloc(sizeof(double) * ((size_t)count + 1)));
}

static int *row_counts(const csc *a)
{
    int *count = need(calloc((size_t)a->rows + 1, sizeof(int)));
    for (int k = 0; k < a->start[a->columns]; k++) count[a->index[k]]++;
    return count;
}

static void apply(const csc *a, const double *r, const double *s, double *out)
{
    EACH_COLUMN (j)
        EACH_ENTRY (k, j) out[k] = a->value[k] * r[a->index[k]] * s[j];
}

static void equilibrate_columns(const csc *a, double *r, double *s)
{
    EACH_ROW (i) r[i] = r[i] > 0 ? 1 / r[i] : 1;
    EACH_COLUMN (j) {
        double high = 0;
        EACH_ENTRY (k, j) high = MAX(high, fabs(a->value[k]) * r[a->index[k]]);
        s[j] = high > 0 ? 1 / high : 1;
    }
}

static void equilibration(const csc *a, int passes, double *r, double *s, double *out)
{
    (void)passes;
    fill(r, a->rows, 0);
    for (int k = 0; k < a->start[a->columns]; k++)
        r[a->index[k]] = MAX(r[a->index[k]], fabs(a->value[k]));
    equilibrate_columns(a, r, s);
    apply(a, r, s, out);
}

static void geometric_pass(const csc *a, double *row_low, double *r, double *s)
{
    fill(row_low, a->rows, INFINITY);
    fill(r, a->rows, 0);
    EACH_COLUMN (j)
        EACH_ENTRY (k, j) {
            double x = fabs(a->value[k]) * s[j];
            int i = a->index[k];
            row_low[i] = MIN(row_low[i], x);
            r[i] = MAX(r[i], x);
        }
    EACH_ROW (i) r[i] = r[i] > 0 ? 1 / sqrt(row_low[i] * r[i]) : 1;
    EACH_COLUMN (j) {
        double low = INFINITY, high = 0;
        EACH_ENTRY (k, j) {
            double x = fabs(a->value[k]) * r[a->index[k]];
            low = MIN(low, x);
            high = MAX(high, x);
        }
        s[j] = high > 0 ? 1 / sqrt(low * high) : 1;
    }
}

static void geometric(const csc *a, int passes, double *r, double *s, double *out)
{
    double *row_low = doubles(a->rows);
    fill(s, a->columns, 1);
    do geometric_pass(a, row_low, r, s);
    while (--passes);
    apply(a, r, s, out);
    free(row_low);
}

static double variance(const csc *a, const double *r, const double *s)
{
    double sum = 0, squares = 0, count = a->start[a->columns];
    EACH_COLUMN (j)
        EACH_ENTRY (k, j) {
            double x = fabs(a->value[k]) * r[a->index[k]] * s[j];
            sum += x;
            squares += x * x;
        }
    return (squares - sum * sum / count) / count;
}

static void mpsx(const csc *a, int passes, double *r, double *s, double *out)
{
    double *row_low = doubles(a->rows);
    fill(s, a->columns, 1);
    do geometric_pass(a, row_low, r, s);
    while (--passes && variance(a, r, s) >= 10);
    fill(r, a->rows, 0);
    EACH_COLUMN (j)
        EACH_ENTRY (k, j) r[a->index[k]] = MAX(r[a->index[k]], fabs(a->value[k]) * s[j]);
    equilibrate_columns(a, r, s);
    apply(a, r, s, out);
    free(row_low);
}

static void arithmetic(const csc *a, int passes, double *r, double *s, double *out)
{
    int *count = row_counts(a);
    fill(s, a->columns, 1);
    while (passes--) {
        fill(r, a->rows, 0);
        EACH_COLUMN (j)
            EACH_ENTRY (k, j) r[a->index[k]] += fabs(a->value[k]) * s[j];
        EACH_ROW (i) r[i] = count[i] ? count[i] / r[i] : 1;
        EACH_COLUMN (j) {
            double sum = 0;
            EACH_ENTRY (k, j) sum += fabs(a->value[k]) * r[a->index[k]];
            s[j] = sum > 0 ? (a->start[j + 1] - a->start[j]) / sum : 1;
        }
    }
    apply(a, r, s, out);
    free(count);
}

/* Sets a factor, and tells whether it moved by 1% or more. */
static int move(double *factor, double next)
{
    int moved = MAX(next, *factor) >= 1.01 * MIN(next, *factor);
    *factor = next;
    return moved;
}

static void entropy(const csc *a, int passes, double *r, double *s, double *out)
{
    int *count = row_counts(a);
    double *row_sum = doubles(a->rows);
    fill(r, a->rows, 1);
    fill(s, a->columns, 1);
    for (int moved = 1; moved && passes--;) {
        moved = 0;
        fill(row_sum, a->rows, 0);
        EACH_COLUMN (j)
            EACH_ENTRY (k, j) row_sum[a->index[k]] += fabs(a->value[k]) * s[j];
        EACH_ROW (i) moved |= move(&r[i], count[i] ? count[i] / row_sum[i] : 1);
        EACH_COLUMN (j) {
            double sum = 0;
            EACH_ENTRY (k, j) sum += fabs(a->value[k]) * r[a->index[k]];
            moved |= move(&s[j], sum > 0 ? (a->start[j + 1] - a->start[j]) / sum : 1);
        }
    }
    apply(a, r, s, out);
    free(count);
    free(row_sum);
}

/* The methods from here to `ruiz` make their default single pass, whose rows see no
 * column factor. */
static inline void de_buchet(const csc *a, int power, double *r, double *s, double *out)
{
    double *row_inverses = doubles(a->rows);
    fill(row_inverses, a->rows, 0);
    fill(r, a->rows, 0);
    for (int k = 0; k < a->start[a->columns]; k++) {
        double x = power == 1 ? fabs(a->value[k]) : a->value[k] * a->value[k];
        r[a->index[k]] += x;
        row_inverses[a->index[k]] += 1 / x;
    }
    EACH_ROW (i)
        r[i] = r[i] == 0    ? 1
               : power == 1 ? sqrt(row_inverses[i] / r[i])
                            : sqrt(sqrt(row_inverses[i] / r[i]));
    EACH_COLUMN (j) {
        double sum = 0, inverses = 0;
        EACH_ENTRY (k, j) {
            double x = fabs(a->value[k]) * r[a->index[k]];
            sum += power == 1 ? x : x * x;
            inverses += 1 / (power == 1 ? x : x * x);
        }
        s[j] = sum == 0 ? 1 : power == 1 ? sqrt(inverses / sum) : sqrt(sqrt(inverses / sum));
    }
    apply(a, r, s, out);
    free(row_inverses);
}

static void debuchet1(const csc *a, int passes, double *r, double *s, double *out)
{
    (void)passes;
    de_buchet(a, 1, r, s, out);
}

static void debuchet2(const csc *a, int passes, double *r, double *s, double *out)
{
    (void)passes;
    de_buchet(a, 2, r, s, out);
}

/* Hoare's quickselect, with the middle item as the pivot. */
static double median(double *x, int count)
{
    int rank = count / 2;
    for (int low = 0, high = count - 1; low < high;) {
        double pivot = x[low + (high - low) / 2];
        int left = low, right = high;
        while (left <= right) {
            while (x[left] < pivot) left++;
            while (x[right] > pivot) right--;
            if (left > right) break;
            double held = x[left];
            x[left++] = x[right];
            x[right--] = held;
        }
        if (right < rank) low = left;
        if (rank < left) high = right;
    }
    double below = count % 2 ? x[rank] : 0;
    for (int k = 0; k < rank && count % 2 == 0; k++) below = MAX(below, x[k]);
    return (below + x[rank]) / 2;
}

/* The output array serves as scratch, so that no fresh memory is timed. */
static void lp1(const csc *a, int passes, double *r, double *s, double *out)
{
    (void)passes;
    int *next = row_counts(a), placed = 0;
    EACH_ROW (i) {
        int count = next[i];
        next[i] = placed;
        placed += count;
    }
    for (int k = 0; k < placed; k++) out[next[a->index[k]]++] = fabs(a->value[k]);
    EACH_ROW (i) {
        int start = i ? next[i - 1] : 0;
        r[i] = next[i] > start ? 1 / median(out + start, next[i] - start) : 1;
    }
    EACH_COLUMN (j) {
        int count = 0;
        EACH_ENTRY (k, j) out[count++] = fabs(a->value[k]) * r[a->index[k]];
        s[j] = count ? 1 / median(out, count) : 1;
    }
    apply(a, r, s, out);
    free(next);
}

static void lp2(const csc *a, int passes, double *r, double *s, double *out)
{
    (void)passes;
    int *count = row_counts(a);
    fill(r, a->rows, 0);
    for (int k = 0; k < a->start[a->columns]; k++) r[a->index[k]] += log(fabs(a->value[k]));
    EACH_ROW (i) r[i] = count[i] ? exp(-r[i] / count[i]) : 1;
    EACH_COLUMN (j) {
        double sum = 0;
        EACH_ENTRY (k, j) sum += log(fabs(a->value[k]) * r[a->index[k]]);
        s[j] = a->start[j + 1] > a->start[j] ? exp(-sum / (a->start[j + 1] - a->start[j])) : 1;
    }
    apply(a, r, s, out);
    free(count);
}

static void ruiz_passes(const csc *a, int passes, double *row_high, double *r, double *s)
{
    fill(r, a->rows, 1);
    fill(s, a->columns, 1);
    while (passes--) {
        fill(row_high, a->rows, 0);
        EACH_COLUMN (j) {
            double high = 0;
            EACH_ENTRY (k, j) {
                int i = a->index[k];
                double x = fabs(a->value[k]) * r[i] * s[j];
                row_high[i] = MAX(row_high[i], x);
                high = MAX(high, x);
            }
            if (high > 0) s[j] /= sqrt(high);
        }
        EACH_ROW (i) r[i] = row_high[i] > 0 ? r[i] / sqrt(row_high[i]) : r[i];
    }
}

static void ruiz(const csc *a, int passes, double *r, double *s, double *out)
{
    double *row_high = doubles(a->rows);
    ruiz_passes(a, passes, row_high, r, s);
    apply(a, r, s, out);
    free(row_high);
}

static void ruiz_pock_chambolle(const csc *a, int passes, double *r, double *s, double *out)
{
    double *row_sum = doubles(a->rows);
    ruiz_passes(a, passes, row_sum, r, s);
    fill(row_sum, a->rows, 0);
    EACH_COLUMN (j) {
        double sum = 0;
        EACH_ENTRY (k, j) {
            int i = a->index[k];
            double x = fabs(a->value[k]) * r[i] * s[j];
            row_sum[i] += x;
            sum += x;
        }
        if (sum > 0) s[j] /= sqrt(sum);
    }
    EACH_ROW (i) r[i] = row_sum[i] > 0 ? r[i] / sqrt(row_sum[i]) : r[i];
    apply(a, r, s, out);
    free(row_sum);
}

baseline *find_baseline(const char *method, int *passes)
{
    static const struct {
        const char *name;
        baseline *run;
        int passes;
        bool repeats;
    } known[] = {{"arithmetic", arithmetic, 1, true},
                 {"debuchet1", debuchet1, 1, false},
                 {"debuchet2", debuchet2, 1, false},
                 {"entropy", entropy, 100, true},
                 {"equilibration", equilibration, 1, false},
                 {"geometric", geometric, 1, true},
                 {"mpsx", mpsx, 4, true},
                 {"lp1", lp1, 1, false},
                 {"lp2", lp2, 1, false},
                 {"lpinf", geometric, 1, true},
                 {"ruiz", ruiz, 10, true},
                 {PDLP_METHOD, ruiz_pock_chambolle, 10, false}};
    size_t length = strcspn(method, ":");
    for (size_t k = 0; k < sizeof known / sizeof *known; k++) {
        if (strlen(known[k].name) != length || strncmp(method, known[k].name, length) != 0)
            continue;
        char *end = NULL;
        *passes = method[length] ? (int)strtol(method + length + 1, &end, 10) : known[k].passes;
        return !end || (!*end && known[k].repeats && *passes > 0) ? known[k].run : NULL;
    }
    return NULL;
}
