/* The entries in the order of one orientation, as flat loops see them. */

/* The line that holds entry k. A thread gallops on from the line of its entry before. */
INLINE uint32_t line_of(GLOBAL const uint32_t *offsets, uint32_t lines, uint32_t line, uint32_t k)
{
    uint32_t reach = 1;
    while (reach < lines - line && offsets[line + reach] <= k) reach *= 2;
    return last_at_most(offsets, line + reach / 2, line + lesser(reach, lines - line), k);
}

#define FIRST_LINE_OF_TILE(offsets, lines) last_at_most(offsets, 0, lines, GROUP *TILE)

/* The parameters that every kernel over entries starts with. */
#define ENTRY_PARAMETERS                                                                         \
    GLOBAL const uint32_t *offsets, GLOBAL const uint32_t *indices, GLOBAL const double *values, \
        uint32_t lines, uint32_t entries, uint32_t by_columns, GLOBAL const double *r,           \
        GLOBAL const double *s, GLOBAL uint32_t *status, uint32_t pass

typedef struct {
    uint32_t line, row, column;
} place;

INLINE place place_of(uint32_t line, uint32_t index, uint32_t by_columns)
{
    place at = {line, by_columns ? index : line, by_columns ? line : index};
    return at;
}

/* With those parameters: where the tile starts, and where entry k is after the entry `at`. */
#define START_OF_TILE place_of(FIRST_LINE_OF_TILE(offsets, lines), 0, by_columns)
#define PLACE_AFTER(at, k) place_of(line_of(offsets, lines, (at).line, k), indices[k], by_columns)
