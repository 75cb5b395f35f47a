#include "sets.h"

#include <math.h>
#include <stdlib.h>

lpscale_status lps_add_set(lps_builder *builder, int type, lps_span name)
{
    lps_parts *parts = &builder->model->parts;
    char numbered[3 + LPS_NUMBERED_NAME_SIZE] = "se";
    if (name.length == 0)
        name =
            (lps_span){numbered, 2 + lps_numbered_name(numbered + 2, 't', parts->set_count).length};
    if (name.length > LPS_MAX_NAME)
        return LPS_FAIL(builder->context, LPSCALE_ERROR_UNSUPPORTED,
                        "a set's name has at most %d bytes", LPS_MAX_NAME);
    if (!parts->set_names) parts->set_names = lps_names_create();
    const char *kept = parts->set_names ? lps_names_add(parts->set_names, name) : NULL;
    if (!kept ||
        !lps_reserve(&parts->sets, &parts->set_capacity, parts->set_count + 1, sizeof *parts->sets))
        return LPS_NO_MEMORY(builder->context);
    parts->sets[parts->set_count++] = (lpscale_set){.name = kept, .type = type};
    return LPSCALE_OK;
}

lpscale_status lps_add_member(lps_builder *builder, int64_t column, double weight)
{
    lps_parts *parts = &builder->model->parts;
    lpscale_set *set = &parts->sets[parts->set_count - 1];
    int64_t known = builder->latest_set_capacity;
    if (!lps_reserve(&builder->latest_sets, &builder->latest_set_capacity, column + 1,
                     sizeof *builder->latest_sets) ||
        !lps_reserve(&parts->members, &parts->member_capacity, parts->member_count + 1,
                     sizeof *parts->members))
        return LPS_NO_MEMORY(builder->context);
    while (known < builder->latest_set_capacity) builder->latest_sets[known++] = 0;
    if (builder->latest_sets[column] == parts->set_count)
        return LPS_FAIL(builder->context, LPSCALE_ERROR_FORMAT,
                        "the set '%.200s' has the member '%.200s' twice", set->name,
                        lps_column_name(builder->model, column));
    builder->latest_sets[column] = parts->set_count;
    parts->members[parts->member_count++] = (lpscale_member){column, weight};
    set->count++;
    return LPSCALE_OK;
}

typedef struct {
    lpscale_member member;
    int64_t listed;
} ranked_member;

static int compare_members(const void *first, const void *second)
{
    const ranked_member *a = first, *b = second;
    if (a->member.weight != b->member.weight) return a->member.weight < b->member.weight ? -1 : 1;
    return (a->listed > b->listed) - (a->listed < b->listed);
}

lpscale_status lps_close_set(lps_builder *builder, bool *has_equal_weights)
{
    lps_parts *parts = &builder->model->parts;
    int64_t count = parts->sets[parts->set_count - 1].count, first = parts->member_count - count;
    ranked_member *ranked = lps_allocate(count, sizeof *ranked);
    if (!ranked) return LPS_NO_MEMORY(builder->context);
    for (int64_t k = 0; k < count; k++) ranked[k] = (ranked_member){parts->members[first + k], k};
    qsort(ranked, (size_t)count, sizeof *ranked, compare_members);
    *has_equal_weights = false;
    for (int64_t k = 0; k < count; k++) {
        parts->members[first + k] = ranked[k].member;
        *has_equal_weights |= k > 0 && ranked[k].member.weight == ranked[k - 1].member.weight;
    }
    free(ranked);
    return LPSCALE_OK;
}

void lps_finish_sets(lps_parts *parts)
{
    for (int64_t k = 0, first = 0; k < parts->set_count; first += parts->sets[k++].count)
        parts->sets[k].members = parts->members ? parts->members + first : NULL;
    parts->view.sets = parts->sets;
    parts->view.set_count = parts->set_count;
}

static double magnitude_of(const lpscale_set *set, int64_t k, const double *x)
{
    return k < set->count ? fabs(x[set->members[k].column]) : 0;
}

lpscale_place lps_set_violation(const lps_parts *parts, const double *x)
{
    lpscale_place worst = {-1, -1, 0};
    for (int64_t n = 0; n < parts->set_count; n++) {
        const lpscale_set *set = &parts->sets[n];
        int64_t allowed = 0; /* the first of the members that weigh most together */
        double most = 0;
        for (int64_t k = 0; k < set->count; k++) {
            double held =
                magnitude_of(set, k, x) + (set->type == 2 ? magnitude_of(set, k + 1, x) : 0);
            if (held > most) most = held, allowed = k;
        }
        for (int64_t k = 0; k < set->count; k++)
            if ((k < allowed || k >= allowed + set->type) && magnitude_of(set, k, x) > worst.value)
                worst = (lpscale_place){-1, set->members[k].column, magnitude_of(set, k, x)};
    }
    return worst;
}
