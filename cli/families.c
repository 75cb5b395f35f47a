#include "families.h"

#include "terminal.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_SHOWN = 16 };

/* A short text that can be returned by value. */
typedef struct {
    char text[64];
} phrase;

/* Returns false without memory. */
static bool append_family(family_list *list, const lpscale_family *family)
{
    if (list->count == list->capacity) {
        int64_t capacity = 2 * list->capacity + MOST_SHOWN;
        lpscale_family *grown = realloc(list->item, (size_t)capacity * sizeof *grown);
        if (!grown) return false;
        list->item = grown;
        list->capacity = capacity;
    }
    char *stem = strdup(family->stem); /* the library's lasts only during the callback */
    if (!stem) return false;
    list->item[list->count] = *family;
    list->item[list->count].stem = stem;
    list->count++;
    return true;
}

static void keep_family(void *data, const lpscale_family *family)
{
    family_list *list = data;
    if (!append_family(list, family)) list->lacks_memory = true;
}

/* By falling |power|, then by falling size, then rows before columns, and then by name. */
static int compare_families(const void *first, const void *second)
{
    const lpscale_family *a = first;
    const lpscale_family *b = second;
    if (abs(a->power) != abs(b->power)) return abs(b->power) - abs(a->power);
    if (a->lines != b->lines) return a->lines > b->lines ? -1 : 1;
    if (a->of_rows != b->of_rows) return a->of_rows ? -1 : 1;
    return strcmp(a->stem, b->stem);
}

int find_families(lpscale_context *context, const lpscale_model *model, family_list *list)
{
    if (lpscale_model_families(context, model, keep_family, list)) return library_failure(context);
    if (list->lacks_memory) return failure("out of memory");
    if (list->count) qsort(list->item, (size_t)list->count, sizeof *list->item, compare_families);
    return EXIT_DONE;
}

void free_families(family_list *list)
{
    for (int64_t k = 0; k < list->count; k++) free((char *)list->item[k].stem);
    free(list->item);
}

static phrase range_of(const lpscale_magnitudes *range)
{
    phrase said = {"-"};
    if (range->count == 0) return said;
    if (range->min == range->max)
        snprintf(said.text, sizeof said.text, "%.0e", range->min);
    else
        snprintf(said.text, sizeof said.text, "%.0e .. %.0e", range->min, range->max);
    return said;
}

static phrase advice_for(const lpscale_family *family)
{
    phrase said = {""};
    const char *action = family->of_rows ? "multiply by" : "count in units of";
    if (family->power) snprintf(said.text, sizeof said.text, "%s 1e%d", action, family->power);
    return said;
}

/* Names that are only digits have an empty stem. */
static const char *title_of(const lpscale_family *family)
{
    return family->stem[0] ? family->stem : "(numbers)";
}

void print_families(FILE *to, const family_list *list)
{
    enum { NAME_WIDTH = 18, INDENT = 2 };
    if (list->count == 0) return;
    fprintf(to, "\n%-*s%13s  %-15s %-15s %s\n", NAME_WIDTH, "Families", "", "entries",
            "rhs, bounds", "to mend the units");
    for (int64_t k = 0; k < list->count && k < MOST_SHOWN; k++) {
        const lpscale_family *family = &list->item[k];
        int padding = NAME_WIDTH - INDENT - (int)strlen(title_of(family));
        if (padding < 1) padding = 1;
        const char *kind = family->of_rows ? "rows" : "cols";
        fprintf(to, "%*s", INDENT, "");
        print_name(to, title_of(family));
        fprintf(to, "%*s%7" PRId64 " %-5s  %-15s %-15s %s\n", padding, "", family->lines, kind,
                range_of(&family->entries).text, range_of(&family->limits).text,
                advice_for(family).text);
    }
    if (list->count > MOST_SHOWN)
        fprintf(to, "  and %" PRId64 " more, which --json lists\n", list->count - MOST_SHOWN);
}

void print_families_as_html(FILE *to, const family_list *list)
{
    fputs("<h2>Families of rows and columns</h2>\n"
          "<p>Rows or columns whose names share a stem. "
          "Changing their units where the model is built mends it for every solver.</p>\n"
          "<div class=\"scroll\"><table>\n"
          "<tr><th>Family<th>Members<th>Entries<th>Right-hand sides or bounds<th>Costs"
          "<th>To mend the units\n",
          to);
    for (int64_t k = 0; k < list->count && k < MOST_SHOWN; k++) {
        const lpscale_family *family = &list->item[k];
        const char *kind = family->of_rows ? "row" : "column";
        const char *plural = family->lines == 1 ? "" : "s";
        fputs("<tr><td><code>", to);
        print_html(to, title_of(family));
        fprintf(to, "</code><td>%" PRId64 " %s%s<td>%s<td>%s<td>%s<td>%s\n", family->lines, kind,
                plural, range_of(&family->entries).text, range_of(&family->limits).text,
                range_of(&family->costs).text, advice_for(family).text);
    }
    fputs("</table></div>\n", to);
    if (list->count > MOST_SHOWN)
        fprintf(to, "<p>There are %" PRId64 " more.</p>\n", list->count - MOST_SHOWN);
}

void json_families(json *out, const family_list *list)
{
    json_open(out, "families", '[');
    for (int64_t k = 0; k < list->count; k++) {
        const lpscale_family *family = &list->item[k];
        json_open(out, NULL, '{');
        json_text(out, "stem", family->stem);
        json_text(out, "kind", family->of_rows ? "row" : "column");
        json_number(out, "count", (double)family->lines);
        json_magnitudes(out, "entries", &family->entries);
        json_magnitudes(out, "limits", &family->limits);
        json_magnitudes(out, "costs", &family->costs);
        json_number(out, "power", family->power);
        json_close(out, '}');
    }
    json_close(out, ']');
}

void print_big_m(FILE *to, const lpscale_big_m *big_m)
{
    fputs("M of ", to);
    print_name(to, big_m->column_stem);
    fputs("[*] in ", to);
    print_name(to, big_m->row_stem);
    fprintf(to, "[*] is %.3g, and %.6g is enough.\n", fabs(big_m->largest.value), big_m->enough);
}

void json_big_m(json *out, const lpscale_lp *lp, const lpscale_big_m *big_m)
{
    json_open(out, NULL, '{');
    json_text(out, "rows", big_m->row_stem);
    json_text(out, "columns", big_m->column_stem);
    json_number(out, "count", (double)big_m->count);
    json_place(out, "largest", lp, big_m->largest);
    json_number(out, "enough", big_m->enough);
    json_close(out, '}');
}
