/* What was learnt about big Ms, by family. The entries of a family have the same stems in the names
 * of their rows and their columns, such as open and run in open[3] and run[3]. */
#include "shrink.h"

#include "core/context.h"

#include <stdlib.h>

#define WORTH_TELLING 1e4 /* the least magnitude of an M that is reported */

typedef struct {
    lps_span row_stem, column_stem;
    lpscale_place entry;
    double enough; /* the magnitude that would do in its place */
} large_entry;

static int compare_spans(lps_span a, lps_span b)
{
    int order = memcmp(a.start, b.start, a.length < b.length ? a.length : b.length);
    if (order != 0) return order;
    if (a.length == b.length) return 0;
    return a.length < b.length ? -1 : 1;
}

static int compare_families(const void *first, const void *second)
{
    const large_entry *a = first;
    const large_entry *b = second;
    int order = compare_spans(a->row_stem, b->row_stem);
    if (order != 0) return order;
    return compare_spans(a->column_stem, b->column_stem);
}

/* A caller's own name lasts only until the next is asked for. */
static lps_span kept_stem(lps_arena *arena, const lpscale_model *model, int64_t line)
{
    lps_span stem = lps_stem_of(lps_span_of(lps_shown_name(model, line)));
    if (model->name_of) stem.start = lps_take_copy(arena, stem.start, (int64_t)stem.length, 1, 1);
    return stem;
}

static bool is_large(const lpscale_model *model, int64_t j, int64_t k)
{
    return model->kinds[j] == LPSCALE_INTEGER && fabs(model->values[k]) >= WORTH_TELLING;
}

static int64_t count_large_entries(const lpscale_model *model)
{
    int64_t count = 0;
    for (int64_t j = 0; j < model->columns; j++)
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++)
            if (is_large(model, j, k)) count++;
    return count;
}

static void list_large_entries(lps_arena *arena, const lpscale_model *model, const double *enough,
                               large_entry *found)
{
    for (int64_t j = 0; j < model->columns; j++) {
        for (int64_t k = model->offsets[j]; k < model->offsets[j + 1]; k++) {
            if (!is_large(model, j, k)) continue;
            int64_t i = model->indices[k];
            found->row_stem = kept_stem(arena, model, i);
            found->column_stem = kept_stem(arena, model, model->rows + j);
            found->entry = (lpscale_place){.row = i, .column = j, .value = model->values[k]};
            found->enough = enough[k];
            found++;
        }
    }
}

/* Of the entries from the first on, up to `most`, that are of its family. */
static lpscale_big_m sum_up_family(const large_entry *first, int64_t most)
{
    lpscale_big_m family = {0};
    for (const large_entry *own = first; own < first + most; own++) {
        if (compare_families(first, own) != 0) break;
        family.count++;
        family.enough = fmax(family.enough, own->enough);
        if (fabs(own->entry.value) > fabs(family.largest.value)) family.largest = own->entry;
    }
    return family;
}

static const char *text_of(lps_arena *arena, lps_span span)
{
    return lps_take_copy(arena, span.start, (int64_t)span.length, 1, 1);
}

lpscale_big_m *lps_list_big_ms(lps_arena *arena, const lpscale_model *model,
                               const lpscale_model *region, int64_t *count)
{
    *count = 0;
    if (!region) return NULL;
    int64_t entries = count_large_entries(model);
    const double *enough = lps_enough_for_modeller(arena, model, region, WORTH_TELLING);
    large_entry *found = lps_take(arena, entries, sizeof *found);
    lpscale_big_m *list = lps_take(arena, entries, sizeof *list);
    if (!enough || !found || !list) return NULL;
    list_large_entries(arena, model, enough, found);
    if (arena->is_exhausted) return NULL;

    /* Sorting brings each family together. Only those are listed whose largest M could shrink. */
    qsort(found, (size_t)entries, sizeof *found, compare_families);
    for (int64_t first = 0; first < entries;) {
        lpscale_big_m family = sum_up_family(found + first, entries - first);
        if (family.enough < fabs(family.largest.value)) {
            family.row_stem = text_of(arena, found[first].row_stem);
            family.column_stem = text_of(arena, found[first].column_stem);
            list[(*count)++] = family;
        }
        first += family.count;
    }
    return list;
}

lpscale_status lpscale_model_big_ms(lpscale_context *context, const lpscale_model *model,
                                    lpscale_big_m_callback visit, void *data)
{
    LPS_REQUIRE(context, model && visit, "model and visit");
    if (count_large_entries(model) == 0) return LPSCALE_OK;
    lps_arena arena = {0};
    int64_t count;
    const lpscale_model *region = lps_region_by_bounds(&arena, model);
    const lpscale_big_m *list = lps_list_big_ms(&arena, model, region, &count);
    bool has_room = !arena.is_exhausted;
    if (has_room)
        for (int64_t k = 0; k < count; k++) visit(data, &list[k]);
    lps_free_arena(&arena);
    return has_room ? LPSCALE_OK : LPS_NO_MEMORY(context);
}
