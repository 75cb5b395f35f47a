#include "splits.h"

#include "solve/derived.h"

#define LEAK 1e-3 /* a value this near to a whole number is there by the solver's tolerance */

/* A violation weighs as much as it could change a row or the objective. */
static void offer(lps_node_split *best, lps_node_split own, const lpscale_model *node, int64_t j,
                  double violation)
{
    double largest = fabs(node->cost[j]);
    for (int64_t k = node->offsets[j]; k < node->offsets[j + 1]; k++)
        largest = fmax(largest, fabs(node->values[k]));
    own.weight = violation * (largest > 0 ? largest : 1);
    if (own.weight > best->weight) *best = own;
}

static void split_column(const lpscale_model *node, int64_t j, lps_number x, lps_node_split *best)
{
    double lower = node->column_lower[j];
    double upper = node->column_upper[j];
    lps_node_split own = {.kind = LPS_AT_WHOLE_NUMBER, .index = j};

    /* A semi-integer column, too, is first split into 0 and its range, whatever it violates. */
    if (node->kinds[j] & LPSCALE_SEMICONTINUOUS) {
        own.kind = LPS_AT_THRESHOLD;
        own.goes_up_first = true;
        if (x.value != 0 && (x.value < lower || x.value > upper))
            offer(best, own, node, j, fabs(x.value));
        lower = fmin(lower, 0);
        upper = fmax(upper, 0);
    }
    if (!(node->kinds[j] & LPSCALE_INTEGER)) return;

    double nearest = round(x.value);
    double off = -lps_distance(x, nearest); /* x - nearest */
    own.at = off < 0 ? nearest - 1 : nearest;
    if (fabs(off) <= x.radius || own.at < lower || own.at >= upper) return;

    /* The nearer whole number comes first. But a leak shows that the solver wants to leave that. */
    if (fabs(off) < LEAK)
        own.goes_up_first = off > 0;
    else
        own.goes_up_first = off < 0;
    offer(best, own, node, j, fabs(off));
}

/* A row that is switched on and violated splits its indicator's column, with off first. */
static void split_indicator(const lpscale_model *node, lpscale_indicator on, const lps_number *z,
                            lps_node_split *best)
{
    int64_t j = on.column;
    bool is_on = round(z[node->rows + j].value) == on.value;
    if (!is_on || node->column_lower[j] >= node->column_upper[j]) return;
    double excess = fmax(lps_distance(z[on.row], node->row_lower[on.row]),
                         -lps_distance(z[on.row], node->row_upper[on.row]));
    lps_node_split own = {.kind = LPS_AT_WHOLE_NUMBER, .index = j, .goes_up_first = on.value == 0};
    if (excess > 0) offer(best, own, node, j, excess);
}

/* A set whose nonzero members lie too far apart is split halfway between the first and the last. */
static void split_set(const lpscale_model *node, int64_t s, const lps_number *x,
                      lps_node_split *best)
{
    const lpscale_set *set = &node->parts.sets[s];
    int64_t first = 0;
    int64_t last = set->count - 1;
    while (first < last && x[set->members[first].column].value == 0) first++;
    while (first < last && x[set->members[last].column].value == 0) last--;
    if (last - first < set->type) return;
    int64_t middle = (first + last) / 2;
    int64_t j = set->members[last].column;
    lps_node_split own = {.kind = LPS_WITHIN_SET, .index = s, .at = (double)middle};
    offer(best, own, node, j, fabs(x[j].value));
}

lps_node_split lps_choose_split(const lpscale_model *node, const lps_number *z)
{
    const lps_number *x = z + node->rows;
    lps_node_split best = {.kind = LPS_NO_SPLIT};
    for (int64_t j = 0; j < node->columns; j++) split_column(node, j, x[j], &best);
    for (int64_t k = 0; k < node->parts.indicator_count; k++)
        split_indicator(node, node->parts.indicators[k], z, &best);
    for (int64_t s = 0; s < node->parts.set_count; s++) split_set(node, s, x, &best);
    return best;
}

/* The bounds cross if the column cannot be 0. */
static void switch_off(lpscale_model *node, int64_t j)
{
    if (node->kinds[j] & LPSCALE_SEMICONTINUOUS) {
        node->column_lower[j] = node->column_upper[j] = 0;
        node->kinds[j] &= ~LPSCALE_SEMICONTINUOUS;
    } else {
        node->column_lower[j] = fmax(node->column_lower[j], 0);
        node->column_upper[j] = fmin(node->column_upper[j], 0);
    }
}

/* In a set of type 2, the middle member may be nonzero in both children. */
static void switch_off_half(lpscale_model *node, const lpscale_set *set, int64_t middle,
                            bool goes_up)
{
    if (goes_up) {
        int64_t first_kept = set->type == 1 ? middle + 1 : middle;
        for (int64_t k = 0; k < first_kept; k++) switch_off(node, set->members[k].column);
    } else {
        for (int64_t k = middle + 1; k < set->count; k++) switch_off(node, set->members[k].column);
    }
}

lpscale_model *lps_child_of(lps_arena *arena, const lpscale_model *node, lps_node_split by,
                            bool goes_up)
{
    lpscale_model *child = lps_copy_vectors(arena, node, 0);
    if (!child) return NULL;
    switch (by.kind) {
    case LPS_AT_WHOLE_NUMBER:
        if (goes_up)
            child->column_lower[by.index] = by.at + 1;
        else
            child->column_upper[by.index] = by.at;
        break;
    case LPS_AT_THRESHOLD:
        if (goes_up)
            child->kinds[by.index] &= ~LPSCALE_SEMICONTINUOUS;
        else
            switch_off(child, by.index);
        break;
    case LPS_WITHIN_SET:
        switch_off_half(child, &node->parts.sets[by.index], (int64_t)by.at, goes_up);
        break;
    case LPS_NO_SPLIT: break;
    }
    return lps_published(child);
}
