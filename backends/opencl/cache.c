#include "cache.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LARGEST_PROGRAM = 1 << 28, MOST_DEVICES = 64 };

/* Before the binary. Drivers may crash on a damaged one, so it is checked first. */
typedef struct {
    uint64_t size, checksum;
} header;

/* FNV-1a. */
static uint64_t add_to_hash(uint64_t hash, const void *bytes, size_t count)
{
    for (size_t k = 0; k < count; k++)
        hash = (hash ^ ((const unsigned char *)bytes)[k]) * 0x100000001b3U;
    return hash;
}

static uint64_t key_of(cl_device_id id, const char *source, const char *options)
{
    static const cl_device_info questions[] = {CL_DEVICE_VENDOR, CL_DEVICE_NAME, CL_DEVICE_VERSION,
                                               CL_DRIVER_VERSION};
    uint64_t key = add_to_hash(0xcbf29ce484222325U, source, strlen(source) + 1);
    for (size_t k = 0; k < sizeof questions / sizeof *questions; k++) {
        char answer[1024] = "";
        clGetDeviceInfo(id, questions[k], sizeof answer - 1, answer, NULL);
        key = add_to_hash(key, answer, strlen(answer) + 1);
    }
    return add_to_hash(key, options, strlen(options));
}

cache_entry cache_entry_for(cl_device_id id, const char *source, const char *options)
{
    const char *own = lps_trusted_variable("LPSCALE_CACHE"),
               *shared = lps_trusted_variable("XDG_CACHE_HOME"),
               *home = lps_trusted_variable("HOME");
    bool is_shared = shared && *shared;
    const char *base = own         ? own
                       : is_shared ? shared
                                   : home,
               *below = own         ? ""
                        : is_shared ? "/lpscale"
                                    : "/.cache/lpscale";
    cache_entry entry = {.key = key_of(id, source, options)};
    if (!base || !*base ||
        snprintf(entry.path, PATH_MAX, "%s%s/opencl-%016" PRIx64, base, below, entry.key) >=
            PATH_MAX)
        entry.path[0] = '\0';
    return entry;
}

/* A program is code, so only a file of the user's own is taken. */
static unsigned char *read_binary(const cache_entry *entry, size_t *size)
{
    struct stat about;
    header head;
    bool is_own =
        stat(entry->path, &about) == 0 && S_ISREG(about.st_mode) && about.st_uid == geteuid();
    FILE *file = is_own ? fopen(entry->path, "rbe") : NULL;
    if (!file) return NULL;
    bool has_head =
        fread(&head, sizeof head, 1, file) == 1 && head.size > 0 && head.size <= LARGEST_PROGRAM;
    unsigned char *binary = has_head ? malloc(*size = head.size) : NULL;
    bool is_whole = binary && fread(binary, 1, *size, file) == *size &&
                    add_to_hash(entry->key, binary, *size) == head.checksum;
    fclose(file);
    if (is_whole) return binary;
    free(binary);
    return NULL;
}

cl_program load_program(const cache_entry *entry, cl_context context, cl_device_id id,
                        const char *options)
{
    size_t size;
    cl_int result;
    unsigned char *binary = read_binary(entry, &size);
    if (!binary) return NULL;
    cl_program program = clCreateProgramWithBinary(context, 1, &id, &size,
                                                   &(const unsigned char *){binary}, NULL, &result);
    free(binary);
    if (!program || clBuildProgram(program, 1, &id, options, NULL, NULL) == CL_SUCCESS)
        return program;
    clReleaseProgram(program);
    return NULL;
}

/* A program has a binary for each device of its context. */
static unsigned char *binary_of(cl_program program, cl_device_id id, size_t *size)
{
    cl_device_id ids[MOST_DEVICES] = {NULL};
    size_t sizes[MOST_DEVICES] = {0}, bytes = 0, own = 0;
    unsigned char *binaries[MOST_DEVICES] = {NULL};
    if (clGetProgramInfo(program, CL_PROGRAM_DEVICES, sizeof ids, ids, &bytes) != CL_SUCCESS ||
        clGetProgramInfo(program, CL_PROGRAM_BINARY_SIZES, sizeof sizes, sizes, NULL) != CL_SUCCESS)
        return NULL;
    while (own < MOST_DEVICES - 1 && ids[own] != id) own++;
    /* PoCL lists only the binaries that were built, so ours comes first. */
    if (sizes[own] == 0) own = 0;
    binaries[own] = sizes[own] ? malloc(*size = sizes[own]) : NULL;
    if (!binaries[own] ||
        clGetProgramInfo(program, CL_PROGRAM_BINARIES, bytes, binaries, NULL) == CL_SUCCESS)
        return binaries[own];
    free(binaries[own]);
    return NULL;
}

/* Under another name first, so that no other process sees half a file. */
void store_program(const cache_entry *entry, cl_program program, cl_device_id id)
{
    char temporary[PATH_MAX + sizeof ".XXXXXX"];
    if (!entry->path[0]) return;
    snprintf(temporary, sizeof temporary, "%s.XXXXXX", entry->path);
    for (char *slash = temporary; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(temporary, S_IRWXU);
        *slash = '/';
    }
    int file = mkstemp(temporary);
    if (file < 0) return;
    size_t size = 0;
    unsigned char *binary = binary_of(program, id, &size);
    header head = {size, binary ? add_to_hash(entry->key, binary, size) : 0};
    bool is_written = binary && write(file, &head, sizeof head) == sizeof head &&
                      write(file, binary, size) == (ssize_t)size;
    if (close(file) != 0 || !is_written || rename(temporary, entry->path) != 0) unlink(temporary);
    free(binary);
}
