#include "plugins.h"

#include "backends/cpu/cpu.h"
#include "platform/platform.h"

#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#define PREFIX "lpscale-"

/* A walk over the folders of $LPSCALE_PLUGIN_PATH, and then the one beside the library. */
typedef struct {
    lps_span rest;         /* of the variable */
    bool tries_own_folder; /* that one is still to come */
    char folder[PATH_MAX]; /* the current one */
} folder_search;

static folder_search start_search(bool tries_own_folder)
{
    const char *path = lps_trusted_variable("LPSCALE_PLUGIN_PATH");
    return (folder_search){.rest = lps_span_of(path ? path : ""),
                           .tries_own_folder = tries_own_folder && lps_library_folder()[0]};
}

static bool next_folder(folder_search *search)
{
    search->folder[0] = '\0';
    while (search->rest.start) {
        lps_span item = lps_cut(&search->rest, LPS_PATH_SEPARATOR);
        if (item.length == 0) continue; /* it must not come to mean the working directory */
        lps_append(search->folder, PATH_MAX, "%.*s", (int)item.length, item.start);
        return true;
    }
    if (!search->tries_own_folder) return false;
    search->tries_own_folder = false;
    lps_append(search->folder, PATH_MAX, "%s/" LPS_PLUGIN_FOLDER, lps_library_folder());
    return true;
}

static void add_name(lps_plugin_names *names, lps_span name)
{
    for (int k = 0; k < names->count; k++)
        if (lps_is_word(name, names->name[k])) return;
    if (names->count == LPS_MAX_PLUGINS || name.length >= LPS_BACKEND_NAME_SIZE) return;
    snprintf(names->name[names->count], LPS_BACKEND_NAME_SIZE, "%.*s", LPS_SHOW(name));
    names->count++;
}

/* A plugin's file is PREFIX, its name and the suffix of a shared library, with no other dot. */
static void add_if_plugin(void *names, const char *file)
{
    const char *dot = strchr(file, '.');
    if (!dot || strcmp(dot, LPS_LIBRARY_SUFFIX) != 0) return;
    if (strncmp(file, PREFIX, strlen(PREFIX)) != 0) return;
    const char *name = file + strlen(PREFIX);
    add_name(names, (lps_span){name, (size_t)(dot - name)});
}

void lps_list_plugins(lps_plugin_names *names)
{
    static const char *const own[] = {"cpu", "cuda", "opencl"};
    names->count = 0;
    for (size_t k = 0; k < LPS_COUNT(own); k++) add_name(names, lps_span_of(own[k]));
    for (folder_search search = start_search(true); next_folder(&search);)
        lps_list_folder(search.folder, add_if_plugin, names);
}

#define NOTE(fault, ...) lps_append((fault)->text, sizeof(fault)->text, __VA_ARGS__)

/* Whether it has all the functions of release 1.0. The later ones are optional. */
static bool is_complete(const lpscale_backend *table)
{
    return table->count_devices && table->describe && table->open && table->close && table->load &&
           table->release && table->reduce && table->round && table->summarize && table->finish;
}

/* An older plugin's table is shorter than ours, and a newer one's may be longer. */
static bool copy_table(const lpscale_backend *given, lpscale_backend *table, lpscale_fault *fault)
{
    if (given && given->version != LPSCALE_BACKEND_VERSION) {
        NOTE(fault, "it has plugin version %u, and this library needs %d", given->version,
             LPSCALE_BACKEND_VERSION);
        return false;
    }
    *table = (lpscale_backend){0};
    if (given) memcpy(table, given, given->size < sizeof *table ? given->size : sizeof *table);
    if (is_complete(table)) return true;
    NOTE(fault, "its table of functions is incomplete");
    return false;
}

static bool load_file(const char *path, lpscale_backend *table, lpscale_fault *fault)
{
    const char *error;
    const lpscale_backend *(*entry)(void);
    void *symbol = lps_load_symbol(path, "lpscale_backend_entry", &error);
    memcpy(&entry, &symbol, sizeof entry); /* ISO C has no cast from data to a function */
    if (entry) return copy_table(entry(), table, fault);

    /* The loader's words for a missing driver mean little to most people. */
    bool is_missing = error && strstr(error, "No such file");
    if (is_missing && strstr(error, "libcuda.so"))
        NOTE(fault, "no NVIDIA driver is installed (%s)", error);
    else if (is_missing && strstr(error, "libOpenCL.so"))
        NOTE(fault, "no OpenCL loader is installed (%s)", error);
    else
        NOTE(fault, "%s", error ? error : "it does not export lpscale_backend_entry");
    return false;
}

bool lps_load_plugin(const char *name, lpscale_backend *table, lpscale_fault *fault)
{
    /* The CPU backend needs no file, but one on $LPSCALE_PLUGIN_PATH takes its place. */
    bool is_linked_in = strcmp(name, "cpu") == 0;
    snprintf(fault->text, sizeof fault->text, "its plugin did not load");
    for (folder_search search = start_search(!is_linked_in); next_folder(&search);) {
        char path[PATH_MAX] = "";
        lps_append(path, sizeof path, "%s/" PREFIX "%s" LPS_LIBRARY_SUFFIX, search.folder, name);
        NOTE(fault, "; tried %s: ", path);
        /* A broken plugin is an error, not a reason to run another one in its place. */
        if (access(path, F_OK) == 0) return load_file(path, table, fault);
        NOTE(fault, "no such file");
    }
    if (is_linked_in) return copy_table(&lps_cpu_backend, table, fault);
    NOTE(fault, "; LPSCALE_PLUGIN_PATH can name its folder");
    return false;
}
