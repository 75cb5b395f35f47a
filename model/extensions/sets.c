#include "sets.h"

#include <math.h>
#include <stdlib.h>

lpscale_status lps_add_set(lps_builder *builder, int type, lps_span name)
{
    lps_parts *parts = &builder->model->parts;
    char numbered[sizeof "set" + LPS_NUMBER_SIZE] = "set";
    if (name.length == 0) {
        const char *end = lps_format_count(numbered + strlen("set"), parts->set_count + 1);
        name = (lps_span){numbered, (size_t)(end - numbered)};
    }
    if (name.length > LPS_MAX_NAME)
        return LPS_FAIL(builder->context, LPSCALE_ERROR_UNSUPPORTED,
                        "a set's name has at most %d bytes", LPS_MAX_NAME);

    if (!parts->set_names) parts->set_names = lps_names_create();
    if (!parts->set_names) return LPS_NO_MEMORY(builder->context);
    const char *kept = lps_names_add(parts->set_names, name);
    if (!kept) return LPS_NO_MEMORY(builder->context);
    if (!lps_reserve(&parts->sets, &parts->set_capacity, parts->set_count + 1, sizeof *parts->sets))
        return LPS_NO_MEMORY(builder->context);
    parts->sets[parts->set_count++] = (lpscale_set){.name = kept, .type = type};
    return LPSCALE_OK;
}

/* Makes `latest_sets` reach the column. What it gains is 0, for columns that are in no set yet. */
static bool extend_latest_sets(lps_builder *builder, int64_t column)
{
    int64_t old_capacity = builder->latest_set_capacity;
    if (!lps_reserve(&builder->latest_sets, &builder->latest_set_capacity, column + 1,
                     sizeof *builder->latest_sets))
        return false;
    for (int64_t j = old_capacity; j < builder->latest_set_capacity; j++)
        builder->latest_sets[j] = 0;
    return true;
}

lpscale_status lps_add_member(lps_builder *builder, int64_t column, double weight)
{
    lps_parts *parts = &builder->model->parts;
    lpscale_set *set = &parts->sets[parts->set_count - 1];
    if (!extend_latest_sets(builder, column)) return LPS_NO_MEMORY(builder->context);
    if (!lps_reserve(&parts->members, &parts->member_capacity, parts->member_count + 1,
                     sizeof *parts->members))
        return LPS_NO_MEMORY(builder->context);
    if (builder->latest_sets[column] == parts->set_count)
        return LPS_FAIL(builder->context, LPSCALE_ERROR_FORMAT,
                        "the set '%.200s' has the member '%.200s' twice", set->name,
                        lps_column_name(builder->model, column));
    builder->latest_sets[column] = parts->set_count;
    parts->members[parts->member_count++] = (lpscale_member){column, weight};
    set->count++;
    return LPSCALE_OK;
}

/* qsort is not stable, so each member carries its position as given, which breaks ties. */
typedef struct {
    lpscale_member member;
    int64_t position;
} ranked_member;

static int compare_members(const void *first, const void *second)
{
    const ranked_member *a = first;
    const ranked_member *b = second;
    if (a->member.weight != b->member.weight) return a->member.weight < b->member.weight ? -1 : 1;
    if (a->position != b->position) return a->position < b->position ? -1 : 1;
    return 0;
}

lpscale_status lps_close_set(lps_builder *builder, bool *has_equal_weights)
{
    lps_parts *parts = &builder->model->parts;
    const int64_t count = parts->sets[parts->set_count - 1].count;
    const int64_t first = parts->member_count - count;
    ranked_member *ranked = lps_allocate(count, sizeof *ranked);
    if (!ranked) return LPS_NO_MEMORY(builder->context);
    for (int64_t k = 0; k < count; k++)
        ranked[k] = (ranked_member){.member = parts->members[first + k], .position = k};
    qsort(ranked, (size_t)count, sizeof *ranked, compare_members);

    *has_equal_weights = false;
    for (int64_t k = 0; k < count; k++) {
        parts->members[first + k] = ranked[k].member;
        if (k > 0 && ranked[k].member.weight == ranked[k - 1].member.weight)
            *has_equal_weights = true;
    }
    free(ranked);
    return LPSCALE_OK;
}

void lps_finish_sets(lps_parts *parts)
{
    int64_t first = 0;
    for (int64_t k = 0; k < parts->set_count; k++) {
        parts->sets[k].members = parts->members ? parts->members + first : NULL;
        first += parts->sets[k].count;
    }
    parts->view.sets = parts->sets;
    parts->view.set_count = parts->set_count;
}

/* Of member k at the point x; 0 past the end of the set. */
static double magnitude_of(const lpscale_set *set, int64_t k, const double *x)
{
    return k < set->count ? fabs(x[set->members[k].column]) : 0;
}

/* A set of type n may have n adjacent nonzeros. They are taken to be those with the largest sum of
 * magnitudes, and this is the first of them. */
static int64_t first_allowed_member(const lpscale_set *set, const double *x)
{
    int64_t first = 0;
    double largest = 0;
    for (int64_t k = 0; k < set->count; k++) {
        double sum = magnitude_of(set, k, x);
        if (set->type == 2) sum += magnitude_of(set, k + 1, x);
        if (sum > largest) {
            largest = sum;
            first = k;
        }
    }
    return first;
}

lpscale_place lps_set_violation(const lps_parts *parts, const double *x)
{
    lpscale_place worst = {.row = -1, .column = -1};
    for (int64_t n = 0; n < parts->set_count; n++) {
        const lpscale_set *set = &parts->sets[n];
        const int64_t first_allowed = first_allowed_member(set, x);
        for (int64_t k = 0; k < set->count; k++) {
            if (k >= first_allowed && k < first_allowed + set->type) continue;
            double magnitude = magnitude_of(set, k, x);
            if (magnitude > worst.value)
                worst = (lpscale_place){-1, set->members[k].column, magnitude};
        }
    }
    return worst;
}
