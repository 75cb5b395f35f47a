/* A model's families, as `info` and the page of `compare` show them, and its big Ms. A family is
 * the rows, or the columns, whose names share a stem, such as flow[de] and flow[fr]. */
#ifndef CLI_FAMILIES_H
#define CLI_FAMILIES_H

#include "markup.h"

/* The families whose units are furthest off come first. The list starts as {0}, and owns the stems.
 */
typedef struct {
    lpscale_family *item;
    int64_t count, capacity;
    bool lacks_memory; /* set by the library's callback, which cannot return a failure */
} family_list;

/* Returns the exit status. free_families must follow, whatever happens. */
int find_families(lpscale_context *context, const lpscale_model *model, family_list *list);
void free_families(family_list *list);

void print_families(FILE *to, const family_list *list);
void print_families_as_html(FILE *to, const family_list *list);
void json_families(json *out, const family_list *list);

/* One line: how large M is, and what would be enough. */
void print_big_m(FILE *to, const lpscale_big_m *big_m);
/* The same as an object, in an array that the caller has opened. */
void json_big_m(json *out, const lpscale_lp *lp, const lpscale_big_m *big_m);

#endif
