#include "plugins.h"

#include <dirent.h>
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define PREFIX "lpscale-"
#define SUFFIX ".so"

/* The plugins' folder beside the library. Resolved on loading, since the loader's own path may be
 * relative to a working directory that changes later. */
static char own_folder[PATH_MAX + sizeof LPS_PLUGIN_FOLDER + 1];

__attribute__((constructor)) static void find_own_folder(void)
{
    Dl_info self;
    char path[PATH_MAX];
    if (!dladdr(own_folder, &self) || !realpath(self.dli_fname, path)) return;
    *strrchr(path, '/') = '\0';
    snprintf(own_folder, sizeof own_folder, "%s/" LPS_PLUGIN_FOLDER, path);
}

typedef struct {
    lps_span rest; /* of $LPSCALE_PLUGIN_PATH */
    bool done;
} folder_search;

static folder_search start_search(void)
{
    const char *path = secure_getenv("LPSCALE_PLUGIN_PATH");
    return (folder_search){lps_span_of(path ? path : ""), false};
}

/* An empty item is skipped: it must not come to mean the working directory. */
static bool next_folder(folder_search *search, lps_span *folder)
{
    while (search->rest.start)
        if ((*folder = lps_cut(&search->rest, ':')).length) return true;
    if (search->done || !own_folder[0]) return false;
    search->done = true;
    *folder = lps_span_of(own_folder);
    return true;
}

static void add_name(lps_plugin_names *names, lps_span name)
{
    for (int k = 0; k < names->count; k++)
        if (lps_is_word(name, names->name[k])) return;
    if (names->count < LPS_MAX_PLUGINS && name.length < LPS_BACKEND_NAME_SIZE)
        snprintf(names->name[names->count++], LPS_BACKEND_NAME_SIZE, "%.*s", LPS_SHOW(name));
}

static void add_folder(lps_plugin_names *names, lps_span folder)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*s", (int)folder.length, folder.start);
    DIR *listing = opendir(path);
    if (!listing) return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        const char *dot = strchr(entry->d_name, '.');
        if (!dot || strcmp(dot, SUFFIX) != 0 || strncmp(entry->d_name, PREFIX, strlen(PREFIX)) != 0)
            continue;
        const char *name = entry->d_name + strlen(PREFIX);
        add_name(names, (lps_span){name, (size_t)(dot - name)});
    }
    closedir(listing);
}

void lps_list_plugins(lps_plugin_names *names)
{
    static const char *const own[] = {"cpu", "cuda", "opencl"};
    names->count = 0;
    for (size_t k = 0; k < LPS_COUNT(own); k++) add_name(names, lps_span_of(own[k]));
    folder_search search = start_search();
    for (lps_span folder; next_folder(&search, &folder);) add_folder(names, folder);
}

#define NOTE(fault, ...) lps_append((fault)->text, sizeof(fault)->text, __VA_ARGS__)

static bool is_usable(const lpscale_backend *table, lpscale_fault *fault)
{
    if (table && table->version != LPSCALE_BACKEND_VERSION) {
        NOTE(fault, "it has plugin version %u, and this library needs %d", table->version,
             LPSCALE_BACKEND_VERSION);
        return false;
    }
    if (table && table->size >= sizeof *table && table->count_devices && table->describe &&
        table->open && table->close && table->load && table->release && table->reduce &&
        table->round && table->summarize && table->finish)
        return true;
    NOTE(fault, "its table of functions is incomplete");
    return false;
}

/* The loader's words for a missing driver mean little to most people. */
static void explain_load_error(const char *error, lpscale_fault *fault)
{
    static const char *const causes[][2] = {{"libcuda.so", "no NVIDIA driver is installed"},
                                            {"libOpenCL.so", "no OpenCL loader is installed"}};
    for (size_t k = 0; k < LPS_COUNT(causes); k++)
        if (strstr(error, causes[k][0]) && strstr(error, "No such file")) {
            NOTE(fault, "%s (%s)", causes[k][1], error);
            return;
        }
    NOTE(fault, "%s", error);
}

static const lpscale_backend *load_file(const char *path, lpscale_fault *fault)
{
    if (access(path, F_OK) != 0) {
        NOTE(fault, "no such file");
        return NULL;
    }
    /* Never unloaded: OpenMP's idle threads would be left running in unmapped code. */
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    if (!library) {
        const char *error = dlerror();
        explain_load_error(error ? error : "it cannot be loaded", fault);
        return NULL;
    }
    const lpscale_backend *(*entry)(void);
    void *symbol = dlsym(library, "lpscale_backend_entry");
    memcpy(&entry, &symbol, sizeof entry);
    dlclose(library);
    if (!entry) {
        NOTE(fault, "it does not export lpscale_backend_entry");
        return NULL;
    }
    const lpscale_backend *table = entry();
    return is_usable(table, fault) ? table : NULL;
}

const lpscale_backend *lps_load_plugin(const char *name, lpscale_fault *fault)
{
    snprintf(fault->text, sizeof fault->text, "its plugin did not load");
    folder_search search = start_search();
    for (lps_span folder; next_folder(&search, &folder);) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%.*s/" PREFIX "%s" SUFFIX, (int)folder.length, folder.start,
                 name);
        NOTE(fault, "; tried %s: ", path);
        const lpscale_backend *table = load_file(path, fault);
        /* A broken plugin is an error, not a reason to run another one in its place. */
        if (table || access(path, F_OK) == 0) return table;
    }
    return NULL;
}
