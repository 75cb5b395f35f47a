#include "cache.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    LARGEST_PROGRAM = 1 << 28, /* bytes */
    MOST_DEVICES = 64          /* in one context */
};

/* A file holds this header, and then the binary. Drivers may crash on a damaged one, so it is
 * checked first. The checksum is the hash of the binary, started from the entry's key. */
typedef struct {
    uint64_t size, checksum;
} header;

/* The hash is FNV-1a. */
#define FNV_OFFSET_BASIS 0xcbf29ce484222325U
#define FNV_PRIME 0x100000001b3U

static uint64_t add_to_hash(uint64_t hash, const void *bytes, size_t count)
{
    for (size_t k = 0; k < count; k++)
        hash = (hash ^ ((const unsigned char *)bytes)[k]) * FNV_PRIME;
    return hash;
}

static uint64_t key_of(cl_device_id id, const char *source, const char *options)
{
    static const cl_device_info questions[] = {CL_DEVICE_VENDOR, CL_DEVICE_NAME, CL_DEVICE_VERSION,
                                               CL_DRIVER_VERSION};
    uint64_t key = add_to_hash(FNV_OFFSET_BASIS, source, strlen(source) + 1);
    for (size_t k = 0; k < sizeof questions / sizeof *questions; k++) {
        char answer[1024] = "";
        clGetDeviceInfo(id, questions[k], sizeof answer - 1, answer, NULL);
        key = add_to_hash(key, answer, strlen(answer) + 1);
    }
    return add_to_hash(key, options, strlen(options));
}

/* The cache lies in `base` followed by `below`. There is none if `base` is NULL or empty. */
typedef struct {
    const char *base, *below;
} cache_folder;

static cache_folder find_folder(void)
{
    const char *chosen = lps_trusted_variable("LPSCALE_CACHE");
    if (chosen) return (cache_folder){.base = chosen, .below = ""};
    const char *shared = lps_trusted_variable("XDG_CACHE_HOME");
    if (shared && *shared) return (cache_folder){.base = shared, .below = "/lpscale"};
    return (cache_folder){.base = lps_trusted_variable("HOME"), .below = "/.cache/lpscale"};
}

cache_entry cache_entry_for(cl_device_id id, const char *source, const char *options)
{
    cache_entry entry = {.path = "", .key = key_of(id, source, options)};
    cache_folder folder = find_folder();
    if (!folder.base || !*folder.base) return entry;

    int length = snprintf(entry.path, PATH_MAX, "%s%s/opencl-%016" PRIx64, folder.base,
                          folder.below, entry.key);
    if (length >= PATH_MAX) entry.path[0] = '\0';
    return entry;
}

/* ---- Loading --------------------------------------------------------------------------------- */

/* A program is code, so only a file that no one but the user can have written is taken. The open
 * file is what is looked at, since the path could be given to another in between. */
static FILE *open_own_file(const char *path)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); /* a pipe would block */
    if (descriptor < 0) return NULL;
    struct stat about;
    bool is_own = fstat(descriptor, &about) == 0 && S_ISREG(about.st_mode) &&
                  about.st_uid == geteuid() && !(about.st_mode & (S_IWGRP | S_IWOTH));
    FILE *file = is_own ? fdopen(descriptor, "rb") : NULL;
    if (!file) close(descriptor);
    return file;
}

/* The binary, which the caller frees, or NULL if it is damaged. */
static unsigned char *read_binary(FILE *file, uint64_t key, size_t *size)
{
    header head;
    if (fread(&head, sizeof head, 1, file) != 1) return NULL;
    if (head.size == 0 || head.size > LARGEST_PROGRAM) return NULL;
    *size = head.size;
    unsigned char *binary = malloc(*size);
    if (!binary) return NULL;

    size_t bytes_read = fread(binary, 1, *size, file);
    if (bytes_read != *size || add_to_hash(key, binary, *size) != head.checksum) {
        free(binary);
        return NULL;
    }
    return binary;
}

cl_program load_program(const cache_entry *entry, cl_context context, cl_device_id id,
                        const char *options)
{
    FILE *file = open_own_file(entry->path);
    if (!file) return NULL;
    size_t size;
    unsigned char *binary = read_binary(file, entry->key, &size);
    fclose(file);
    if (!binary) return NULL;

    cl_int result;
    const unsigned char *binaries[] = {binary};
    cl_program program = clCreateProgramWithBinary(context, 1, &id, &size, binaries, NULL, &result);
    free(binary);
    if (!program) return NULL;

    if (clBuildProgram(program, 1, &id, options, NULL, NULL) != CL_SUCCESS) {
        clReleaseProgram(program);
        return NULL;
    }
    return program;
}

/* ---- Storing --------------------------------------------------------------------------------- */

/* The program's binary for this device, which the caller frees, or NULL. */
static unsigned char *binary_of(cl_program program, cl_device_id id, size_t *size)
{
    /* A program has a binary for each device of its context. */
    cl_device_id ids[MOST_DEVICES] = {NULL};
    size_t sizes[MOST_DEVICES] = {0};
    size_t list_bytes = 0; /* of a pointer for each device */
    cl_int result = clGetProgramInfo(program, CL_PROGRAM_DEVICES, sizeof ids, ids, &list_bytes);
    if (result != CL_SUCCESS) return NULL;
    result = clGetProgramInfo(program, CL_PROGRAM_BINARY_SIZES, sizeof sizes, sizes, NULL);
    if (result != CL_SUCCESS) return NULL;

    /* PoCL lists only the binaries that were built, so there ours comes first. */
    size_t ours = 0;
    while (ours < MOST_DEVICES - 1 && ids[ours] != id) ours++;
    if (sizes[ours] == 0) ours = 0;
    if (sizes[ours] == 0) return NULL;

    /* The driver skips the binaries whose pointers are NULL. */
    *size = sizes[ours];
    unsigned char *binary = malloc(*size);
    if (!binary) return NULL;
    unsigned char *binaries[MOST_DEVICES] = {NULL};
    binaries[ours] = binary;
    if (clGetProgramInfo(program, CL_PROGRAM_BINARIES, list_bytes, binaries, NULL) != CL_SUCCESS) {
        free(binary);
        return NULL;
    }
    return binary;
}

static bool write_all(int file, const void *bytes, size_t count)
{
    return write(file, bytes, count) == (ssize_t)count;
}

static bool write_binary(int file, uint64_t key, cl_program program, cl_device_id id)
{
    size_t size;
    unsigned char *binary = binary_of(program, id, &size);
    if (!binary) return false;

    header head = {.size = size, .checksum = add_to_hash(key, binary, size)};
    bool is_written = write_all(file, &head, sizeof head);
    if (is_written) is_written = write_all(file, binary, size);
    free(binary);
    return is_written;
}

/* Creates the folders that lead to a file. It cuts the path at each slash in turn, and mends it. */
static void make_folders(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
}

void store_program(const cache_entry *entry, cl_program program, cl_device_id id)
{
    if (!entry->path[0]) return;

    /* It is written under another name first, so that no other process sees half a file. */
    char temporary[PATH_MAX + sizeof ".XXXXXX"];
    snprintf(temporary, sizeof temporary, "%s.XXXXXX", entry->path);
    make_folders(temporary);
    int file = mkstemp(temporary);
    if (file < 0) return;

    bool is_stored = write_binary(file, entry->key, program, id);
    if (close(file) != 0) is_stored = false;
    if (is_stored) is_stored = rename(temporary, entry->path) == 0;
    if (!is_stored) unlink(temporary);
}
