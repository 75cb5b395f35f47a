#include "nvidia.h"

#include "platform/platform.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define STEM "libnvidia-opencl"
#define LIBRARY STEM ".so.1"
#define ICD_FOLDER "/etc/OpenCL/vendors"

static bool is_installed(void)
{
    void *library = dlopen(LIBRARY, RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
    if (!library) return false;
    dlclose(library);
    return true;
}

typedef struct {
    const char *folder;
    bool is_named; /* some ICD file there names NVIDIA's library */
} icd_search;

/* An ICD file holds one line, with the name or the path of a library. */
static void read_icd_file(void *data, const char *name)
{
    icd_search *search = data;
    const char *suffix = strrchr(name, '.');
    if (!suffix || strcmp(suffix, ".icd") != 0) return;

    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", search->folder, name);
    FILE *file = fopen(path, "r");
    if (!file) return;
    char line[PATH_MAX];
    if (fgets(line, sizeof line, file) && strstr(line, STEM)) search->is_named = true;
    fclose(file);
}

/* In the place of a file, ocl-icd takes a library in OCL_ICD_VENDORS, and Khronos's loader in
 * OCL_ICD_FILENAMES. Only the former is heeded here, since ocl-icd may ignore the latter. */
static bool is_named_to_the_loader(void)
{
    const char *vendors = getenv("OCL_ICD_VENDORS");
    icd_search search = {.folder = ICD_FOLDER};
    if (vendors && *vendors) search.folder = vendors;
    if (strstr(search.folder, STEM)) return true;
    lps_list_folder(search.folder, read_icd_file, &search);
    return search.is_named;
}

const char *explain_unlisted_nvidia(void)
{
    if (!is_installed()) return NULL;
    if (is_named_to_the_loader())
        return "NVIDIA's OpenCL library is installed, but finds no GPU; see whether nvidia-smi "
               "does";
    return "NVIDIA's OpenCL library is installed, but no ICD file names it; write " LIBRARY
           " into " ICD_FOLDER "/nvidia.icd, or without root set OCL_ICD_VENDORS and "
           "OCL_ICD_FILENAMES to that name";
}
