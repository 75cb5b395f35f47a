#include "coin_digits.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* After the two counts: the objective, the rows' values and duals, and the columns' likewise. */
typedef struct {
    int32_t rows, columns;
    double *numbers;
} saved_solution;

static bool read_saved(const char *path, saved_solution *saved)
{
    FILE *file = fopen(path, "rb");
    if (!file) return false;
    bool is_read = fread(&saved->rows, sizeof saved->rows, 1, file) == 1 &&
                   fread(&saved->columns, sizeof saved->columns, 1, file) == 1 &&
                   saved->rows >= 0 && saved->columns >= 0;
    size_t count = is_read ? 1 + 2 * ((size_t)saved->rows + (size_t)saved->columns) : 1;
    saved->numbers = malloc(count * sizeof *saved->numbers);
    is_read = is_read && saved->numbers &&
              fread(saved->numbers, sizeof *saved->numbers, count, file) == count;
    fclose(file);
    return is_read;
}

static int length_without_last_words(const char *line, int words)
{
    int length = (int)strcspn(line, "\r\n");
    for (; words > 0; words--) {
        while (length > 0 && line[length - 1] == ' ') length--;
        while (length > 0 && line[length - 1] != ' ') length--;
    }
    return length;
}

static bool copy_with_digits(FILE *from, FILE *to, const saved_solution *saved)
{
    char line[1024];
    if (!fgets(line, sizeof line, from)) return false;
    fputs(line, to);
    const double *values = saved->numbers + 1;
    const int64_t counts[] = {saved->rows, saved->columns};
    for (int side = 0; side < 2; values += 2 * counts[side++])
        for (int64_t k = 0; k < counts[side]; k++) {
            if (!fgets(line, sizeof line, from)) return false;
            fprintf(to, "%.*s%.17g %.17g\n", length_without_last_words(line, 2), line, values[k],
                    values[counts[side] + k]);
        }
    return !fgets(line, sizeof line, from);
}

void restore_coin_digits(const char *text_path, const char *binary_path)
{
    saved_solution saved = {0};
    FILE *from = read_saved(binary_path, &saved) ? fopen(text_path, "r") : NULL;
    FILE *to = from ? fopen(binary_path, "w") : NULL;
    bool is_copied = to && copy_with_digits(from, to, &saved);
    if (to && fclose(to) == 0 && is_copied) rename(binary_path, text_path);
    if (from) fclose(from);
    free(saved.numbers);
}
