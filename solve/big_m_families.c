/* What was learnt about big Ms, by the families of their rows and columns. */
#include "shrink.h"

#include "core/context.h"

#include <stdlib.h>

#define WORTH_TELLING 1e4

typedef struct {
    lps_span row_stem, column_stem;
    lpscale_place entry;
    double enough;
} large_entry;

static int compare_spans(lps_span a, lps_span b)
{
    int order = memcmp(a.start, b.start, a.length < b.length ? a.length : b.length);
    return order ? order : (a.length > b.length) - (a.length < b.length);
}

static int compare_families(const void *first, const void *second)
{
    const large_entry *a = first, *b = second;
    int order = compare_spans(a->row_stem, b->row_stem);
    return order ? order : compare_spans(a->column_stem, b->column_stem);
}

static lps_span kept_stem(lps_arena *arena, const lpscale_model *model, int64_t line)
{
    lps_span stem = lps_stem_of(lps_span_of(lps_shown_name(model, line)));
    if (model->name_of) stem.start = lps_take_copy(arena, stem.start, (int64_t)stem.length, 1, 1);
    return stem;
}

/* Counts them, and lists them unless `found` is NULL. */
static int64_t find_large_entries(lps_arena *arena, const lpscale_model *model,
                                  const lpscale_model *shrunk, large_entry *found)
{
    int64_t count = 0;
    for (int64_t j = 0; j < model->columns; j++)
        for (int64_t k = model->offsets[j];
             model->kinds[j] == LPSCALE_INTEGER && k < model->offsets[j + 1]; k++) {
            if (fabs(model->values[k]) < WORTH_TELLING) continue;
            int64_t i = model->indices[k];
            if (found)
                found[count] = (large_entry){kept_stem(arena, model, i),
                                             kept_stem(arena, model, model->rows + j),
                                             {i, j, model->values[k]},
                                             fabs(shrunk->values[k])};
            count++;
        }
    return count;
}

lpscale_big_m *lps_list_big_ms(lps_arena *arena, const lpscale_model *model,
                               const lpscale_model *shrunk, int64_t *count)
{
    *count = 0;
    if (!shrunk || shrunk == model) return NULL;
    int64_t entries = find_large_entries(arena, model, shrunk, NULL);
    large_entry *found;
    lpscale_big_m *list;
    if (!LPS_TAKE(arena, found, entries) || !LPS_TAKE(arena, list, entries)) return NULL;
    find_large_entries(arena, model, shrunk, found);
    if (arena->is_exhausted) return NULL;
    qsort(found, (size_t)entries, sizeof *found, compare_families);
    for (int64_t first = 0, k = 0; first < entries; first = k) {
        lpscale_big_m own = {0};
        for (; k < entries && compare_families(found + first, found + k) == 0; k++, own.count++) {
            if (fabs(found[k].entry.value) > fabs(own.largest.value)) own.largest = found[k].entry;
            own.enough = fmax(own.enough, found[k].enough);
        }
        if (own.enough >= fabs(own.largest.value)) continue;
        lps_span row = found[first].row_stem, column = found[first].column_stem;
        own.row_stem = lps_take_copy(arena, row.start, (int64_t)row.length, 1, 1);
        own.column_stem = lps_take_copy(arena, column.start, (int64_t)column.length, 1, 1);
        list[(*count)++] = own;
    }
    return list;
}

lpscale_status lpscale_model_big_ms(lpscale_context *context, const lpscale_model *model,
                                    lpscale_big_m_callback visit, void *data)
{
    LPS_REQUIRE(context, model && visit, "model and visit");
    if (find_large_entries(NULL, model, model, NULL) == 0) return LPSCALE_OK;
    lps_arena arena = {0};
    int64_t count;
    const lpscale_big_m *list =
        lps_list_big_ms(&arena, model, lps_shrink_by_bounds(&arena, model), &count);
    bool has_room = !arena.is_exhausted;
    for (int64_t k = 0; has_room && k < count; k++) visit(data, &list[k]);
    lps_free_arena(&arena);
    return has_room ? LPSCALE_OK : LPS_NO_MEMORY(context);
}
