/* A model's families of rows and columns, as `info` and the page of `compare` show them. */
#ifndef CLI_FAMILIES_H
#define CLI_FAMILIES_H

#include "markup.h"

/* Those whose units are furthest off come first. Starts as zeros. */
typedef struct {
    lpscale_family *item;
    int64_t count, capacity;
    bool lacks_memory;
} family_list;

/* Returns the exit status. free_families must follow, whatever happens. */
int find_families(lpscale_context *context, const lpscale_model *model, family_list *list);
void free_families(family_list *list);

void print_families(FILE *to, const family_list *list);
void print_families_as_html(FILE *to, const family_list *list);
void json_families(json *out, const family_list *list);

void print_big_m(FILE *to, const lpscale_big_m *big_m);
/* An item of a list. */
void json_big_m(json *out, const lpscale_lp *lp, const lpscale_big_m *big_m);

#endif
