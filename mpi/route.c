#include "route.h"

static inline void gather(char *to, const char *from, const int32_t *lines, int64_t count,
                          size_t item_size)
{
    for (int64_t k = 0; k < count; k++)
        memcpy(to + (size_t)k * item_size, from + (size_t)lines[k] * item_size, item_size);
}

void lps_spread(const lps_team *team, const lps_route *route, const void *owned, void *copies,
                size_t item_size)
{
    for (int p = 0; p < team->size; p++) {
        int64_t first = route->users[p];
        int64_t count = route->users[p + 1] - first;

        /* What stays on this rank goes straight to its place. */
        char *to = (char *)route->buffer + (size_t)first * item_size;
        if (p == team->rank) to = (char *)copies + (size_t)route->copies[p] * item_size;

        /* With a constant size, each memcpy becomes one move. Factors are by far the most items. */
        if (item_size == sizeof(double))
            gather(to, owned, route->lines + first, count, sizeof(double));
        else
            gather(to, owned, route->lines + first, count, item_size);
    }
    lps_exchange_with_others(team, route->buffer, route->users, copies, route->copies, item_size);
}

void lps_collect(const lps_team *team, const lps_route *route, const void *copies, size_t item_size)
{
    lps_exchange(team, copies, route->copies, route->buffer, route->users, item_size);
}
