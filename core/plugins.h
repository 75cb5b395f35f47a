/* Finding and loading plugin files. */
#ifndef LPS_PLUGINS_H
#define LPS_PLUGINS_H

#include "context.h"

enum { LPS_MAX_PLUGINS = 32 };

typedef struct {
    char name[LPS_MAX_PLUGINS][LPS_BACKEND_NAME_SIZE];
    int count;
} lps_plugin_names;

/* The project's own backends, built or not, and then any other plugin on the search path. */
void lps_list_plugins(lps_plugin_names *names);

/* Fills in the table. If that fails, the fault has each path tried and the reason. */
bool lps_load_plugin(const char *name, lpscale_backend *table, lpscale_fault *fault);

#endif
